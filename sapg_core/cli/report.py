"""An analysis as text for a terminal."""

import numpy as np

from ..analysis import CAVEAT, Analysis
from ..drawing import VISIBLE_SHARE, printable, thickest

_MOST_ROWS = 20


def bar_text(analysis: Analysis) -> str:
    areas = analysis.areas
    shown = np.sort(thickest(areas, VISIBLE_SHARE * areas.max(), _MOST_ROWS))
    lines = [analysis.bar_table().iloc[shown].to_string(index=False, float_format="{:.5g}".format)]
    if len(shown) < len(areas):
        lines.append(f"These are the {len(shown)} thickest of {len(areas):,} bars. --out FILE.csv has them all.")
    return printable("\n".join([*lines, CAVEAT]))


def analysis_text(analysis: Analysis) -> str:
    truss = analysis.problem.truss
    lines = [
        f"objective    {analysis.objective:.7g}",
        f"volume       {analysis.areas @ truss.lengths:.7g}, with a limit of {analysis.problem.volume_limit:.7g}",
    ]
    for case in analysis.load_cases:
        farthest = int(np.linalg.norm(case.displacements, axis=1).argmax())
        lines += [
            f"\nLoad case {case.name!r}, under its worst load: compliance {case.compliance:.7g}",
            f"  largest displacement, at node {truss.labels[farthest]}: {_vector(case.displacements[farthest])}",
            *(f"  reaction at node {truss.labels[node]}: {_vector(case.reactions[node])}" for node in truss.supports),
        ]
    return printable("\n".join([*lines, "", bar_text(analysis)]))


def _vector(parts: np.ndarray) -> str:
    return f"({', '.join(f'{part + 0.0:.5g}' for part in parts)})"
