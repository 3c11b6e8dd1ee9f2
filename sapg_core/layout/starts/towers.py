"""The braced towers that fit a problem in 3D: legs, a ring at each level, and a diagonal in each face."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from ...arrays import Floats
from ..model import SAME_PLACE, Specification
from .pattern import Pattern

# Which ways a face's diagonals lean, by its storey and its place around the tower.
_BRACINGS: tuple[Callable[[int, int], tuple[int, ...]], ...] = (
    lambda storey, face: ((storey + face) % 2,),
    lambda storey, face: (storey % 2,),
    lambda storey, face: (face % 2,),
    lambda storey, face: (0, 1),
)
_FIRST_ANGLE = 0.1  # radians, added so that a leg on the x axis is always first, however it is rounded


def towers(spec: Specification) -> Iterator[Pattern]:
    """Along the problem's longest axis, with its levels at those of the problem's nodes: all, or every few."""
    nodes = spec.problem.truss.nodes
    axis = int(np.ptp(nodes, axis=0).argmax())
    heights = np.round(nodes[:, axis] / (SAME_PLACE * spec.size))
    rings = {height: _ring(nodes[heights == height], axis) for height in np.unique(heights)}
    legs = np.bincount([len(ring) for ring in rings.values()]).argmax()
    levels = [height for height, ring in rings.items() if len(ring) == legs]
    if legs < 3 or len(levels) < 3:
        return
    needed = set(heights[list(spec.anchors)])
    choices = (
        tuple(height for at, height in enumerate(levels) if at % stride == 0 or height in needed)
        for stride in (1, 2, 3)
    )
    for chosen, bracing in itertools.product(dict.fromkeys(choices), _BRACINGS):
        points = np.vstack([rings[height] for height in chosen])
        number = np.arange(len(points)).reshape(-1, legs)
        following = np.roll(number, -1, axis=1)
        ends: list[tuple] = [
            *zip(number[:-1].flat, number[1:].flat, strict=True),
            *zip(number.flat, following.flat, strict=True),
        ]
        for storey, face in np.ndindex(len(chosen) - 1, legs):
            lower, upper = (storey, face), (storey + 1, face)
            leaning = (number[lower], following[upper]), (following[lower], number[upper])
            ends += [leaning[way] for way in bracing(storey, face)]
        yield Pattern("braced tower", points, np.array(ends))


def _ring(points: Floats, axis: int) -> Floats:
    """The corners of a level, in order around it."""
    flat = np.delete(points, axis, axis=1)
    try:
        outer = ConvexHull(flat).vertices
    except QhullError:  # they are too few, or in a line
        return points[:0]
    offsets = flat[outer] - flat[outer].mean(axis=0)
    return points[outer[np.argsort(np.mod(np.arctan2(offsets[:, 1], offsets[:, 0]) + _FIRST_ANGLE, 2 * np.pi))]]
