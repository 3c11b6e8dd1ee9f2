"""Problems and results out. The extension chooses the format."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ..analysis import CAVEAT, Analysis
from ..drawing import sketch
from ..errors import InputError, did_you_mean
from ..solvers import Result
from ..truss import Problem
from .atomic import require_writable, write_files
from .csv_file import csv_bytes
from .json_file import bar_report, problem_document, result_document, run_settings, to_json
from .table_rows import problem_tables

Design = Result | Analysis


def save_problem(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a .json file, an .xlsx workbook or, for a path with no extension, a folder of CSV tables."""
    path = Path(path)
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix == ".json":
        write_files({path: (to_json(problem_document(problem)) + "\n").encode()})
    elif suffix == ".xlsx":
        from .workbook import workbook_bytes  # slow to import

        write_files({path: workbook_bytes(problem_tables(problem))})
    elif suffix:
        raise InputError(f"A problem cannot be saved as {suffix}. Use .json, .xlsx, or a folder's name for CSV tables.")
    else:
        try:
            path.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot create the folder {path}: {error.strerror}. Choose another place.") from None
        write_files({path / f"{name}.csv": csv_bytes(rows) for name, rows in problem_tables(problem).items()})


def save_result(design: Design, path: str | os.PathLike[str]) -> None:
    """Write a result, or an analysis, as .json, .csv, .xlsx, .svg or .dxf."""
    write_files({Path(path): export(design, result_format(Path(path)))})


def result_format(path: Path) -> str:
    """The format for a path, if a result can be written there."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"The extension of {path} names no format. Use .{', .'.join(FORMATS)}.")
    require_writable(path)
    return kind


def export(design: Design, kind: str) -> bytes:
    """The contents of the file that `save_result` writes; `kind` is its extension, without the dot."""
    if kind not in FORMATS:
        raise InputError(f"There is no format {kind!r}. {did_you_mean(kind, FORMATS)}")
    if not isinstance(getattr(design, "problem", None), Problem):
        raise InputError("Only the Result or Analysis of a truss can be exported. For a problem, use save_problem.")
    if isinstance(design, Analysis):
        return FORMATS[kind](design, None)
    return FORMATS[kind](Analysis(design.problem, design.areas), design)


def _json(analysis: Analysis, result: Result | None) -> bytes:
    if result:
        document = result_document(result, analysis)
    else:
        document = problem_document(_with_design(analysis)) | {"analysis": analysis.summary() | bar_report(analysis)}
    return (to_json(document) + "\n").encode()


def _xlsx(analysis: Analysis, result: Result | None) -> bytes:
    from .workbook import workbook_bytes  # slow to import

    truss = analysis.problem.truss
    figures = result.summary() if result else {"objective": analysis.objective}
    settings = {f"setting: {name}": value for name, value in run_settings(result).items()} if result else {}
    header = [
        f"{quantity} {axis}" for quantity in ("load", "displacement", "reaction") for axis in "xyz"[: truss.dimension]
    ]
    nodes = [
        (case.name, label, *values)
        for case in analysis.load_cases
        for label, values in zip(
            truss.labels, np.hstack([case.load, case.displacements, case.reactions]).tolist(), strict=True
        )
    ]
    sheets: dict[str, list[Sequence[object]]] = {
        "design": _bar_rows(analysis),
        "summary": [
            ("name", "value"),
            *figures.items(),
            *_overview_rows(analysis),
            *settings.items(),
            ("note", CAVEAT),
        ],
        "worst loads": [("case", "node", *header), *nodes],
    }
    return workbook_bytes(sheets | problem_tables(_with_design(analysis)))


def _overview_rows(analysis: Analysis) -> list[tuple[str, object]]:
    figures = analysis.overview._asdict().items()
    texts = ((name, ", ".join(value) if isinstance(value, list) else value) for name, value in figures)
    return [(name, value) for name, value in texts if value not in (None, "")]


def _svg(analysis: Analysis, _: Result | None) -> bytes:
    problem = analysis.problem
    return sketch(problem.truss, problem.load_cases, analysis.areas, problem.name, analysis.overview.lines()).encode()


def _dxf(analysis: Analysis, _: Result | None) -> bytes:
    from .dxf import dxf_bytes  # slow to import

    return dxf_bytes(analysis)


def _with_design(analysis: Analysis) -> Problem:
    return analysis.problem.replace(areas=analysis.areas)


def _bar_rows(analysis: Analysis) -> list[Sequence[object]]:
    table = analysis.bar_table()
    return [tuple(table.columns), *table.itertuples(index=False, name=None)]


FORMATS: dict[str, Callable[[Analysis, Result | None], bytes]] = {
    "json": _json,
    "csv": lambda analysis, _: csv_bytes(_bar_rows(analysis)),
    "xlsx": _xlsx,
    "svg": _svg,
    "dxf": _dxf,
}
