"""Typing errors that leave a truss other than its picture: what they look like, and what to say."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats, Indices
from ..errors import listing, warn

_NEARLY = 1e-3  # of a bar's length: about what rounding to three digits leaves
_MOST_BARS_A_NODE, _MOST_PAIRS = 20, 2_000_000  # beyond these it is a ground structure, which nobody typed
_MOST_PASSED, _MOST_MOVING = 200, 50  # nodes that are looked at. A message names only the first few.
_STRAIGHT = 1e-9 - 1  # the cosine between two bars in one line


def warn_of_passed_nodes(nodes: Floats, bars: Indices, labels: Sequence[str]) -> None:
    """Name the nodes that lie on a bar without being joined to it."""
    if len(bars) > _MOST_BARS_A_NODE * len(nodes):
        return
    starts, offsets = nodes[bars[:, 0]], nodes[bars[:, 1]] - nodes[bars[:, 0]]
    lengths, tree = np.linalg.norm(offsets, axis=1), KDTree(nodes)
    balls = starts + offsets / 2, lengths * (0.5 - _NEARLY)
    counts = tree.query_ball_point(*balls, return_length=True)
    if not 0 < counts.sum() <= _MOST_PAIRS:
        return
    some = np.flatnonzero(counts)
    bar, node = np.repeat(some, counts[some]), np.concatenate(tree.query_ball_point(balls[0][some], balls[1][some]))
    directions = offsets / lengths[:, None]
    reach = nodes[node] - starts[bar]
    aside = np.linalg.norm(reach - directions[bar] * np.sum(reach * directions[bar], axis=1)[:, None], axis=1)
    near = np.flatnonzero(aside <= _NEARLY * lengths[bar])[:_MOST_PASSED]
    # A node with a bar of its own along the line is part of a chain, which the long bar overlaps on purpose.
    passed = [
        f"node {labels[at]} lies on the bar from {labels[bars[on, 0]]} to {labels[bars[on, 1]]}"
        for on, at in zip(bar[near], node[near], strict=True)
        if not np.any(np.abs(directions[(bars == at).any(axis=1)] @ directions[on]) > 1 - _NEARLY / 10)
    ]
    if passed:
        warn(f"Not joined: {listing(passed)}. The bar passes by. If they should be joined, split the bar at the node.")


def remedy_for_near_miss(nodes: Floats, bars: Indices, labels: Sequence[str], moving: Indices) -> str:
    """What to do about a mechanism that looks like a mistyped coordinate. Empty if it looks like none."""
    distances, neighbours = KDTree(nodes).query(nodes[moving], k=2)
    size = np.ptp(nodes, axis=0).max()
    for node, other, distance in zip(moving[:_MOST_MOVING], neighbours[:, 1], distances[:, 1], strict=False):
        ends = _joined_to(bars, node)
        offsets = nodes[ends] - nodes[node]
        lengths = np.linalg.norm(offsets, axis=1)
        if other not in ends and distance < min(_NEARLY * size, lengths.min() / 100):
            return (
                f"Nodes {labels[node]} and {labels[other]} are only {distance:.2g} apart, and not joined. "
                "If they are one point, merge them."
            )
        if len(ends) == 2 and offsets[0] @ offsets[1] < _STRAIGHT * lengths.prod():
            return (
                f"Node {labels[node]} lies between two bars in a straight line. If no load acts there, join them into "
                f"one bar from {labels[ends[0]]} to {labels[ends[1]]}, and remove the node. Otherwise brace it."
            )
    return ""


def _joined_to(bars: Indices, node: int) -> Indices:
    return bars[:, ::-1][bars == node]
