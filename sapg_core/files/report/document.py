"""The report: one HTML file that stands alone, and prints on A4 and Letter. report.html has its chapters."""

import re
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from ...analysis import MODES_SCOPE
from ...drawing import left_out_note, printable, sketch, svg_of, views_of
from ...errors import InputError, listing
from ...layout import Design
from ...solvers import Result
from . import results, stated, worked
from .drawn import SQUARES, is_drawable, subject_of
from .findings import Findings

if TYPE_CHECKING:
    from jinja2 import Template

REPORT_MARK = '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="generator" content="SAPG Truss">'
_MOST_MEMBERS = 2000
_WIDTH, _HEIGHT = 182, 150  # mm: it fits under the verdict on the first page


def report_html(findings: Findings) -> str:
    if (count := findings.analysis.overview.members) > _MOST_MEMBERS:
        raise InputError(f"A report has room for {_MOST_MEMBERS:,} members, and this has {count:,}. Simplify it first.")
    problem, verdict = findings.problem, findings.analysis.verdict
    svg, caption = _drawing(findings)
    return _template().render(
        findings=findings,
        summary=_summary(findings),
        braced=listing([problem.truss.labels[node] for node in problem.braced or ()], 40),
        svg=svg,
        caption=caption,
        rules=_rules(findings) if verdict else (),
        scope=re.split(r"(?<=\.) (?=[A-Z])(?!Its joints)", verdict.scope) if verdict else (),
    )


@cache
def _template() -> "Template":
    import jinja2  # slow to import, and not needed to solve

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        finalize=lambda value: value if hasattr(value, "__html__") else printable(str(value)),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(stated=stated, results=results, worked=worked)
    environment.globals.update(REPORT_MARK=REPORT_MARK, MODES_SCOPE=MODES_SCOPE, VERSION=version("sapg-truss"))
    return environment.get_template("report.html")


def _summary(findings: Findings) -> list[tuple[str, str]]:
    analysis, source = findings.analysis, findings.source
    wanted = ("members", "mass", "displacement", "stress", "loose joints", "frequencies")
    shown = [row for row in analysis.rows(findings.units) if row[0] in wanted]
    if isinstance(source, Result) and source.frequency_bound:
        shown.append(("proven", f"no design on these bars with this volume is above {source.frequency_bound:.7g} Hz"))
    if isinstance(source, Design):
        shown += [row for row in source.comparisons() if row[0] != "bound"]
    return [(name.capitalize(), words) for name, words in shown]


def _rules(findings: Findings) -> list[tuple[str, str]]:
    rules = findings.source.rules if isinstance(findings.source, Design) else findings.analysis.rules
    return [(rule.name.replace("_", " "), str(rule)) for rule in rules]


def _drawing(findings: Findings) -> tuple[str, str]:
    """As SVG, whose text is escaped already, and its caption."""
    analysis, problem, units = findings.analysis, findings.problem, findings.units
    if not is_drawable(analysis):
        return sketch(problem.truss, problem.load_cases, analysis.areas, findings.title, masses=problem.masses), ""
    for size in (2.6, 2.2, 1.9):
        views = views_of(subject_of(findings), _WIDTH, _HEIGHT if problem.truss.dimension == 3 else 130, size)
        if not views.labels_left_out:
            break
    notes = [f"Dimensions are between centre lines{', in ' + units['length'].symbol if units else ''}."]
    notes += ["Members are named in blue, and nodes in brown.", *([SQUARES] if analysis.braced else [])]
    notes += [left_out_note(views)] if views.labels_left_out else []
    return svg_of(views.shapes, findings.title), " ".join(notes)
