"""Which bars are in the working set. The rest stay at min_area until the certificate asks for them."""

from contextlib import suppress

import numpy as np

from ...arrays import Flags, Floats
from ...errors import NumericalError
from ...truss import Truss
from ..mechanics import Mechanics
from .point import PathPoint
from .working_set import WorkingSet

_FEWEST_BARS = 1000  # with fewer, a step is no cheaper for leaving some out
_WORK_PER_BAR = 15_000  # where factorising costs more than this, a step saved is worth more than bars left out
_NEIGHBOURS = {2: 8, 3: 18}  # on a grid, these brace every cell
# A node that holds next to nothing moves far in one step, so a bar must join well before it would pay.
_LEAST_MARGIN = 0.05
_GROWTH = 0.25  # the most in one step, as a part of the set
_IN_THE_START = 10  # times an even share: a bar that has more belongs to a warm start's design
_TOO_SOFT = 10  # times the compliance of all bars: such a set would need nearly all the others anyway
_AS_SHORT = 1 + 1e-9  # so that bars of one length are all in, or all out


def first_working_set(mechanics: Mechanics, start: Floats) -> WorkingSet:
    """The shortest bars at each node, and those that the start has. All bars, if those are most or are too soft."""
    bars = len(start)
    if bars >= _FEWEST_BARS:
        shares = mechanics.shares_of(start)[:bars]
        chosen = np.flatnonzero(_shortest(mechanics.problem.truss) | (shares > _IN_THE_START / bars))
        if 2 * len(chosen) <= bars and mechanics.stiffness.layout.work < _WORK_PER_BAR * (bars - len(chosen)):
            working = WorkingSet(mechanics, chosen)
            with suppress(NumericalError):
                # In this order, the first point finds the chosen bars already factorised.
                of_all_bars = _total_compliance(mechanics, WorkingSet(mechanics))
                if _TOO_SOFT * of_all_bars > _total_compliance(mechanics, working):
                    return working
    return WorkingSet(mechanics)


def widened(mechanics: Mechanics, working: WorkingSet, point: PathPoint) -> tuple[WorkingSet, PathPoint]:
    """Add the bars that would gain the most, if that is within the duality gap of what the chosen ones gain."""
    if len(working.chosen) == len(mechanics.feasible.lengths):
        return working, point
    everything, shares, slack = WorkingSet(mechanics), point.shares[working.bars], point.slack[working.bars]
    weighted = point.displacements @ point.weights
    energies = everything.strain_energies(point.displacements, weighted)
    gains = everything.gains(energies, weighted)[everything.bars]
    level, energy, gap = (
        np.array([gains[working.chosen] + slack, energies[working.chosen], slack]) @ shares / shares.sum()
    )
    lacks = level - gains
    lacks[working.chosen] = np.inf
    new, most = np.flatnonzero(lacks < gap + _LEAST_MARGIN * energy), int(_GROWTH * len(shares))
    if not len(new):
        return working, point
    if len(new) > most:
        new = new[np.argpartition(lacks[new], most)[:most]]
    new_slack = np.maximum(np.abs(lacks[new]), gap)
    shares = np.r_[(shares @ slack) / len(shares) / new_slack, point.shares]  # on the path: v z = τ
    joined = point._replace(shares=shares / shares.sum(), slack=np.r_[new_slack, point.slack])
    return WorkingSet(mechanics, np.r_[new, working.chosen]), joined


def _shortest(truss: Truss) -> Flags:
    ends, lengths = truss.bars.ravel(), np.repeat(truss.lengths, 2)
    order = lengths.argsort()
    order = order[ends[order].argsort(kind="stable")]
    counts = np.bincount(ends, minlength=len(truss.nodes))
    reach = lengths[order[counts.cumsum() - counts + np.minimum(counts, _NEIGHBOURS[truss.dimension]) - 1]]
    return truss.lengths <= np.maximum(*reach[truss.bars.T]) * _AS_SHORT


def _total_compliance(mechanics: Mechanics, working: WorkingSet) -> float:
    shares = working.of(mechanics.even_shares())
    return float(mechanics.recall(working.areas(shares)).flexibility.trace())
