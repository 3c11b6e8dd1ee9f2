"""Buckling: of one strut by the column curve, and of the truss as a whole."""

import itertools
from functools import cache

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator, eigsh
from scipy.spatial import ConvexHull

from ..arrays import Floats
from ..linalg import Solve
from ..truss import Truss

MOST_TRIED_AXES = 4
_DENSE_UP_TO = 250


def strut_capacity(squash: Floats, euler: Floats, imperfection: float) -> Floats:
    """χ · squash, by the column curve of EN 1993-1-1."""
    square = squash / euler
    phi = (1 + imperfection * (np.sqrt(square) - 0.2) + square) / 2
    return squash / np.maximum(phi + np.sqrt(np.maximum(phi**2 - square, 0)), 1)


@cache
def enclosing_mixes(axes: int) -> Floats:
    """The corners of a polytope around the unit ball, as rows.

    The whole truss's buckling utilisation is convex in the load, so no load of a case is worse than all of these.
    """
    if axes < 2:
        return np.array([[1.0], [-1.0]]) if axes else np.zeros((1, 0))
    if axes == 2:
        angles = np.arange(24) * np.pi / 12
        points = np.column_stack([np.cos(angles), np.sin(angles)])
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


def whole_buckling(truss: Truss, bar_stiffness: Floats, solve: Solve, trials: Floats) -> tuple[float, Floats]:
    """1 / λ for the least λ at which K + λ K_G turns singular under any row of forces, and its mode's energies."""
    stiffness, elongation = truss.stiffness, truss.stiffness.elongation
    across = np.linalg.svd(truss.directions[:, None])[2][:, 1:]
    sway = sparse.vstack([stiffness.differences(direction) for direction in across.swapaxes(0, 1)], format="csr")
    matrix = (elongation.T * bar_stiffness) @ elongation
    worst, mode = 0.0, np.zeros(stiffness.size)
    for forces in trials[trials.min(axis=1) < 0]:
        softening = (sway.T * np.tile(-forces / truss.lengths, truss.dimension - 1)) @ sway
        if stiffness.size <= _DENSE_UP_TO:
            values, vectors = eigh(softening.toarray(), matrix.toarray(), subset_by_index=[stiffness.size - 1] * 2)
        else:
            inverse, start = LinearOperator(matrix.shape, solve), np.random.default_rng(0).normal(size=stiffness.size)
            # Shifted by 1, so that the accuracy is that of a comparison with 1.
            values, vectors = eigsh(softening + matrix, 1, matrix, Minv=inverse, which="LA", v0=start, tol=1e-7)
            values -= 1
        if values[0] > worst:
            worst, mode = float(values[0]), vectors[:, 0]
    return worst, bar_stiffness * stiffness.stretch(mode) ** 2
