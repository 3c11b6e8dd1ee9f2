"""A design as a drawing: what goes into its views, its table, its notes and its title block."""

import numpy as np

from ...analysis import LAST_PASS, Analysis
from ...drawing import Margins, Subject, Views, sheet_of
from ...truss import member_name
from .findings import Findings

_MOST_MEMBERS = 400
SQUARES = "A square marks a node that is held out of the plane."


def is_drawable(analysis: Analysis) -> bool:
    """An optimum with vanishing bars is no structure, and gets a sketch."""
    return len(analysis.areas) <= _MOST_MEMBERS and bool(analysis.members.all())


def subject_of(findings: Findings) -> Subject:
    analysis = findings.analysis
    names = list(map(member_name, range(len(analysis.areas))))
    return Subject(findings.problem.truss, analysis.areas, names, analysis.braced, findings.length)


def drawing_of(findings: Findings, notes: list[str]) -> Views:
    analysis, units, verdict = findings.analysis, findings.units, findings.analysis.verdict
    size = np.ptp(findings.problem.truss.nodes, axis=0)
    facts = [
        ("Size", " × ".join(map(findings.length, size)) + f" {units['length'].symbol}"),
        (
            "Members",
            f"{len(analysis.areas):,}"
            + ("" if analysis.mass is None else f", {units.text('mass', analysis.mass)} in all"),
        ),
        (
            "Verdict",
            "Not checked" if verdict is None else "Passes its checks" if verdict.passes else "FAILS its checks",
        ),
        ("Warnings", f"{len(findings.warnings)}: see the notes" if findings.warnings else "None"),
        ("Dimensions", f"Between centre lines{', in ' + units['length'].symbol if units else ''}. Do not scale."),
        ("Checked by", ""),
    ]
    margins = Margins(findings.title, facts, _member_table(findings), [*([SQUARES] if analysis.braced else []), *notes])
    return sheet_of(subject_of(findings), margins)


def section_text(findings: Findings, row: dict) -> str:
    is_named = row.get("section", "any") != "any"
    return row["section"] if is_named else f"A = {findings.units.text('area', row['area'])}"


def _member_table(findings: Findings) -> list[list[str]]:
    units, rows = findings.units, findings.analysis.cut_list().to_dict("records")
    columns = {
        "Member": [row["member"] for row in rows],
        "Nodes": [f"{row['from']} – {row['to']}" for row in rows],
        units.label("Length", "length"): [findings.length(row["length"]) for row in rows],
        "Section": [section_text(findings, row) for row in rows],
    }
    if "group" in rows[0]:
        columns["Group"] = [row["group"] for row in rows]
    if "mass" in rows[0]:
        columns[units.label("Mass", "mass")] = [findings.figure("mass", row["mass"], 3) for row in rows]
    if "governing" in rows[0]:
        columns["Utilisation"] = [f"{utilisation_text(row['utilisation'])} {row['governing']}" for row in rows]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def utilisation_text(value: float, decimals: int = 2) -> str:
    """One that fails never reads as 1."""
    while value > LAST_PASS and round(value, decimals) <= 1:
        decimals += 1
    return f"{value:.{decimals}f}"
