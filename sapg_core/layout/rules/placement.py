"""Where nodes may go, and whether a changed layout could be built."""

from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Flags, Floats, Indices
from ..drafting import Brief, Layout, Statics

_CLEARANCE = 0.01  # between a node and a member that passes it, as a part of the member's length
_SHORTEST = 0.01  # of the truss's size
_FIRM = 0.01


class Room(NamedTuple):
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


def shortest_members(layout: Layout) -> Floats:
    """At each node."""
    shortest = np.full(len(layout.nodes), np.inf)
    np.minimum.at(shortest, layout.ends, layout.lengths[:, None])
    return shortest


def room_for(brief: Brief, layout: Layout, reach: Floats) -> Room:
    """A box of about each node's reach, skewed to lie along the nearest faces, so that a node can slide along them."""
    region, dimension = brief.region, layout.points.shape[1]
    staying = brief.anchors | brief.braced
    movable = np.flatnonzero([node not in staying for node in layout.nodes.tolist()] & (reach > 0))
    points, reach = layout.points[movable], reach[movable, None]
    rows, high = np.tile(np.eye(dimension), (len(points), 1, 1)), np.repeat(reach, dimension, axis=1)
    low = -high
    depths = np.sum(region.faces[:, 0] * region.normals, axis=1) - points @ region.normals.T
    apart = np.maximum(region.faces.min(axis=1) - points[:, None], points[:, None] - region.faces.max(axis=1)).max(
        axis=2
    )
    near = (depths > -1e-9 * brief.size) & (np.maximum(depths, apart) < reach)
    for node in np.flatnonzero(near.any(axis=1)):
        normals, depth = region.normals[near[node]], np.maximum(depths[node, near[node]], 0)
        rows[node] = _independent(np.vstack([normals[np.argsort(depth)], np.eye(dimension)]))
        cosines = rows[node] @ normals.T
        high[node] = np.where(cosines > 1 - 1e-9, depth, reach[node]).min(axis=1)
        low[node] = -np.where(cosines < 1e-9 - 1, depth, reach[node]).min(axis=1)
    return Room(movable, np.linalg.inv(rows).astype(float), low, high)


def _independent(vectors: Floats) -> Floats:
    """The first unit vectors that span the space well."""
    chosen, rest = [], vectors
    for _ in range(vectors.shape[1]):
        sizes = np.sqrt(np.einsum("ij,ij->i", rest, rest))
        chosen.append(first := int((sizes > 0.2).argmax()))
        rest = rest - np.outer(rest @ rest[first], rest[first]) / sizes[first] ** 2
    return vectors[chosen]


def misplaced(brief: Brief, layout: Layout, before: Layout) -> Flags:
    """The nodes of members that have come to leave the region, to graze a node, or to be very short."""
    was = dict(zip(before.nodes.tolist(), before.points.tolist(), strict=True))
    moved = np.array(
        [was.get(node) != point for node, point in zip(layout.nodes.tolist(), layout.points.tolist(), strict=True)]
    )
    old_pairs = set(before.pairs)
    changed = np.any(moved[layout.ends], axis=1) | np.array([pair not in old_pairs for pair in layout.pairs])
    segments, lengths = layout.points[layout.ends], layout.lengths
    faulty = changed & (lengths < min(_SHORTEST * brief.size, before.lengths.min()))
    faulty[changed] |= ~brief.region.holds(segments[changed])

    offsets, reach = segments[:, 1] - segments[:, 0], layout.points - segments[:, :1]
    squares = np.maximum(lengths**2, 1e-300)[:, None]
    along = np.clip(np.einsum("jnd,jd->jn", reach, offsets) / squares, 0, 1)
    grazed = np.sum((reach - along[:, :, None] * offsets[:, None]) ** 2, axis=2) < _CLEARANCE**2 * squares
    grazed[np.arange(len(lengths))[:, None], layout.ends] = False
    grazed &= changed[:, None] | moved
    nodes = grazed.any(axis=0)
    nodes[layout.ends[faulty | grazed.any(axis=1)]] = True
    return nodes


def taken_back(brief: Brief, layout: Layout, before: Layout) -> tuple[Layout, Flags]:
    """The layout with its misplaced nodes where they were before, and which those are."""
    returned = np.zeros(len(layout.nodes), dtype=bool)
    while (fresh := misplaced(brief, layout, before) & ~returned).any():
        returned |= fresh
        layout = layout._replace(points=np.where(returned[:, None], before.points, layout.points))
    return layout, returned


def is_firm(brief: Brief, layout: Layout, before: Layout) -> bool:
    """Whether it is well clear of being a mechanism, or at least no nearer to one than before."""
    firmness = Statics(brief, layout).firmness()
    return firmness >= _FIRM or firmness >= max(0.99 * Statics(brief, before).firmness(), 1e-4)


def crossings(points: Floats, ends: Indices) -> int:
    """The pairs of members that meet away from their ends, where no joint is."""
    lines = shapely.buffer(shapely.linestrings(points[ends][:, :, :2]), 1e-3 * np.ptp(points), quad_segs=1)
    first, second = shapely.STRtree(lines).query(lines)
    first, second = first[first < second], second[first < second]
    start, along = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    u, v, w = along[first], along[second], start[second] - start[first]
    uu, uv, vv, uw, vw = (np.sum(x * y, axis=1) for x, y in ((u, u), (u, v), (v, v), (u, w), (v, w)))
    skew = np.where(uu * vv - uv**2 > 1e-12 * uu * vv, uu * vv - uv**2, np.inf)
    s, t = (uw * vv - vw * uv) / skew, (uw * uv - vw * uu) / skew
    meet = np.linalg.norm(s[:, None] * u - t[:, None] * v - w, axis=1) < 1e-3 * np.sqrt(np.minimum(uu, vv))
    return int(np.sum(meet & (np.maximum(np.abs(s - 0.5), np.abs(t - 0.5)) < 0.5 - 1e-6)))
