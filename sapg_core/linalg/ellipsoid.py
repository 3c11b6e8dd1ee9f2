"""The largest value of a convex quadratic on the unit ball: the trust-region problem, solved exactly."""

import numpy as np

from ..arrays import Floats

_MOST_STEPS = 60  # Newton's method needs a handful, except near the hard case
_ON_THE_SPHERE = 1 + 1e-14  # a squared length that is 1 but for rounding


def farthest(curvatures: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """The unit vector e that maximises Σ (curvatures · e² + 2 slopes · e), and its multiplier λ.

    The last axis holds the terms, with the curvatures rising, and any others hold separate problems.
    e = slopes / (λ − curvatures). Newton's method on 1 / ‖e‖ climbs to λ from below, and never passes it.
    In the hard case λ is the top curvature, whose own term takes up what is missing of the length.
    """
    gaps = curvatures[..., -1:] - curvatures
    shift = np.max(np.abs(slopes) - gaps, axis=-1, keepdims=True)
    for _ in range(_MOST_STEPS):
        distances = np.where(gaps + shift > 0, gaps + shift, np.inf)
        point = slopes / distances
        square = np.sum(point**2, axis=-1, keepdims=True)
        if not np.any(outside := square > _ON_THE_SPHERE):
            break
        rate = np.sum(point**2 / distances, axis=-1, keepdims=True)
        shift = shift + np.where(outside, (np.sqrt(square) - 1) * square / np.where(outside, rate, 1), 0)
    point[..., -1:] += np.where(shift > 0, 0, np.sqrt(np.maximum(1 - square, 0)))
    return point / np.linalg.norm(point, axis=-1, keepdims=True), (curvatures[..., -1:] + shift)[..., 0]


def worst_mix(matrix: Floats) -> tuple[float, Floats, float]:
    """The maximum of (1, e)ᵀ matrix (1, e) over ‖e‖ ≤ 1, with its e and its multiplier."""
    curvatures, vectors = np.linalg.eigh(matrix[1:, 1:])
    point, multiplier = farthest(curvatures, matrix[0, 1:] @ vectors)
    mix = vectors @ point
    return float(matrix[0, 0] + (2 * matrix[0, 1:] + mix @ matrix[1:, 1:]) @ mix), mix, float(multiplier)
