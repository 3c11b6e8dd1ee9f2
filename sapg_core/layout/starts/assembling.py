"""From nodes and preferred members to a layout that keeps the rules and stands by itself."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from ...analysis import ANGLE_ROUNDING
from ...arrays import Flags, Floats, Indices
from ...truss import corners, crossing_pairs, way_along
from ..model import EXACTLY, Layout, LayoutGraph, Specification, Statics
from ..rules import PASSING_CLEARANCE, grazes, keeps_rules

_NEIGHBOURS = 14  # of a node, to which a member may be added beside the preferred ones
_MOST_REMOVALS = 12
_HOLDS = 0.02  # how much a new member must stretch in a unit mechanism, to count as holding it
_ROUNDING = 1e-6  # of a node's travel in a unit mechanism
_AS_NEAR = 1 + 1e-9  # so that of two neighbours that are mirror images, both are taken


def assembled(spec: Specification, points: Floats, preferred: Indices) -> Layout | None:
    """Kept lines go first, then the preferred members in their order, then the shortest that stop a mechanism.

    Each comes with its images, and only if it keeps the rules. A free node that cannot be held is given up.
    The points must be symmetric, and have the problem's loaded nodes and the ends of its kept lines among them.
    """
    for _ in range(_MOST_REMOVALS):
        frame = spec.layout_on(points, _candidates(spec, points, preferred))
        is_wished = np.isin(_keys(frame.ends, len(points)), _keys(_wanted(spec, points, preferred), len(points)))
        chosen, travel = _chosen(spec, frame, is_wished)
        if travel is None:
            layout = LayoutGraph(spec, frame.with_members(chosen)).layout(EXACTLY)
            return layout if len(layout.areas) and keeps_rules(spec, layout) else None
        travel[np.isin(frame.nodes, list(spec.needed))] = 0
        if travel.max() < _ROUNDING:
            return None
        stays = travel < travel.max() * (1 - _ROUNDING)  # its images move as far
        points, preferred = points[stays], (np.cumsum(stays) - 1)[preferred[stays[preferred].all(axis=1)]]
    return None


def split_at_nodes(points: Floats, ends: Indices) -> Indices:
    """With a chain in place of each member that runs through other nodes, and with each member once."""
    pairs = [pair for a, b in ends.tolist() if a != b for pair in _chain(points, points[[a, b]])]
    return np.array(list(dict.fromkeys(pairs)), dtype=np.intp).reshape(-1, 2)


def _chain(points: Floats, line: Floats) -> Iterator[tuple[int, int]]:
    way = way_along(points, line)
    on_it = np.argsort(way)[: np.count_nonzero(~np.isnan(way))].tolist()
    return ((min(pair), max(pair)) for pair in itertools.pairwise(on_it))


def _keys(ends: Indices, count: int) -> Indices:
    return ends.min(axis=1) * count + ends.max(axis=1)


def _wanted(spec: Specification, points: Floats, preferred: Indices) -> Indices:
    kept = [pair for line in spec.rules.keep for pair in _chain(points, line)]
    return np.vstack([np.array(kept, dtype=np.intp).reshape(-1, 2), split_at_nodes(points, preferred)])


def _candidates(spec: Specification, points: Floats, preferred: Indices) -> Indices:
    """In the order in which they are tried."""
    distances, nearest = KDTree(points).query(points, len(points))
    is_near = distances <= distances[:, min(_NEIGHBOURS, len(points) - 1), None] * _AS_NEAR
    near = np.column_stack([np.nonzero(is_near)[0], nearest[is_near]])
    near = near[np.argsort(np.round(distances[is_near] / spec.size, 9), kind="stable")]
    ends = np.sort(np.vstack([_wanted(spec, points, preferred), near[near[:, 0] != near[:, 1]]]), axis=1)
    ends = ends[np.sort(np.unique(_keys(ends, len(points)), return_index=True)[1])]
    return ends[spec.has_room_for(points, ends) & ~grazes(points, ends).any(axis=1)]


def _chosen(spec: Specification, frame: Layout, is_wished: Flags) -> tuple[list[int], Floats | None]:
    """The members that are taken. If they are a mechanism, also how far each node moves in it."""
    statics, clashes = Statics(spec, frame), _clashes(spec, frame)
    images = [mirror.member_images(frame.points, frame.ends) for mirror in spec.rules.symmetry]
    motions = np.eye(statics.elongation.shape[1])  # columns: those that stretch no member so far
    chosen: set[int] = set()
    for member in range(len(frame.ends)):
        orbit = [member]
        for known in orbit:
            orbit += {int(image[known]) for image in images} - set(orbit)
        is_free = member not in chosen and -1 not in orbit and not clashes[member] & (chosen | set(orbit))
        if is_free and (is_wished[member] or np.linalg.norm(statics.elongation[member] @ motions) > _HOLDS):
            chosen.update(orbit)
            if motions.size:
                _, stretches, turned = np.linalg.svd(statics.elongation[orbit] @ motions)
                motions = motions @ turned[np.count_nonzero(stretches > _HOLDS / 10) :].T
    return sorted(chosen), np.linalg.norm(statics.scatter(motions), axis=(0, 2)) if motions.size else None


def _clashes(spec: Specification, frame: Layout) -> list[set[int]]:
    """For each member, those that the rules do not allow beside it."""
    found = corners(frame.points, frame.ends)
    pairs = found.members[found.degrees < spec.rules.least_angle - ANGLE_ROUNDING / 2]
    if not spec.rules.crossings:
        pairs = np.vstack([pairs, crossing_pairs(frame.points, frame.ends, PASSING_CLEARANCE)])
    clashes: list[set[int]] = [set() for _ in frame.ends]
    for one, other in pairs.tolist():
        clashes[one].add(other)
        clashes[other].add(one)
    return clashes
