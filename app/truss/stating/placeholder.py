"""A problem for nodes and bars that have no supports or loads yet."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sapg_core import LoadCase, Problem, Truss
from sapg_core.arrays import Floats, Indices

from .plan import MATERIALS


def placeholder_problem(nodes: Floats, bars: Indices, labels: Sequence[str] | None = None, **more: Any) -> Problem:
    """It only carries the geometry. All but one direction is fixed, so it is stable whatever its bars."""
    busiest, axes = int(np.bincount(bars.ravel()).argmax()), "xyz"[: nodes.shape[1]]
    free = int(np.abs(np.diff(nodes[bars[(bars == busiest).any(axis=1)]], axis=1)).max(axis=(0, 1)).argmax())
    supports = dict.fromkeys(range(len(nodes)), axes) | {busiest: axes.replace(axes[free], "")}
    truss = Truss(nodes, bars, supports=supports, youngs_modulus=MATERIALS["steel"].modulus or 1, labels=labels)
    load = LoadCase(steady={busiest: -usual_force(nodes) * np.eye(len(axes))[free]})
    return Problem(truss, load, float(np.ptp(nodes, axis=0).max()) ** 3 / 1e4, **more)


def usual_force(nodes: Floats) -> float:
    """A round load that suits a truss of this size."""
    return 10.0 ** np.clip(np.round(np.log10(2e3 * np.ptp(nodes, axis=0).max())), 1, 5)
