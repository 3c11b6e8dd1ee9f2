"""Where nodes may go, and whether a changed layout could be built."""

from typing import NamedTuple

import numpy as np

from ...arrays import NOISE, TINY, Flags, Floats, Indices
from ..model import Layout, Specification, Statics

_CLEARANCE = 0.01  # between a node and a member that passes it, as a part of the member's length
_SHORTEST = 0.01  # of the truss's size: a shorter member would be all joint
_RIGID = 0.01  # the members' stretch over their swing, in the softest motion: with more, it is no near mechanism
_NO_LESS_RIGID, _MECHANISM = 0.99, 1e-4  # of the rigidity before a change, and a rigidity that never does
_INDEPENDENT = 0.2  # the sine between a normal and those before it. With less, a box along them is a sliver.


class MoveLimits(NamedTuple):
    """The free nodes may move by axes @ q, for q between low and high."""

    movable: Indices
    axes: Floats  # (movable, dimension, dimension)
    low: Floats  # (movable, dimension)
    high: Floats

    def moved(self, points: Floats, steps: Floats) -> Floats:
        points = np.array(points)
        points[self.movable] += np.einsum("ndk,nk->nd", self.axes, steps.reshape(self.low.shape))
        return points

    def slopes(self, statics: Statics, by_member: Floats) -> Floats:
        """From slopes by geometry, (…, members, dimension), to slopes by q."""
        by_node = statics.incidence[:, self.movable].T @ by_member
        return np.einsum("...nd,ndk->...nk", by_node, self.axes).reshape(*by_member.shape[:-2], self.low.size)


def move_limits(spec: Specification, layout: Layout, reach: Floats) -> MoveLimits:
    """A box of about each node's reach, skewed to lie along the nearest faces, so that a node can slide along them."""
    region, dimension = spec.region, layout.points.shape[1]
    staying = spec.staying
    movable = np.flatnonzero([node not in staying for node in layout.nodes.tolist()] & (reach > 0))
    points, reach = layout.points[movable], reach[movable, None]
    rows, high = np.tile(np.eye(dimension), (len(points), 1, 1)), np.repeat(reach, dimension, axis=1)
    low = -high
    depths = np.sum(region.faces[:, 0] * region.normals, axis=1) - points @ region.normals.T
    apart = np.maximum(region.faces.min(axis=1) - points[:, None], points[:, None] - region.faces.max(axis=1)).max(
        axis=2
    )
    near = (depths > -NOISE * spec.size) & (np.maximum(depths, apart) < reach)
    for node in np.flatnonzero(near.any(axis=1)):
        normals, depth = region.normals[near[node]], np.maximum(depths[node, near[node]], 0)
        rows[node] = _independent(np.vstack([normals[np.argsort(depth)], np.eye(dimension)]))
        cosines = rows[node] @ normals.T
        high[node] = np.where(cosines > 1 - NOISE, depth, reach[node]).min(axis=1)
        low[node] = -np.where(cosines < NOISE - 1, depth, reach[node]).min(axis=1)
    return MoveLimits(movable, np.linalg.inv(rows).astype(float), low, high)


def _independent(vectors: Floats) -> Floats:
    """The first unit vectors that span the space well."""
    chosen, rest = [], vectors
    for _ in range(vectors.shape[1]):
        sizes = np.sqrt(np.einsum("ij,ij->i", rest, rest))
        chosen.append(first := int((sizes > _INDEPENDENT).argmax()))
        rest = rest - np.outer(rest @ rest[first], rest[first]) / sizes[first] ** 2
    return vectors[chosen]


def misplaced(spec: Specification, layout: Layout, before: Layout) -> Flags:
    """The nodes of members that have come to leave the region, to graze a node, or to be very short."""
    was = dict(zip(before.nodes.tolist(), before.points.tolist(), strict=True))
    moved = np.array(
        [was.get(node) != point for node, point in zip(layout.nodes.tolist(), layout.points.tolist(), strict=True)]
    )
    old_pairs = {*before.pairs, *(pair[::-1] for pair in before.pairs)}
    changed = np.any(moved[layout.ends], axis=1) | np.array([pair not in old_pairs for pair in layout.pairs])
    lengths = layout.lengths
    faulty = changed & (lengths < min(_SHORTEST * spec.size, before.lengths.min()))
    faulty[changed] |= ~spec.has_room_for(layout.points, layout.ends[changed])

    grazed = grazes(layout.points, layout.ends) & (changed[:, None] | moved)
    nodes = grazed.any(axis=0)
    nodes[layout.ends[faulty | grazed.any(axis=1)]] = True
    return nodes


def grazes(points: Floats, ends: Indices) -> Flags:
    """(members, nodes): whether the member passes the node too closely."""
    offsets, reach = points[ends[:, 1]] - points[ends[:, 0]], points - points[ends[:, :1]]
    squares = np.maximum(np.sum(offsets**2, axis=1), TINY)[:, None]
    along = np.clip(np.einsum("jnd,jd->jn", reach, offsets) / squares, 0, 1)
    grazed = np.sum((reach - along[:, :, None] * offsets[:, None]) ** 2, axis=2) < _CLEARANCE**2 * squares
    grazed[np.arange(len(ends))[:, None], ends] = False
    return grazed


def taken_back(spec: Specification, layout: Layout, before: Layout) -> tuple[Layout, Flags]:
    """The layout with its misplaced nodes where they were before, and which those are."""
    returned = np.zeros(len(layout.nodes), dtype=bool)
    while (fresh := misplaced(spec, layout, before) & ~returned).any():
        returned |= fresh
        layout = layout._replace(points=np.where(returned[:, None], before.points, layout.points))
    return layout, returned


def is_rigid(spec: Specification, layout: Layout, before: Layout) -> bool:
    """Whether it is well clear of being a mechanism, or at least no nearer to one than before."""
    rigidity = Statics(spec, layout).rigidity()
    return rigidity >= _RIGID or rigidity >= max(_NO_LESS_RIGID * Statics(spec, before).rigidity(), _MECHANISM)
