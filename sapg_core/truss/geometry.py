"""Builders for nodes and bars."""

import math
from collections.abc import Iterable, Sequence, Sized

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ..arrays import HUGE, Floats, Indices, as_floats
from ..errors import InputError, require_count, require_positive
from ..limits import MAX_BARS, MAX_NODE_PAIRS, MAX_NODES, require_within

SAME = 1e-9  # points, lengths and directions are equal if they differ by this share, or less


def grid(shape: Sequence[int], spacing: float | Sequence[float] = 1.0) -> Floats:
    """The nodes of a 2D or 3D grid, `shape` of them along x, y (and z). x varies fastest.

    >>> grid((3, 2), spacing=0.5)[:4].tolist()
    [[0.0, 0.0], [0.5, 0.0], [1.0, 0.0], [0.0, 0.5]]
    """
    if not isinstance(shape, Sequence | np.ndarray) or np.array(shape, dtype=object).ndim != 1:
        raise InputError(f"The grid's shape is {shape!r}. Give its counts of nodes together, as in grid((5, 3)).")
    spacings = np.array(spacing, dtype=object)
    if len(shape) not in (2, 3) or spacings.shape not in ((), (len(shape),)):
        raise InputError(f"The grid's shape is {shape} and its spacing {spacing}. Give 2 or 3 of each.")
    counts = [require_count("A count in the grid's shape", count, least=1) for count in shape]
    require_within(math.prod(counts), MAX_NODES, "nodes", "Use a coarser grid.")
    steps = [require_positive("spacing", step) for step in np.broadcast_to(spacings, len(shape)).tolist()]
    return np.indices(counts[::-1]).reshape(len(shape), -1)[::-1].T * np.array(steps)


def checked_nodes(nodes: ArrayLike, labels: Sequence[str] | None = None) -> Floats:
    """The coordinates as an immutable array, if they are finite and no two nodes coincide."""
    points = as_floats("nodes", nodes)
    if points.ndim != 2 or points.shape[1] not in (2, 3) or len(points) < 2:
        raise InputError(f"nodes has shape {points.shape}. Give two nodes or more, each [x, y] or [x, y, z].")
    require_within(len(points), MAX_NODES, "nodes", "Use fewer.")
    names = range(len(points)) if labels is None else labels
    if not isinstance(names, Sized):
        raise InputError(f"labels is {labels!r}. Give a list, with one for each node.")
    if len(names) != len(points):
        raise InputError(f"There are {len(names)} labels for {len(points)} nodes. Give one for each node.")
    if len(faulty := np.flatnonzero(~(np.abs(points) < HUGE).all(axis=1))):
        node = faulty[0]
        raise InputError(f"Node {names[node]} is at {points[node].tolist()}. Give finite coordinates.", [node])
    distances, neighbours = KDTree(points).query(points, k=2)
    if len(faulty := np.flatnonzero(distances[:, 1] <= SAME * np.ptp(points, axis=0).max())):
        node = faulty[0]
        other = next(index for index in neighbours[node] if index != node)
        raise InputError(
            f"Nodes {names[node]} and {names[other]} coincide at {points[node].tolist()}, so a bar between "
            "them has zero length. Merge them, or move one.",
            [node, other],
        )
    return points


def ground_structure(nodes: ArrayLike, max_bar_length: float | None = None) -> Indices:
    """A bar for every pair of nodes with no third node between them, up to `max_bar_length` if given.

    >>> len(ground_structure(grid((3, 2)))), len(ground_structure(grid((3, 2)), max_bar_length=1.5))
    (13, 11)
    """
    points = checked_nodes(nodes)
    first, second = _pairs(points, max_bar_length)
    if not len(first):
        raise InputError(f"max_bar_length is {max_bar_length:g}, and no two nodes are that close. Raise it.")
    # Point all pairs to one side of a plane that no grid line lies in: then those along a ray are parallel.
    height = points @ np.array([1.0, math.e / 7, math.pi / 23])[: points.shape[1]]
    flipped = height[first] > height[second]
    origin, target = np.where(flipped, second, first), np.where(flipped, first, second)
    offsets = points[target] - points[origin]
    lengths = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
    tolerance = SAME + 4 * np.spacing(np.abs(points).max()) / lengths.min()
    ray = origin
    for cosines in offsets.T / lengths:
        ray = _split_groups(ray, cosines, tolerance)
    nearest = np.full(ray.max() + 1, np.inf)
    np.minimum.at(nearest, ray, lengths)
    kept = lengths == nearest[ray]
    require_within(kept.sum(), MAX_BARS, "bars", "Use fewer nodes, or lower max_bar_length.")
    return np.column_stack(np.divmod(np.sort(first[kept] * len(points) + second[kept]), len(points)))


def _pairs(points: Floats, max_bar_length: float | None) -> tuple[Indices, ...]:
    what, remedy = "pairs of nodes to join", "Use fewer nodes, or set a lower max_bar_length."
    if max_bar_length is None:
        require_within(math.comb(len(points), 2), MAX_NODE_PAIRS, what, remedy)
        return np.triu_indices(len(points), 1)
    reach = require_positive("max_bar_length", max_bar_length) * (1 + SAME)
    tree = KDTree(points)
    require_within((tree.count_neighbors(tree, reach) - len(points)) // 2, MAX_NODE_PAIRS, what, remedy)
    return tuple(tree.query_pairs(reach, output_type="ndarray").T)


def _split_groups(group: Indices, cosines: Floats, tolerance: float) -> Indices:
    """New group numbers, equal where the old ones are and the cosines agree within the tolerance."""
    # One integer key sorts faster than two. Splitting at gaps, unlike rounding, never parts close values.
    resolution = 2**38
    keys = group * (4 * resolution) + (cosines * resolution).astype(np.int64)
    order = keys.argsort()
    split = np.empty_like(group)
    split[order] = np.r_[0, np.cumsum(np.diff(keys[order]) > tolerance * resolution)]
    return split


def unknown_node(place: str, node: object, count: int) -> InputError:
    return InputError(f"{place} names node {node}, which does not exist. Use an index from 0 to {count - 1}.")


def not_an_index(place: str, node: object) -> InputError:
    """For coordinates, a label or anything else that stands where a node's index belongs."""
    if isinstance(node, str):
        remedy = f"If that is its label, use truss.node({node!r})."
    elif isinstance(node, Iterable):
        remedy = "For the node at a point, use truss.nearest_node(x, y). For several nodes, name each on its own."
    else:
        remedy = "That is a whole number, from 0."
    return InputError(f"{place} has {node!r} in place of a node. Give the node's index. {remedy}")


def require_node(place: str, node: object, count: int) -> int:
    if not isinstance(node, int | np.integer) or isinstance(node, bool):
        raise not_an_index(place, node)
    if not 0 <= node < count:
        raise unknown_node(place, node, count)
    return int(node)
