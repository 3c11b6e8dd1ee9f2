"""One step of sequential linear programming on a layout's areas and nodes, within the rules."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from ...arrays import Flags, Floats
from ..model import Layout, Statics
from ..rules import angle_limits, evened, move_limits, regularities, taken_back, tied_moves
from ..sizing import LinearChecks

_EXCESS_PRICE = 5.0  # of the mass, for a utilisation that is 1 over its limit
_STILL_TIDY = 2e-3  # a deviation that linear steps leave
_TRAVEL_PRICE = 0.004  # of the mass, for moving all nodes by their shortest member. A node that gains nothing stays.
_COST_SCALE = 1e3  # lifts the costs, which are parts of the mass, clear of the solver's tolerances


class LinearStep(NamedTuple):
    layout: Layout
    growth: Floats  # of each area's logarithm
    gain: float  # that is expected, as a part of the mass
    returned: Flags  # the nodes that were put back, since their move would not do


def best_step(
    statics: Statics, rows: LinearChecks, growth: tuple[Floats, Floats], reach: Floats, *, tidy: bool = False
) -> LinearStep | None:
    """`growth` has the least and the most for each area, and `reach` how far each node may go.

    Checks that fail are mended if that is worth its price. A `tidy` step keeps every regularity that the layout has.
    """
    spec, layout, count = statics.spec, statics.layout, len(statics.lengths)
    box = move_limits(spec, layout, reach)
    shares = layout.areas * statics.unit_masses / (layout.areas @ statics.unit_masses)
    by_move = box.slopes(statics, (shares / statics.lengths)[:, None] * statics.directions)
    travel = np.repeat(_TRAVEL_PRICE / len(layout.nodes) / statics.shortest_members[box.movable], box.low.shape[1])

    def widened(by_area: Floats | None, by_step: Floats, by_excess: float = 0.0) -> Floats:
        """The unknowns are the growths, each move's two signs, and the largest excess."""
        by_area = np.zeros((len(by_step), count)) if by_area is None else by_area
        return np.hstack([by_area, by_step, -by_step, np.full((len(by_step), 1), by_excess)])

    excess = max(rows.values.max(initial=0) - 1, 0)
    cost = np.r_[shares, by_move + travel, travel - by_move, _EXCESS_PRICE]
    low = np.r_[growth[0], np.zeros(2 * box.low.size + 1)]
    high = np.r_[growth[1], box.high.ravel(), -box.low.ravel(), excess]
    scale = np.where(high > low, high - low, 1.0)
    checks = widened(rows.by_area, box.slopes(statics, rows.by_geometry), -1)
    reachable = rows.values + np.maximum(checks * low, checks * high).sum(axis=1) > 1
    angles, spare = angle_limits(statics, box)
    followers = np.flatnonzero(statics.groups != np.arange(count))
    alike = np.eye(count)[followers] - np.eye(count)[statics.groups[followers]]
    alike = widened(alike, np.zeros((len(alike), box.low.size)))
    tied = np.vstack([alike, widened(None, tied_moves(spec, layout, box))])
    if tidy:
        tied = np.vstack([tied, widened(None, box.slopes(statics, regularities(statics, _STILL_TIDY).by_geometry))])
    matrix = np.vstack([checks[reachable], widened(None, angles), tied]) * scale
    upper = np.r_[1 - rows.values[reachable], spare, np.zeros(len(tied))]
    lower = np.r_[np.full(len(upper) - len(tied), -np.inf), np.zeros(len(tied))]
    plan = milp(
        _COST_SCALE * cost * scale,
        constraints=LinearConstraint(matrix, lower, upper),
        bounds=Bounds(low / scale, high / scale),
        options={"presolve": False},
    )
    if plan.x is None:
        return None
    grown, forth, back, _ = np.split(np.clip(plan.x * scale, low, high), np.cumsum([count, *[box.low.size] * 2]))
    trial = layout._replace(areas=layout.areas * np.exp(grown), points=box.moved(layout.points, forth - back))
    returned = np.zeros(len(layout.nodes), dtype=bool)
    if box.low.size:
        trial, returned = taken_back(spec, evened(spec, trial, layout), layout)
    return LinearStep(trial, grown, _EXCESS_PRICE * excess - plan.fun / _COST_SCALE, returned)
