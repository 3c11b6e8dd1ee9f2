"""Whether a layout keeps the fabricator's rules, and how its nodes may move so that it goes on doing so."""

from collections.abc import Iterator

import numpy as np

from ...analysis import ANGLE_ROUNDING
from ...arrays import NOISE, Floats
from ...truss import corners, covered_lines, crossing_pairs, way_along
from ..model import Layout, Specification, Statics
from .placement import MoveLimits

PASSING_CLEARANCE = 0.03  # of the shorter of two members that pass each other in 3D, since members have a thickness
_ANGLE_MARGIN, _ANGLE_WATCHED = 0.1, 25.0  # degrees over the limit: what a step aims for, and what it could lose


def keeps_rules(spec: Specification, layout: Layout) -> bool:
    """Those on its shape."""
    rules, points, ends = spec.rules, layout.points, layout.ends
    if rules.least_angle and corners(points, ends).degrees.min(initial=180) < rules.least_angle - ANGLE_ROUNDING / 2:
        return False
    if rules.keep and not covered_lines(points, ends, np.array(rules.keep)).all():
        return False
    if any(np.any(mirror.member_images(points, ends) < 0) for mirror in rules.symmetry):
        return False
    return rules.crossings or not len(crossing_pairs(points, ends, PASSING_CLEARANCE))


def tied_moves(spec: Specification, layout: Layout, box: MoveLimits) -> Floats:
    """Rows whose product with a step must be zero: images move alike, and nodes on a kept line slide along it."""
    count, dimension = layout.points.shape
    by_step: Floats = np.zeros((count, dimension, len(box.movable), dimension))
    by_step[box.movable, :, np.arange(len(box.movable))] = box.axes
    by_step = by_step.reshape(count, dimension, -1)

    def rows() -> Iterator[Floats]:
        for mirror in spec.rules.symmetry:
            yield mirror.turned(np.eye(dimension)) @ by_step - by_step[mirror.node_images(layout.points)]
        for line in spec.rules.keep:
            along = (line[1] - line[0]) / np.linalg.norm(line[1] - line[0])
            yield (np.eye(dimension) - np.outer(along, along)) @ by_step[~np.isnan(way_along(layout.points, line))]

    tied = np.vstack([by_step[:0], *rows()]).reshape(-1, box.low.size or 1)
    return tied[np.abs(tied).max(axis=1, initial=0) > NOISE, : box.low.size]


def angle_limits(statics: Statics, box: MoveLimits) -> tuple[Floats, Floats]:
    """Rows whose product with a step is what a sharp joint loses, in degrees, and how much each can spare."""
    layout, limit = statics.layout, statics.spec.rules.least_angle
    found = corners(layout.points, layout.ends)
    sharp = (found.degrees < limit + _ANGLE_WATCHED) & (limit > 0)
    members, joints = found.members[sharp], found.joints[sharp]
    outwards, degrees = found.outwards[sharp], found.degrees[sharp]
    cosines, sines = np.cos(np.radians(degrees))[:, None, None], np.sin(np.radians(degrees))[:, None, None]
    towards_the_other = (outwards[:, ::-1] - cosines * outwards) / sines
    signs = np.where(layout.ends[members, 0] == joints[:, None], 1.0, -1.0) / statics.lengths[members]
    by_member = np.zeros((len(degrees), *statics.directions.shape))
    by_member[np.arange(len(degrees))[:, None], members] = np.degrees(signs[:, :, None] * towards_the_other)
    return box.slopes(statics, by_member), np.maximum(degrees - limit - _ANGLE_MARGIN, 0)
