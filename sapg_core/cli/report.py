"""An analysis as text for a terminal."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..analysis import CAVEAT, Analysis, RuleOutcome, Verdict
from ..arrays import NOISE
from ..drawing import printable, thickest
from ..errors import listing
from ..files import bar_report, shown_rows, to_json
from ..layout import Design, Simplification
from ..truss import LoadCase, Problem
from ..units import IMPLIED_SI

_MOST_ROWS = 20
_COLUMNS = ["from", "to", "area", "length", "force", "max_tension", "max_compression", "max_stress", "buckling_ratio"]
_WITHOUT_LOADS = ("member", "from", "to", "section", "area", "length")
_CHECKED = [
    "member",
    "from",
    "to",
    "section",
    "area",
    "length",
    "max_tension",
    "max_compression",
    "utilisation",
    "governing",
]


def reading_text(problem: Problem) -> str:
    """One line, by which a user can tell that the files were understood."""
    truss, units, cases = problem.truss, problem.units, problem.load_cases

    def total(case: LoadCase) -> str:
        steady = [] if case.centre is None else [units.vector("force", case.centre.sum(axis=0), 6)]
        axes = [f"± {units.vector('force', axis.sum(axis=0), 6)}" for axis in case.forces[:3]]
        return " ".join(
            [repr(case.name), *steady, *axes, *([f"± {len(case.forces) - 3} more"] if len(case.forces) > 3 else [])]
        )

    counts = {"node": len(truss.nodes), "bar": len(truss.bars), "support": len(truss.supports), "load case": len(cases)}
    read = ", ".join(f"{count:,} {name}{'' if count == 1 else 's'}" for name, count in counts.items())
    weight = ", and self-weight" if problem.gravity is not None else ""
    if uses := [combination.use for combination in problem.combinations]:
        weight += f". Combinations: {uses.count('strength')} for strength, {uses.count('service')} for service"
    if problem.masses:
        weight += f". Added mass: {units.text('mass', sum(problem.masses.values()), 6)}"
    named = "SI" if units is IMPLIED_SI else ", ".join(dict.fromkeys(units.symbols.values())) or "none named"
    assumed = f"; taken as SI: {', '.join(units.assumed)}" if units.assumed else ""
    return printable(
        f"Read {read} in {truss.dimension}D. Total loads: {listing(list(map(total, cases))) or 'none'}{weight}. "
        f"Units: {named}{assumed}."
    )


def bar_text(analysis: Analysis, *, solved: bool = False) -> str:
    areas = analysis.areas
    shown = np.sort(
        thickest(np.where(analysis.members, areas, -1), 0, _MOST_ROWS * (10 if analysis.members.all() else 1))
    )
    columns = _CHECKED if analysis.verdict else _COLUMNS
    if not analysis.problem.load_cases:
        columns = [name for name in columns if name in _WITHOUT_LOADS]
    if analysis.problem.combinations:
        columns = [
            *columns,
            *(["governing_case"] if analysis.verdict else ["max_tension_case", "max_compression_case"]),
        ]
    lines = [_table(analysis.problem, analysis.bar_table().filter(columns).iloc[shown])]
    if len(shown) < len(areas):
        lines.append(f"These are the {len(shown)} thickest of {len(areas):,} bars. --out FILE.csv has them all.")
    plain = [repr(case.name) for case in analysis.problem.load_cases if len(case.forces) == 1 and not case.steady]
    if plain:
        lines.append(f"Load case {listing(plain)} is taken to act either way. If it cannot reverse, give it as steady.")
    limit, volume = analysis.problem.volume_limit, analysis.overview.volume
    if solved and limit and analysis.problem.gravity is not None and volume < 0.99 * limit:
        lines.append(
            f"It uses {volume / limit:.0%} of the volume limit, because more would add more weight than stiffness."
        )
    if solved and analysis.problem.combinations:
        lines.append(f"The compliance is worst under {analysis.worst.name!r}.")
    summary = (f"{name:<12} {text}" for name, text in analysis.rows(analysis.problem.units))
    return printable(
        "\n".join(
            [*lines, "", *summary, *(["", *_outcomes(analysis.verdict)] if analysis.verdict else []), analysis.note]
        )
    )


def analysis_text(analysis: Analysis) -> str:
    truss, limit, units = analysis.problem.truss, analysis.problem.volume_limit, analysis.problem.units
    lines = [f"volume limit {units.plain('volume', limit)}"] if limit else []
    if not analysis.problem.load_cases:
        return printable("\n".join([*lines, bar_text(analysis), *_rules(analysis.rules)]))
    if analysis.problem.goal == "compliance":
        lines.insert(0, f"objective    {units.plain('energy', analysis.objective)}")
    used = np.unique(truss.bars[analysis.members])
    what = "Combination" if analysis.problem.combinations else "Load case"
    for case in analysis.load_cases:
        farthest = used[np.linalg.norm(case.displacements[used], axis=1).argmax()]
        reactions = np.where(np.abs(case.reactions) > NOISE * np.abs(case.load).max(), case.reactions, 0)
        moved = units.vector("displacement", case.displacements[farthest])
        lines += [
            f"\n{what} {case.name!r}, under its worst load: compliance {units.plain('energy', case.compliance)}",
            f"  largest displacement, at node {truss.labels[farthest]}: {moved}",
            *(
                f"  reaction at node {truss.labels[node]}: {units.vector('force', reactions[node])}"
                for node in truss.supports
            ),
        ]
    lines += [
        "\nReactions over all loads for strength:" if analysis.problem.combinations else "\nReactions over all loads:",
        _table(analysis.problem, analysis.reaction_table()),
    ]
    return printable("\n".join([*lines, "", bar_text(analysis), *_rules(analysis.rules)]))


def simplification_text(found: Simplification) -> str:
    lines = ["members  crossings  compliance  over the bound"]
    for step in found.steps:
        mark = "  <- chosen" if step.problem is found.problem else ""
        lines.append(
            f"{step.members:>7}  {step.crossings:>9}  {step.compliance / found.problem.units['energy'].size:>10.6g}  "
            f"{step.excess:>+14.2%}{mark}"
        )
    return printable("\n".join([*lines, "", str(found), f"{CAVEAT} `sapg design` does."]))


def design_text(found: Design) -> str:
    lines = [
        _table(found.problem, found.analysis.cut_list()),
        "",
        *_outcomes(found.verdict),
        *_rules(found.rules),
        "",
        str(found),
        found.verdict.scope,
    ]
    return printable("\n".join(lines))


def _rules(rules: Sequence[RuleOutcome]) -> list[str]:
    return ["", "rule", *(f"{rule.name:<15}{rule}" for rule in rules)] if rules else []


def _outcomes(verdict: Verdict) -> list[str]:
    rows = [f"{'check':<26}utilisation  where"]
    for name, utilisation, places, under in verdict.outcomes:
        where = ", ".join(filter(None, [listing(places), under and f"under {under!r}"]))
        rows.append(f"{name:<26}{utilisation:>11.4g}  {where}".rstrip())
    return rows


def _table(problem: Problem, frame: Any) -> str:
    header, *rows = shown_rows(problem, frame)
    return type(frame)(rows, columns=header).to_string(index=False, float_format="{:.5g}".format)


def design_json(figures: dict[str, Any], analysis: Analysis) -> str:
    truss = analysis.problem.truss
    design = {"areas": analysis.areas.tolist(), "bars": truss.bars.tolist(), "labels": truss.labels}
    return to_json(figures | design | bar_report(analysis))
