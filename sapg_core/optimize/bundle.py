"""The mean of some planes whose least value on a set is highest, as a bundle method finds it.

Any weights give a valid bound, so nothing here has to be exact.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from ..arrays import Floats

_NEWTON_STEPS = 4
_DIFFERENCE = 1e-3  # of the way that the projected point has moved: the step of the projection's derivative
_DAMPING = 1e-12  # of the Hessian's diagonal, which is singular if there are more planes than unknowns
_HEAVY = 1e3  # times the other rows: the row that makes the weights sum to 1


def best_weights(
    heights: Floats, slopes: Floats, centre: Floats, project: Callable[[Floats], Floats], step: float, weights: Floats
) -> Floats:
    """Improve the weights w of the planes heights + slopes · (x − centre), by Newton's method on

        min over feasible x of  Σ w (height + slope · (x − centre)) + ‖x − centre‖² / (2 step).

    That is concave and differentiable in w, needs only the projection, and tends to the bound as the step grows.
    """
    rows = slopes.reshape(len(slopes), -1)

    def moved(slope: Floats) -> Floats:
        return (project(centre - step * slope.reshape(centre.shape)) - centre).ravel()

    def dual(trial: Floats) -> float:
        move = moved(slope := trial @ rows)
        return float(trial @ heights + slope @ move + move @ move / (2 * step))

    for _ in range(_NEWTON_STEPS):
        move, value = moved(slope := weights @ rows), dual(weights)
        if not move.any():
            break
        differences = rows - slope
        sizes = _DIFFERENCE * np.linalg.norm(move) / (step * np.linalg.norm(differences, axis=1) + _DIFFERENCE**4)
        changes = np.array([moved(slope + size * row) - move for size, row in zip(sizes, differences, strict=True)])
        changes /= sizes[:, None]
        aim = _on_simplex(changes @ changes.T / step, heights + rows @ move - value, weights)
        tried = (weights + 0.3**halving * (aim - weights) for halving in range(8))
        if (better := next((trial for trial in tried if dual(trial) > value), None)) is None:
            break
        weights = better
    return weights


def _on_simplex(hessian: Floats, gradient: Floats, weights: Floats) -> Floats:
    """The weights that maximise gradient · d − dᵀ hessian d / 2, where d is their change."""
    with suppress(np.linalg.LinAlgError, RuntimeError, ValueError):
        damping = _DAMPING * (hessian.diagonal() + np.abs(gradient).max())
        root = np.linalg.cholesky(hessian + np.diag(damping))
        target = root.T @ weights + solve_triangular(root, gradient - gradient @ weights, lower=True)
        heavy = _HEAVY * np.abs(root).max()
        found = nnls(np.vstack([root.T, np.full(len(weights), heavy)]), np.append(target, heavy))[0]
        return found / found.sum()
    return weights
