"""An analysis as text for a terminal."""

import numpy as np

from ..analysis import CAVEAT, Analysis
from ..drawing import printable, thickest
from ..errors import listing

_MOST_ROWS = 20
_COLUMNS = ["from", "to", "area", "length", "force", "max_tension", "max_compression", "max_stress", "buckling_ratio"]


def bar_text(analysis: Analysis) -> str:
    areas = analysis.areas
    shown = np.sort(thickest(np.where(analysis.members, areas, -1), 0, _MOST_ROWS))
    lines = [analysis.bar_table()[_COLUMNS].iloc[shown].to_string(index=False, float_format="{:.5g}".format)]
    if len(shown) < len(areas):
        lines.append(f"These are the {len(shown)} thickest of {len(areas):,} bars. --out FILE.csv has them all.")
    plain = [repr(case.name) for case in analysis.problem.load_cases if len(case.forces) == 1 and not case.steady]
    if plain:
        lines.append(f"Load case {listing(plain)} is taken to act either way. If it cannot reverse, give it as steady.")
    summary = (f"{name:<12} {text}" for name, text in analysis.overview.rows())
    return printable("\n".join([*lines, "", *summary, CAVEAT]))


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
    return printable("\n".join([*lines, "", bar_text(analysis)]))


def _vector(parts: np.ndarray) -> str:
    return f"({', '.join(f'{part + 0.0:.5g}' for part in parts)})"
