"""Which loads of a case are tried, by the checks that have no closed form for the worst."""

import itertools
from functools import cache

import numpy as np
from scipy.spatial import ConvexHull

from ..arrays import Floats

MOST_TRIED_AXES = 4
TRIED_AROUND = 24  # loads on an ellipse
_SCATTERED = 40  # directions in an ellipsoid, each tried both ways
_COVERED = 1e-4  # of the largest force: once no bar could gain more, no further load is chosen


@cache
def enclosing_mixes(axes: int) -> Floats:
    """The corners of a polytope around the unit ball, as rows.

    The whole truss's buckling utilisation is convex in the load, so no load of a case is worse than all of these.
    """
    if axes < 2:
        return np.array([[1.0], [-1.0]]) if axes else np.zeros((1, 0))
    if axes == 2:
        points = _circle(TRIED_AROUND)
    else:
        reach = 2 if axes == 3 else 1
        points = np.array(list(itertools.product(range(-reach, reach + 1), repeat=axes)), dtype=float)
        points = points[np.abs(points).max(axis=1) == reach]
        points /= np.linalg.norm(points, axis=1, keepdims=True)
    return points / -ConvexHull(points).equations[:, -1].max()


def trial_forces(forces: Floats) -> Floats:
    """From a case's bar forces, (bars, 1 + axes), the rows of forces that the whole truss is tried under.

    With many axes that is a single row, with every bar at its most compressed at once, which is safer still.
    """
    steady, axes = forces[:, 0], forces[:, 1:]
    if axes.shape[1] > MOST_TRIED_AXES:
        return (steady - np.linalg.norm(axes, axis=1))[None]
    return steady + enclosing_mixes(axes.shape[1]) @ axes.T


def spread_mixes(forces: Floats, around: int) -> Floats:
    """From the same, rows (1, mix) of loads that are in the case, and far apart.

    An ellipse gets `around` of them, a single axis fewer, and more axes up to twice as many. Those are chosen from
    the loads that are worst for some bar.
    """
    axes = forces[:, 1:]
    if axes.shape[1] == 0:
        mixes = np.zeros((1, 0))
    elif axes.shape[1] == 1:
        mixes = np.linspace(-1, 1, 2 + around // 8)[:, None]
    elif axes.shape[1] == 2:
        mixes = _circle(around)
    else:
        half = _far_apart(axes, around)
        mixes = np.vstack([half, -half])
    return np.column_stack([np.ones(len(mixes)), mixes])


def thorough_mixes(forces: Floats) -> Floats:
    """The same, for a verdict. Three axes or more also get loads in all directions, whatever the bars feel."""
    spread, axes = spread_mixes(forces, TRIED_AROUND), forces.shape[1] - 1
    if axes < 3:
        return spread
    scattered = np.random.default_rng(0).normal(size=(10 * _SCATTERED, axes))
    even = _far_apart(scattered / np.linalg.norm(scattered, axis=1, keepdims=True), _SCATTERED)
    return np.vstack([spread, np.column_stack([np.ones(2 * len(even)), np.vstack([even, -even])])])


def _circle(count: int) -> Floats:
    angles = np.arange(count) * 2 * np.pi / count
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _far_apart(vectors: Floats, most: int) -> Floats:
    """Unit vectors along some of the rows. Each is the row that gains most over those chosen before it."""
    sizes = np.linalg.norm(vectors, axis=1)
    chosen: list[Floats] = []
    missed = sizes
    while len(chosen) < most and missed.max() > _COVERED * sizes.max():
        chosen.append(vectors[missed.argmax()] / sizes[missed.argmax()])
        missed = np.minimum(missed, sizes - np.abs(vectors @ chosen[-1]))
    return np.array(chosen) if chosen else np.eye(1, vectors.shape[1])
