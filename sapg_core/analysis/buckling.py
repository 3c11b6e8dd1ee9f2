"""Buckling of the truss as a whole, by linear theory."""

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator, eigsh

from ..arrays import Floats
from ..linalg import Solve
from ..truss import Truss

_DENSE_UP_TO = 250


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
