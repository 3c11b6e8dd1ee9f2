"""What makes a truss look drawn on purpose: level and upright members, straight chords, and repeated lengths."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from ...arrays import Floats
from ...truss import corners
from ..model import Layout, Specification, Statics

EXACT = 1e-7  # a deviation that is rounding
_STRAIGHT = 179.5  # degrees between two members that the eye takes for one line


class Regularities(NamedTuple):
    """A row for each that a layout could have. Deviations are angles in radians, or differences over lengths."""

    deviations: Floats
    by_geometry: Floats  # (rows, members, dimension): their slopes
    keys: list[tuple[object, ...]]  # by which they are known again after a move


def regularities(statics: Statics, within: float) -> Regularities:
    """Those that it misses by less than that."""
    lengths, directions, layout = statics.lengths, statics.directions, statics.layout
    unit = np.eye(directions.shape[1])
    turning = (unit - directions[:, :, None] * directions[:, None]) / lengths[:, None, None]  # of a direction
    rows: list[tuple[float, dict[int, Floats], tuple[object, ...]]] = []
    for member, axis in np.argwhere(np.abs(directions) < within).tolist():
        rows.append((directions[member, axis], {member: turning[member, axis]}, ("square", member, axis)))

    found = corners(layout.points, layout.ends)
    for corner in np.flatnonzero(np.radians(180 - found.degrees) < max(within, 100 * EXACT)):
        pair, outwards = found.members[corner].tolist(), found.outwards[corner]
        signs = np.where(layout.ends[pair, 0] == found.joints[corner], 1, -1)
        for axis in np.argsort(np.abs(outwards[0]).round(3), kind="stable")[:-1].tolist():
            slopes = {member: sign * turning[member, axis] for member, sign in zip(pair, signs, strict=True)}
            rows.append((outwards[:, axis].sum(), slopes, ("straight", *pair, axis)))

    for joint in range(len(layout.nodes)):
        members = np.flatnonzero(statics.incidence[:, joint])
        ratios = np.log(lengths[members, None] / lengths[members])
        for at, other in np.argwhere(np.triu(np.abs(ratios) < within, 1)):
            one, two = members[[at, other]].tolist()
            slopes = {one: directions[one] / lengths[one], two: -directions[two] / lengths[two]}
            rows.append((ratios[at, other], slopes, ("equal", one, two)))

    by_geometry = np.zeros((len(rows), *directions.shape))
    for row, (_, slopes, _) in enumerate(rows):
        by_geometry[row, list(slopes)] = list(slopes.values())
    return Regularities(np.array([row[0] for row in rows]), by_geometry, [row[2] for row in rows])


def irregular_joints(spec: Specification, layout: Layout) -> int:
    """The free nodes within a plane truss's outline through which no line of members runs straight."""
    if layout.points.shape[1] == 3 or len(layout.nodes) < 4:
        return 0
    found = corners(layout.points, layout.ends)
    plain = {*found.joints[found.degrees > _STRAIGHT], *ConvexHull(layout.points, qhull_options="QJ").vertices}
    return sum(node not in spec.staying for place, node in enumerate(layout.nodes.tolist()) if place not in plain)
