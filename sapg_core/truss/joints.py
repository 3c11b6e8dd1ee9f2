"""How members meet: their angles at joints, where they cross without one, and which lines they follow."""

from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Flags, Floats, Indices

ON_LINE = 4e-4  # of a line's length: a point that is nearer lies on it, as if rounded to a millimetre
_AT_AN_END = 1e-6  # of a member's length
_PARALLEL = 1e-12  # the squared sine between two members: with less, they have no one nearest point


class Corners(NamedTuple):
    """Each pair of members that share a joint."""

    members: Indices  # (corners, 2)
    joints: Indices
    outwards: Floats  # (corners, 2, dimension): each member's direction away from the joint
    degrees: Floats


def corners(points: Floats, ends: Indices) -> Corners:
    offsets = points[ends[:, 1]] - points[ends[:, 0]]
    directions = offsets / np.linalg.norm(offsets, axis=1, keepdims=True)
    order = np.argsort(ends.T.ravel(), kind="stable")  # of the members' first ends, and then their second
    joints = ends.T.ravel()[order]
    pairs = [np.zeros((0, 2), dtype=np.intp)]
    for shift in range(1, np.bincount(joints).max()):
        first = np.flatnonzero(joints[:-shift] == joints[shift:])
        pairs.append(np.column_stack([first, first + shift]))
    places = np.vstack(pairs)
    outwards = np.vstack([directions, -directions])[order[places]]
    cosines = np.clip(np.sum(outwards[:, 0] * outwards[:, 1], axis=1), -1, 1)
    return Corners(order[places] % len(ends), joints[places[:, 0]], outwards, np.degrees(np.arccos(cosines)))


def crossing_pairs(points: Floats, ends: Indices, clearance: float = 1e-3) -> Indices:
    """The pairs of members that meet away from their ends. In 3D they meet within `clearance` of the shorter."""
    start, along = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    margin = clearance * np.linalg.norm(along, axis=1, keepdims=True)
    low, high = np.minimum(start, start + along) - margin, np.maximum(start, start + along) + margin
    boxes = shapely.box(*low.T[:2], *high.T[:2])
    first, second = shapely.STRtree(boxes).query(boxes)
    near = (first < second) & (low[first, -1] <= high[second, -1]) & (low[second, -1] <= high[first, -1])
    first, second = first[near], second[near]
    u, v, w = along[first], along[second], start[second] - start[first]
    uu, uv, vv, uw, vw = (np.einsum("ij,ij->i", x, y) for x, y in ((u, u), (u, v), (v, v), (u, w), (v, w)))
    skew = np.where(uu * vv - uv**2 > _PARALLEL * uu * vv, uu * vv - uv**2, np.inf)
    s, t = (uw * vv - vw * uv) / skew, (uw * uv - vw * uu) / skew
    meet = np.linalg.norm(s[:, None] * u - t[:, None] * v - w, axis=1) < clearance * np.sqrt(np.minimum(uu, vv))
    is_inside = np.maximum(np.abs(s - 0.5), np.abs(t - 0.5)) < 0.5 - _AT_AN_END
    return np.column_stack([first, second])[meet & is_inside]


def way_along(points: Floats, line: Floats, within: float = ON_LINE) -> Floats:
    """For each point on a line, how far along it is, from 0 to 1. Other points get NaN.

    A point is on the line if it is `within` that part of its length.
    """
    offset = line[1] - line[0]
    way = np.clip((points - line[0]) @ offset / (offset @ offset), 0, 1)
    aside = np.sum((points - line[0] - np.outer(way, offset)) ** 2, axis=1)
    return np.where(aside <= within**2 * (offset @ offset), way, np.nan)


def covered_lines(points: Floats, ends: Indices, lines: Floats) -> Flags:
    """Whether members run along each line from end to end."""

    def is_covered(line: Floats) -> bool:
        spans = np.sort(way_along(points, line)[ends], axis=1)
        spans = spans[~np.isnan(spans).any(axis=1)]
        spans = spans[np.argsort(spans[:, 0])]
        reached = np.maximum.accumulate(np.r_[0, spans[:, 1]])
        return bool(np.all(np.r_[spans[:, 0], 1] <= reached + 2 * ON_LINE))

    return np.array([is_covered(line) for line in lines], dtype=bool)
