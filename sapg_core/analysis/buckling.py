"""Buckling of the truss as a whole, by linear theory."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import cholesky, eigh, solve_triangular
from scipy.sparse.linalg import LinearOperator, eigsh

from ..arrays import Floats
from ..linalg import Solve
from ..truss import Truss

_DENSE_UP_TO = 250  # free directions: with more, the sparse solver is quicker
_ACCURACY = 1e-7  # of the sparse eigenvalue, which is far finer than any figure that is shown


def whole_buckling(truss: Truss, bar_stiffness: Floats, solve: Solve, trials: Floats) -> tuple[float, Floats]:
    """1 / λ for the least λ at which K + λ K_G turns singular under any row of forces, and its mode's energies."""
    stiffness, elongation = truss.stiffness, truss.stiffness.elongation
    across = np.linalg.svd(truss.directions[:, None])[2][:, 1:]
    sway = sparse.vstack([stiffness.differences(direction) for direction in across.swapaxes(0, 1)], format="csr")
    matrix = (elongation.T * bar_stiffness) @ elongation
    softenings = np.tile(-trials[trials.min(axis=1) < 0] / truss.lengths, truss.dimension - 1)
    if not len(softenings):
        return 0.0, np.zeros(len(truss.bars))
    if stiffness.size <= _DENSE_UP_TO:
        modes = _dense_modes(matrix.toarray(), sway.toarray(), softenings)
    else:
        modes = _sparse_modes(matrix, solve, sway, softenings)
    worst, mode = max([(0.0, np.zeros(stiffness.size)), *modes], key=lambda pair: pair[0])
    return worst, bar_stiffness * stiffness.stretch(mode) ** 2


def _dense_modes(matrix: Floats, sway: Floats, softenings: Floats) -> Iterator[tuple[float, Floats]]:
    """One factor of K serves every trial."""
    lower = cholesky(matrix, lower=True)
    reduced = solve_triangular(lower, sway.T, lower=True)
    for softening in softenings:
        values, vectors = eigh((reduced * softening) @ reduced.T, subset_by_index=[len(matrix) - 1] * 2)
        yield float(values[0]), solve_triangular(lower, vectors[:, 0], lower=True, trans="T")


def _sparse_modes(matrix: Any, solve: Solve, sway: Any, softenings: Floats) -> Iterator[tuple[float, Floats]]:
    inverse, start = LinearOperator(matrix.shape, solve), np.random.default_rng(0).normal(size=matrix.shape[0])
    for softening in softenings:
        shifted = (sway.T * softening) @ sway + matrix  # so that the accuracy is that of a comparison with 1
        values, vectors = eigsh(shifted, 1, matrix, Minv=inverse, which="LA", v0=start, tol=_ACCURACY)
        yield float(values[0]) - 1, vectors[:, 0]
