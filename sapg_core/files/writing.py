"""Problems and results out. The extension chooses the format."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis import Analysis
from ..drawing import sketch, svg_of
from ..errors import InputError, did_you_mean
from ..layout import Structure
from ..solvers import Result
from ..storage import require_writable, write_files
from ..truss import WEIGHT, Combination, Problem
from .csv_file import csv_bytes
from .edit_detection import WORKBOOK_MARK, sealed_document, sealed_report, sealed_workbook
from .json_file import bar_report, problem_document, result_document, run_settings, to_json, with_design
from .report import Findings, drawing_of, is_drawable, report_html
from .report_rows import shown_rows
from .tables import Rows, problem_tables


def save_problem(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a .json file, an .xlsx workbook or, for a path with no extension, a folder of CSV tables.

    >>> save_problem(example("roof"), "roof.xlsx")
    """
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


def save_result(
    design: Result | Analysis | Structure, path: str | os.PathLike[str], *, warnings: Sequence[str] = ()
) -> None:
    """Write a result, an analysis, a simplification or a design as .json, .csv, .xlsx, .svg, .dxf or an .html report.

    The file has the design's own warnings, and any further `warnings`, such as those from reading the problem.

    >>> save_result(solve(example("paper")), "paper.svg")
    """
    write_files({Path(path): export(design, result_format(Path(path)), warnings=warnings)})


def result_format(path: Path) -> str:
    """The format for a path, if a result can be written there."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"The extension of {path} names no format. Use .{', .'.join(FORMATS)}.")
    require_writable(path)
    return kind


def export(design: Result | Analysis | Structure, kind: str, *, warnings: Sequence[str] = ()) -> bytes:
    """The contents of the file that `save_result` writes; `kind` is its extension, without the dot.

    >>> export(solve(example("paper")), "csv").decode("utf-8-sig").split(",")[:3]
    ['from', 'to', 'area']
    """
    if kind not in FORMATS:
        raise InputError(f"There is no format {kind!r}. {did_you_mean(kind, FORMATS)}")
    if not isinstance(getattr(design, "problem", None), Problem):
        raise InputError("Only the Result or Analysis of a truss can be exported. For a problem, use save_problem.")
    if isinstance(design, Analysis):
        return FORMATS[kind](Findings(design, None, warnings))
    analysis = design.analysis if isinstance(design, Structure) else Analysis(design.problem, design.areas)
    return FORMATS[kind](Findings(analysis, design, warnings))


def _json(findings: Findings) -> bytes:
    analysis, source = findings.analysis, findings.source
    if isinstance(source, Result):
        document = result_document(source, analysis)
    else:
        report = (source.summary() if source else {}) | analysis.summary() | bar_report(analysis)
        document = problem_document(with_design(analysis)) | {"analysis": report}
    document["result" if isinstance(source, Result) else "analysis"]["warnings"] = findings.warnings
    return (to_json(sealed_document(document)) + "\n").encode()


def _csv(findings: Findings) -> bytes:
    """Any warnings stand in a last column, so that every row is still a bar."""
    table = findings.analysis.bar_table()
    if findings.warnings:
        table["warnings"] = [" ".join(findings.warnings), *[""] * (len(table) - 1)]
    return csv_bytes(shown_rows(findings.problem, table))


def _xlsx(findings: Findings) -> bytes:
    from .workbook import workbook_bytes  # slow to import

    analysis, source = findings.analysis, findings.source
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
        "summary": [
            ("name", "value"),
            *zip(*shown(across), strict=True),
            ("note", analysis.note),
            *(("warning", each) for each in findings.warnings),
        ],
        "worst loads": shown([("case", "node", *header), *nodes]),
        "reactions": shown(analysis.reaction_table()),
        "cut list": shown(analysis.cut_list()),
    }
    if analysis.modes:
        sheets["modes"] = _mode_rows(analysis)
    if steps:
        sheets["trade-off"] = shown([tuple(steps[0]), *(tuple(step.values()) for step in steps)])
    return sealed_workbook(
        workbook_bytes(sheets | problem_tables(with_design(analysis)), WORKBOOK_MARK, rounded=sheets)
    )


def _mode_rows(analysis: Analysis) -> Rows:
    truss = analysis.problem.truss
    header = ("mode", "frequency (Hz)", "remark", "node", *(f"shape {axis}" for axis in "xyz"[: truss.dimension]))
    rows: Rows = [header]
    for number, mode in enumerate(analysis.modes, start=1):
        nodes = np.unique(truss.bars[analysis.members]) if analysis.problem.is_about_vibration else [mode.node]
        rows += [
            (number, mode.frequency, mode.remark, truss.labels[node], *mode.shape[node].tolist()) for node in nodes
        ]
    return rows


def _svg(findings: Findings) -> bytes:
    analysis, problem = findings.analysis, findings.problem
    if is_drawable(analysis):
        return svg_of(drawing_of(findings, _notes(findings)).shapes, problem.name).encode()
    return sketch(
        problem.truss,
        problem.load_cases,
        analysis.areas,
        problem.name,
        _notes(findings),
        analysis.braced,
        problem.masses,
    ).encode()


def _dxf(findings: Findings) -> bytes:
    from .dxf import dxf_bytes  # slow to import

    analysis, notes = findings.analysis, _notes(findings)
    margins = drawing_of(findings, notes) if is_drawable(analysis) else notes
    return dxf_bytes(analysis, margins, to_json(problem_document(with_design(analysis))))


def _notes(findings: Findings) -> list[str]:
    """For the margin of a drawing."""
    analysis = findings.analysis
    notes = [f"Warning: {warning}" for warning in findings.warnings]
    notes += [f"{name}: {text}" for name, text in analysis.rows(findings.problem.units)]
    for use in ("strength", "service"):
        if listed := [_spelt_out(each) for each in findings.problem.combinations if each.use == use]:
            notes.append(f"combinations for {use}: {'; '.join(listed)}")
    return [*notes, analysis.note]


def _spelt_out(combination: Combination) -> str:
    """A code's combinations are named by their factors, which would only be said twice."""
    terms = " + ".join(f"{factor:g} × {case}" for case, factor in combination.factors.items())
    is_named_so = all(case in combination.name for case in combination.factors if case != WEIGHT)
    return terms if is_named_so else f"{combination.name} = {terms}"


FORMATS: dict[str, Callable[[Findings], bytes]] = {
    "html": lambda findings: sealed_report(report_html(findings).encode()),
    "json": _json,
    "csv": _csv,
    "xlsx": _xlsx,
    "svg": _svg,
    "dxf": _dxf,
}
