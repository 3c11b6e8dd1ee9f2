"""Moving the nodes to suit real sections. A size that falls just short may do in a slightly different shape."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...arrays import Indices
from ...errors import NumericalError
from ..model import Layout
from ..rules import is_rigid, keeps_rules
from ..sizing import Picked, Picker, Sizer, linearised
from .stepping import best_step

_OVERLOADS = (1.0, 1.03, 1.07, 1.12, 1.2, 1.35)  # up to about the step from one section of a range to the next
_ROUNDS, _STEPS = 2, 8
_FIRST_REACH = 0.15  # of a node's shortest member
_MARGIN = 1.003  # on every utilisation, for what a linear step leaves out
_HOPELESS = 0.3  # a step that mends less than this share of an excess will not be followed by enough others
_WORTH_A_STEP = 1e-3  # of the mass


def reshaped(sizer: Sizer, best: Picked, *, tidy: bool) -> Iterator[Picked]:
    """The best design so far, after each try. A try takes the sections that would do under lighter loads."""
    tried: set[bytes] = set()
    for _ in range(_ROUNDS):
        before = best
        for overload in _OVERLOADS:
            ranks = Picker(sizer, best.layout).overloaded(best.ranks, overload)
            if ranks is not None and ranks.tobytes() not in tried:
                tried.add(ranks.tobytes())
                with suppress(NumericalError):
                    best = min(best, _fitted(sizer, best.layout, ranks, tidy), key=lambda each: each.mass)
            yield best
        if best is before:
            return


def _fitted(sizer: Sizer, layout: Layout, ranks: Indices, tidy: bool) -> Picked:
    """The lightest shape found in which these sections pass."""
    first, best, reach = layout, Picked(math.inf, layout, ranks), _FIRST_REACH
    last_excess, still = math.inf, np.zeros(len(ranks))
    for _ in range(_STEPS):
        picker = Picker(sizer, layout._replace(areas=sizer.available.area[ranks]))
        rows = linearised(picker.evaluate(ranks))
        excess = max(rows.values.max() - 1, 0)
        if not excess and (found := picker.judged(ranks)).mass < best.mass and is_rigid(sizer.spec, layout, first):
            best = found
        if excess > (1 - _HOPELESS) * last_excess:
            reach /= 2
        rows = rows._replace(values=_MARGIN * rows.values)
        step = best_step(picker.statics, rows, (still, still), reach * picker.statics.shortest_members, tidy=tidy)
        if step is None or step.gain < max(_WORTH_A_STEP, excess):
            break
        if keeps_rules(sizer.spec, step.layout):
            layout, last_excess = step.layout, excess
        else:
            reach /= 2
    return best
