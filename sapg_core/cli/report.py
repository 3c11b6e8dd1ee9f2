"""An analysis as text for a terminal."""

from typing import Any

import numpy as np

from ..analysis import CAVEAT, Analysis, Verdict
from ..drawing import printable, thickest
from ..errors import listing
from ..layout import Design, Simplification

_MOST_ROWS = 20
_COLUMNS = ["from", "to", "area", "length", "force", "max_tension", "max_compression", "max_stress", "buckling_ratio"]
_CHECKED = ["member", "from", "to", "area", "length", "max_tension", "max_compression", "utilisation", "governing"]


def bar_text(analysis: Analysis, *, solved: bool = False) -> str:
    areas = analysis.areas
    shown = np.sort(thickest(np.where(analysis.members, areas, -1), 0, _MOST_ROWS))
    lines = [_table(analysis.bar_table().filter(_CHECKED if analysis.verdict else _COLUMNS).iloc[shown])]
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
    summary = (f"{name:<12} {text}" for name, text in analysis.overview.rows())
    return printable(
        "\n".join(
            [*lines, "", *summary, *(["", *_outcomes(analysis.verdict)] if analysis.verdict else []), analysis.note]
        )
    )


def analysis_text(analysis: Analysis) -> str:
    truss, limit = analysis.problem.truss, analysis.problem.volume_limit
    lines = [f"objective    {analysis.objective:.7g}", *([f"volume limit {limit:.7g}"] if limit else [])]
    used = np.unique(truss.bars[analysis.members])
    for case in analysis.load_cases:
        farthest = used[np.linalg.norm(case.displacements[used], axis=1).argmax()]
        reactions = np.where(np.abs(case.reactions) > 1e-9 * np.abs(case.load).max(), case.reactions, 0)
        lines += [
            f"\nLoad case {case.name!r}, under its worst load: compliance {case.compliance:.7g}",
            f"  largest displacement, at node {truss.labels[farthest]}: {_vector(case.displacements[farthest])}",
            *(f"  reaction at node {truss.labels[node]}: {_vector(reactions[node])}" for node in truss.supports),
        ]
    lines += ["\nReactions over all loads:", _table(analysis.reaction_table())]
    return printable("\n".join([*lines, "", bar_text(analysis)]))


def simplification_text(found: Simplification) -> str:
    lines = ["members  crossings  compliance  over the bound"]
    for step in found.steps:
        mark = "  <- chosen" * (step.problem is found.problem)
        lines.append(f"{step.members:>7}  {step.crossings:>9}  {step.compliance:>10.6g}  {step.excess:>+14.2%}{mark}")
    return printable("\n".join([*lines, "", str(found), f"{CAVEAT} `sapg design` does."]))


def design_text(found: Design) -> str:
    lines = [_table(found.analysis.cut_list()), "", *_outcomes(found.verdict), "", str(found), found.verdict.scope]
    return printable("\n".join(lines))


def _outcomes(verdict: Verdict) -> list[str]:
    rows = [f"{o.name:<26}{o.utilisation:>11.4g}  {listing(o.places)}".rstrip() for o in verdict.outcomes]
    return [f"{'check':<26}utilisation  where", *rows]


def _vector(parts: np.ndarray) -> str:
    return f"({', '.join(f'{part + 0.0:.5g}' for part in parts)})"


def _table(frame: Any) -> str:
    return frame.to_string(index=False, float_format="{:.5g}".format)
