"""A check of a user's own gradient against finite differences."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import as_floats
from ..errors import InputError, require_count, require_positive
from .problem import SmoothedProblem


def check_gradient(problem: SmoothedProblem, x: ArrayLike, mu: float, directions: int = 8) -> float:
    """The relative error of the gradient of f_mu at x: below 1e-6 if it is right, above 1e-3 if not.

    Slopes along seeded random directions are compared with central differences, at the best of several
    step lengths. Each coordinate moves in proportion to its size, so positive entries stay positive.
    """
    point = as_floats("x", x)
    gradient = np.asarray(problem.smoothed(point, require_positive("mu", mu))[1])
    if gradient.shape != point.shape:
        raise InputError(f"The gradient has shape {gradient.shape}. Return the shape of x, {point.shape}.")
    sizes = np.where(point == 0, np.abs(point).max() or 1.0, np.abs(point))
    moves = sizes * np.random.default_rng(0).uniform(-1, 1, (require_count("directions", directions, 1), len(point)))
    claimed = moves @ gradient

    def error(step: float) -> float:
        ahead = np.array([problem.smoothed(point + step * move, mu)[0] for move in moves])
        behind = np.array([problem.smoothed(point - step * move, mu)[0] for move in moves])
        measured = (ahead - behind) / (2 * step)
        scale = max(np.linalg.norm(measured), np.linalg.norm(claimed))
        return float(np.linalg.norm(measured - claimed) / scale) if scale else 0.0

    return min(error(step) for step in (1e-3, 1e-4, 1e-5, 1e-6, 1e-7))
