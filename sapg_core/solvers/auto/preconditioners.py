"""The choice of a way to apply H⁻¹, by what each would cost.

Costs are in LAPACK's operations. The numbers here are no thresholds, but the coefficients of that estimate.
The large ones price memory-bound work in those operations. A poor estimate costs time, and never accuracy.
"""

from typing import Any

import numpy as np

from ...limits import MAX_FACTOR_ENTRIES
from ...linalg import Banded, Solve
from ..mechanics import Mechanics
from .by_bars import MOST_HEAVY, by_bars
from .by_nodes import by_nodes, principal_modes
from .curvature import Curvature


def precondition(mechanics: Mechanics, curvature: Curvature) -> Solve:
    """Factorise the most strongly coupled bars or modes, and leave the rest to conjugate gradients.

    How many steps those take was measured, against the strongest coupling G / z that is left out.
    """
    mechanics.factorizations += 1
    bars, coupling = len(curvature.barrier), curvature.own / curvature.barrier
    order, each_step = np.argsort(-coupling), _cg_step(mechanics, bars)
    counts = np.geomspace(min(bars, 200), min(bars, MOST_HEAVY), 30).round().astype(int)
    costs = _by_bars(mechanics, counts) + each_step * 25 * np.append(coupling[order], 0)[counts] ** 0.75
    if _by_nodes(mechanics, bars, 1) < costs.min():
        mixes, couplings = principal_modes(mechanics, curvature)
        steps = 6 * np.append(couplings[1:], 0) ** 0.25 * np.arange(len(couplings))[::-1] ** 0.2
        others = [_by_nodes(mechanics, bars, index + 1) + each_step * count for index, count in enumerate(steps)]
        if min(others) < costs.min():
            return by_nodes(mechanics, curvature, mixes[:, : np.argmin(others) + 1])
    return by_bars(mechanics, curvature, np.sort(order[: counts[costs.argmin()]]))


def newton_work(mechanics: Mechanics) -> float:
    """About how many floating-point operations a late Newton step takes."""
    return min(_usual_costs(mechanics))


def factorisation_work(mechanics: Mechanics) -> float:
    """The part of that which could gain from threads: one large factorisation. A band's blocks are too small to."""
    by_nodes, by_bars = _usual_costs(mechanics)
    layout = mechanics.stiffness.layout.widened(mechanics.loads.shape[1] if by_nodes <= by_bars else 1)
    return 0.0 if isinstance(layout, Banded) else layout.work


def _usual_costs(mechanics: Mechanics) -> tuple[float, float]:
    bars, (size, axes) = len(mechanics.feasible.lengths), mechanics.loads.shape
    heavy = min(bars, 4 * size)
    iterating = 30 * _cg_step(mechanics, bars) if heavy < bars else 0
    return _by_nodes(mechanics, bars, axes), _by_bars(mechanics, heavy) + iterating


def _by_nodes(mechanics: Mechanics, bars: int, modes: int) -> float:
    axes = mechanics.loads.shape[1]
    wide, pairs = mechanics.stiffness.layout.widened(modes), (mechanics.same_case.sum() + axes) / 2
    if wide.factor_entries + 20 * bars * pairs > MAX_FACTOR_ENTRIES:
        return np.inf
    assembly = modes**2 * (3e6 + 1200 * len(mechanics.feasible.lengths) + 500 * bars)
    return wide.work + assembly + (200 + 20 * pairs) * wide.factor_entries + bars * pairs * (4 * pairs + 400 * modes)


def _by_bars(mechanics: Mechanics, heavy: Any) -> Any:
    size, axes = mechanics.loads.shape
    solving = heavy * (8 * mechanics.stiffness.layout.factor_entries + 6 * size * axes)
    return 1e8 + heavy**3 / 3 + 300.0 * heavy**2 + solving


def _cg_step(mechanics: Mechanics, bars: int) -> float:
    size, axes = mechanics.loads.shape
    solving = (100 + 6 * axes) * mechanics.stiffness.layout.factor_entries
    return 6e6 + (1500 + 150 * axes) * bars + solving + 12 * (size + axes) * axes**2
