"""Lighter areas and node positions for a layout's members, by sequential linear programming."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model import Statics
from ..rules import is_rigid, keeps_rules
from ..sizing import Sized, Sizer, linearised
from .stepping import best_step

_FIRST_LIMIT, _LARGEST_LIMIT = 0.3, 0.5  # of a step, in the logarithm of an area
_MOVE_LIMIT = 0.5  # a node's reach for a unit of that, as a part of its shortest member
_TURNING, _ONWARD, _AFTER_FAILURE = 0.6, 1.3, 2.5  # a limit is multiplied by the first two, and divided by the last


class Effort(NamedTuple):
    moves_nodes: bool
    steps: int  # at most
    least_gain: float  # of the mass: it ends at a step that promises less


def refinements(sizer: Sizer, best: Sized, effort: Effort) -> Iterator[Sized]:
    """The best design so far, after each step. Every step is grown until it passes, and kept if it is then lighter.

    Each unknown has a limit of its own, which shrinks when it turns back, and all shrink when a step fails.
    """
    spec, count, move = sizer.spec, len(best.layout.areas), effort.moves_nodes
    limits = np.full(count + len(best.layout.nodes), _FIRST_LIMIT)
    last_areas, last_points = np.zeros(count), np.zeros(best.layout.points.shape)
    for _ in range(effort.steps):
        layout, statics = best.layout, Statics(spec, best.layout)
        rows = linearised(sizer.evaluate(statics, layout.areas))
        growth = np.clip(np.log(sizer.smallest / layout.areas), -limits[:count], 0), limits[:count]
        reach = _MOVE_LIMIT * limits[count:] * statics.shortest_members * move
        step = best_step(statics, rows._replace(values=np.minimum(rows.values, 1)), growth, reach)
        if step is None or step.gain < effort.least_gain:
            return
        limits[count:][step.returned] /= 4
        is_allowed = not move or keeps_rules(spec, step.layout)
        found = sizer.sized(step.layout, resizes=0, to_beat=best.mass) if is_allowed else best
        if found.mass < best.mass and (not move or is_rigid(spec, step.layout, layout)):
            areas, points = step.growth, step.layout.points - layout.points
            onward = np.r_[areas * last_areas, np.sum(points * last_points, axis=1)]
            limits = np.minimum(
                limits * np.where(onward < 0, _TURNING, np.where(onward > 0, _ONWARD, 1)), _LARGEST_LIMIT
            )
            best, last_areas, last_points = found, areas, points
        elif not step.returned.any():
            limits /= _AFTER_FAILURE
        yield best
