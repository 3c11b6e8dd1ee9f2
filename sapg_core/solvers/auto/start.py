"""Where the path is joined."""

import numpy as np

from ...arrays import Floats, are_all_equal
from ..mechanics import Mechanics
from ..offset import balanced
from .point import PathPoint
from .working_set import WorkingSet

_WARM_DOUBT = 0.1  # the volume that a warm start spreads evenly, so that dropped bars can return
_RESIZINGS, _RESIZING_DOUBT = 6, 0.1


def first_point(mechanics: Mechanics, working: WorkingSet, start: Floats) -> PathPoint:
    """A point well inside all its bounds: near a design to start from, or else near a roughly sized one."""
    even = working.of(mechanics.even_shares())
    if are_all_equal(start):
        doubt, shares = 1.0, _resized(mechanics, working, even)
    else:
        doubt = _WARM_DOUBT
        shares = working.of((1 - doubt) * mechanics.shares_of(start) + doubt * working.spread(even))
    displacements, weights, margin = _response(mechanics, working, shares, doubt)
    weighted = displacements @ weights
    gains = np.abs(working.gains(working.strain_energies(displacements, weighted), weighted))
    slack = doubt * (gains.max() + (shares @ gains) / (len(shares) * shares))
    return PathPoint(shares, slack, displacements, weights, margin)


def _resized(mechanics: Mechanics, working: WorkingSet, even: Floats) -> Floats:
    """Size the bars by their strains, a few times over.

    At equal shares a few bars at the loads are strained far above the rest, which Newton's steps are slow to mend.
    """
    shares, mean, bars = even, np.zeros(mechanics.same_case.shape), working.bars
    for _ in range(_RESIZINGS):
        displacements, weights, _ = _response(mechanics, working, shares, 1.0)
        mean = mean / 2 + weights  # one design's worst load may be the next one's mildest
        sized = shares[bars] * np.sqrt(np.abs(working.strain_energies(displacements, displacements @ mean)))
        shares = even.copy()
        shares[bars] += (1 - _RESIZING_DOUBT) * (sized * (even[bars].sum() / sized.sum()) - even[bars])
    return shares


def _response(mechanics: Mechanics, working: WorkingSet, shares: Floats, doubt: float) -> tuple[Floats, Floats, Floats]:
    """U, W and S. With many axes the margin is narrower, or the worst load would be lost among the others."""
    _, _, displacements, flexibility = mechanics.recall(working.areas(shares))
    flexibility = balanced(mechanics, (flexibility + flexibility.T) / 2)
    level = (1 + doubt * min(1, np.sqrt(2 / len(flexibility)))) * np.linalg.eigvalsh(flexibility)[-1]
    margin = level * np.eye(len(flexibility)) - flexibility
    weights = np.linalg.inv(margin)
    for block in mechanics.offset:  # the centre must weigh as much as the axes
        centre = block.start
        scale = np.sqrt(weights[block, block].trace() / weights[centre, centre] - 1)
        weights[centre] *= scale
        weights[:, centre] *= scale
    return displacements, weights / weights.trace(), margin
