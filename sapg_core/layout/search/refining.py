"""Lighter areas and node positions for a layout's members, by sequential linear programming."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from ...arrays import Floats
from ..drafting import Statics
from ..rules import is_firm, room_for, shortest_members, taken_back
from ..sizing import Sized, Sizer, linearised

_FIRST_LIMIT, _LARGEST_LIMIT = 0.3, 0.5  # of a step, in the logarithm of an area
_MOVE_LIMIT = 0.5  # a node's reach for a unit of that, as a part of its shortest member


def refinements(sizer: Sizer, best: Sized, *, move: bool, steps: int, tol: float) -> Iterator[Sized]:
    """The best design so far, after each step. Every step is grown until it passes, and kept if it is then lighter.

    Each unknown has a limit of its own, which shrinks when it turns back, and all shrink when a step fails.
    """
    brief, count = sizer.brief, len(best.layout.areas)
    limits = np.full(count + len(best.layout.nodes), _FIRST_LIMIT)
    last_areas, last_points = np.zeros(count), np.zeros(best.layout.points.shape)
    for _ in range(steps):
        layout, statics = best.layout, Statics(brief, best.layout)
        room = room_for(brief, layout, _MOVE_LIMIT * limits[count:] * shortest_members(layout) * move)
        rows = linearised(sizer.appraise(statics, layout.areas))
        shares = layout.areas * statics.unit_masses / best.mass
        cost = np.r_[shares, room.slopes(statics, (shares / statics.lengths)[:, None] * statics.directions)]
        low = np.r_[np.maximum(np.log(sizer.smallest / layout.areas), -limits[:count]), room.low.ravel()]
        high = np.r_[limits[:count], room.high.ravel()]
        scale = np.maximum(high - low, 1e-300)
        matrix = np.hstack([rows.by_area, room.slopes(statics, rows.by_geometry)])
        reachable = rows.values + np.maximum(matrix * low, matrix * high).sum(axis=1) > 1
        checks = LinearConstraint(matrix[reachable] * scale, ub=np.maximum(1 - rows.values[reachable], 0))
        plan = milp(
            1e3 * cost * scale,
            constraints=[checks, *_alike(statics, scale)],
            bounds=Bounds(low / scale, high / scale),
            options={"presolve": False},
        )
        if plan.x is None or -plan.fun / 1e3 < tol:
            return
        step = np.clip(plan.x * scale, low, high)
        trial = layout._replace(
            areas=layout.areas * np.exp(step[:count]), points=room.moved(layout.points, step[count:])
        )
        trial, returned = taken_back(brief, trial, layout) if move else (trial, np.zeros(len(layout.nodes), dtype=bool))
        limits[count:][returned] /= 4
        found = sizer.sized(trial, resizes=0, to_beat=best.mass)
        if found.mass < best.mass and (not move or is_firm(brief, trial, layout)):
            areas, points = step[:count], trial.points - layout.points
            onward = np.r_[areas * last_areas, np.sum(points * last_points, axis=1)]
            limits = np.minimum(limits * np.where(onward < 0, 0.6, np.where(onward > 0, 1.3, 1)), _LARGEST_LIMIT)
            best, last_areas, last_points = found, areas, points
        elif not returned.any():
            limits /= 2.5
        yield best


def _alike(statics: Statics, scale: Floats) -> list[LinearConstraint]:
    """The areas of a group take the same step."""
    followers = np.flatnonzero(statics.groups != np.arange(len(statics.groups)))
    steps = np.eye(len(statics.groups), len(scale))
    return (
        [LinearConstraint((steps[followers] - steps[statics.groups[followers]]) * scale, 0, 0)]
        if len(followers)
        else []
    )
