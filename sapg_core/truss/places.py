"""Nodes by where they are."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import NoNodeError


def nodes_along(name: str, nodes: Floats, start: ArrayLike, end: ArrayLike, tolerance: float = 1e-6) -> list[int]:
    """Those on a line, or the one at a point. The tolerance is a part of the truss's size."""
    first, last = np.array([start, end], dtype=float)
    way = np.clip((nodes - first) @ (last - first) / (np.sum((last - first) ** 2) or 1), 0, 1)
    distances = np.linalg.norm(nodes - first - np.outer(way, last - first), axis=1)
    near, is_point = distances <= tolerance * np.ptp(nodes, axis=0).max(), np.array_equal(first, last)
    if not near.any():
        place = first.tolist() if is_point else [first.tolist(), last.tolist()]
        nearest = nodes[distances.argmin()].round(9).tolist()
        raise NoNodeError(f"{name} is at {place}, where there is no node. The nearest is at {nearest}.")
    return [int(distances.argmin())] if is_point else np.flatnonzero(near).tolist()
