"""Problems and results out. The extension chooses the format."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis import Analysis
from ..drawing import sketch
from ..errors import InputError, did_you_mean
from ..layout import Structure
from ..solvers import Result
from ..truss import Problem, member_name
from .atomic import require_writable, write_files
from .csv_file import csv_bytes
from .json_file import bar_report, problem_document, result_document, run_settings, to_json, with_design
from .report_rows import shown_rows
from .seals import WORKBOOK_MARK, sealed_document, sealed_workbook
from .tables import Rows, problem_tables

Source = Result | Structure | None  # what an analysis is of
_MOST_NAMED = 200  # members in a drawing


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


def save_result(design: Result | Analysis | Structure, path: str | os.PathLike[str]) -> None:
    """Write a result, an analysis, a simplification or a design as .json, .csv, .xlsx, .svg or .dxf."""
    write_files({Path(path): export(design, result_format(Path(path)))})


def result_format(path: Path) -> str:
    """The format for a path, if a result can be written there."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"The extension of {path} names no format. Use .{', .'.join(FORMATS)}.")
    require_writable(path)
    return kind


def export(design: Result | Analysis | Structure, kind: str) -> bytes:
    """The contents of the file that `save_result` writes; `kind` is its extension, without the dot."""
    if kind not in FORMATS:
        raise InputError(f"There is no format {kind!r}. {did_you_mean(kind, FORMATS)}")
    if not isinstance(getattr(design, "problem", None), Problem):
        raise InputError("Only the Result or Analysis of a truss can be exported. For a problem, use save_problem.")
    if isinstance(design, Analysis):
        return FORMATS[kind](design, None)
    analysis = design.analysis if isinstance(design, Structure) else Analysis(design.problem, design.areas)
    return FORMATS[kind](analysis, design)


def _json(analysis: Analysis, source: Source) -> bytes:
    if isinstance(source, Result):
        document = result_document(source, analysis)
    else:
        report = (source.summary() if source else {}) | analysis.summary() | bar_report(analysis)
        document = problem_document(with_design(analysis)) | {"analysis": report}
    return (to_json(sealed_document(document)) + "\n").encode()


def _xlsx(analysis: Analysis, source: Source) -> bytes:
    from .workbook import workbook_bytes  # slow to import

    truss, shown = analysis.problem.truss, partial(shown_rows, analysis.problem)
    figures: dict[str, Any] = {"objective": analysis.objective}
    figures |= (source.summary() if source else {}) | analysis.overview._asdict()
    if analysis.problem.combinations:
        figures["objective_under"] = analysis.worst.name
    if isinstance(source, Result):
        figures |= {f"setting: {name}": value for name, value in run_settings(source).items()}
    for outcome in analysis.verdict.outcomes if analysis.verdict else ():
        figures[f"utilisation: {outcome.name}"] = outcome.utilisation
        figures[f"combination: {outcome.name}"] = outcome.under
    figures |= {f"rule: {rule.name}": str(rule) for rule in analysis.rules}
    steps = figures.pop("trade_off", None)
    texts = ((name, ", ".join(value) if isinstance(value, list) else value) for name, value in figures.items())
    across = list(zip(*(row for row in texts if row[1] not in (None, "")), strict=True))
    header = [f"{what} {axis}" for what in ("load", "displacement", "reaction") for axis in "xyz"[: truss.dimension]]
    nodes = [
        (case.name, label, *values)
        for case in analysis.load_cases
        for label, values in zip(
            truss.labels, np.hstack([case.load, case.displacements, case.reactions]).tolist(), strict=True
        )
    ]
    sheets: dict[str, Rows] = {
        "design": shown(analysis.bar_table()),
        "summary": [("name", "value"), *zip(*shown(across), strict=True), ("note", analysis.note)],
        "worst loads": shown([("case", "node", *header), *nodes]),
        "reactions": shown(analysis.reaction_table()),
        "cut list": shown(analysis.cut_list()),
    }
    if steps:
        sheets["trade-off"] = shown([tuple(steps[0]), *(tuple(step.values()) for step in steps)])
    return sealed_workbook(workbook_bytes(sheets | problem_tables(with_design(analysis)), WORKBOOK_MARK))


def _svg(analysis: Analysis, _: Source) -> bytes:
    problem, marks = analysis.problem, (_notes(analysis), _names(analysis), analysis.braced)
    return sketch(problem.truss, problem.load_cases, analysis.areas, problem.name, *marks).encode()


def _dxf(analysis: Analysis, _: Source) -> bytes:
    from .dxf import dxf_bytes  # slow to import

    return dxf_bytes(analysis, _notes(analysis), _names(analysis), to_json(problem_document(with_design(analysis))))


def _names(analysis: Analysis) -> list[str]:
    """For a drawing: a name for each bar, if they are few and none vanishes."""
    named = len(analysis.areas) <= _MOST_NAMED and analysis.members.all()
    return list(map(member_name, range(len(analysis.areas) * bool(named))))


def _notes(analysis: Analysis) -> list[str]:
    """For the margin of a drawing: the summary and, if the members are named, their cut list."""
    overview, units = analysis.overview, analysis.problem.units
    notes = [*(f"{name}: {text}" for name, text in overview.rows(units)), *overview.warnings, analysis.note]
    for combination in analysis.problem.combinations:
        terms = " + ".join(f"{factor:g} × {case}" for case, factor in combination.factors.items())
        notes.append(f"combination {combination.name}, for {combination.use}: {terms}")
    for row in analysis.cut_list().to_dict("records") if _names(analysis) else []:
        section = f"area {units.text('area', row['area'])}" if row.get("section", "any") == "any" else row["section"]
        check = f", utilisation {row['utilisation']:.2f} ({row['governing']})" if "governing" in row else ""
        check += f" under {row['governing_case']}" if "governing_case" in row else ""
        notes.append(
            f"{row['member']}: node {row['from']} to {row['to']}, length {units.text('length', row['length'], 5)}, "
            f"{section}{check}"
        )
    return notes


FORMATS: dict[str, Callable[[Analysis, Source], bytes]] = {
    "json": _json,
    "csv": lambda analysis, _: csv_bytes(shown_rows(analysis.problem, analysis.bar_table())),
    "xlsx": _xlsx,
    "svg": _svg,
    "dxf": _dxf,
}
