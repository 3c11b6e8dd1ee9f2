"""The blocks. Each takes an affine expression z with n entries, and states its smoothing and its constants.

A smoothing lies at most beta·mu below its function, and its gradient in z is (L′ + L / mu)-Lipschitz.
h_w is Huber's function of the width w: t² / 2w where |t| ≤ w, and |t| − w / 2 beyond.
"""

import math
from typing import Never

import numpy as np
from scipy.special import expit

from ...arrays import TINY, Floats
from ...errors import InputError, require_positive
from ..sets import Box, L1Ball, Simplex, Spectraplex
from ..smoothing import smooth_max, smooth_max_eigenvalue
from .affine import Affine, refuse_array_of_expressions
from .objective import LINEAR, Function, Objective, Term


def absolute(z: Affine) -> Objective:
    """|z|, of one number. It is smoothed as h_mu(z), with beta = 1/2 and L = 1.

    >>> optimize.absolute(optimize.variable(2).sum() - 5)([1, 2])
    2.0
    """
    if _size(z) != 1:
        raise InputError(f"absolute takes one number, but this has the shape {z.shape}. For their sum, use norm1.")
    return norm1(z)


def norm1(z: Affine) -> Objective:
    """Σ |z_i|. It is smoothed as Σ h_w(z_i) with w = mu / n, so beta = 1/2 and L = n.

    >>> optimize.norm1(optimize.variable(2))([3, -4])
    7.0
    """
    n = _size(z)

    def smoothed(values: Floats, mu: float) -> tuple[float, Floats]:
        return _huber(values, mu / n, -1.0)

    return _block(z, Function("norm1", smoothed, beta=0.5, L=n, project_dual=Box(-1, 1).project))


def hinge(z: Affine) -> Objective:
    """Σ max(z_i, 0). It is smoothed as Σ h_w(max(z_i, 0)) with w = mu / n, so beta = 1/2 and L = n.

    >>> optimize.hinge(1 - optimize.variable(2))([3, -4])
    5.0
    """
    n = _size(z)

    def smoothed(values: Floats, mu: float) -> tuple[float, Floats]:
        return _huber(values, mu / n, 0.0)

    return _block(z, Function("hinge", smoothed, beta=0.5, L=n, project_dual=Box(0, 1).project))


def norm2(z: Affine, axis: int | None = None) -> Objective:
    """√(Σ z_i²); with an axis, the sum of the m norms along it, as in a group lasso or total variation.

    Each norm r is smoothed as h_w(r) with w = mu / m, so beta = 1/2 and L = m.

    >>> optimize.norm2(optimize.variable(2))([3, -4])
    5.0
    >>> optimize.norm2(optimize.variable(2, 2), axis=1)([[3, -4], [0, 1]])
    6.0
    """
    if _size(z) and axis is not None and not -len(z.shape) <= axis < len(z.shape):
        raise InputError(f"An expression of shape {z.shape} has no axis {axis}. Give another, or none.")
    m = 1 if axis is None else z.size // z.shape[axis]

    def smoothed(values: Floats, mu: float) -> tuple[float, Floats]:
        norms = np.sqrt(np.sum(values * values, axis, keepdims=True))
        value, slopes = _huber(norms, mu / m, 0.0)
        return value, values * (slopes / np.maximum(norms, TINY))

    def project_dual(slopes: Floats) -> Floats:
        return slopes / np.maximum(np.sqrt(np.sum(slopes * slopes, axis, keepdims=True)), 1.0)

    return _block(z, Function("norm2", smoothed, beta=0.5, L=m, project_dual=project_dual))


def norm_max(z: Affine) -> Objective:
    """max |z_i|. It is smoothed as `smooth_max` of z and −z, with beta = log 2n and L = 1.

    >>> optimize.norm_max(optimize.variable(2))([3, -4])
    4.0
    """
    n = _size(z)

    def smoothed(values: Floats, mu: float) -> tuple[float, Floats]:
        value, weights = smooth_max(np.concatenate([values, -values], axis=None), mu)
        return value, (weights[:n] - weights[n:]).reshape(z.shape)

    return _block(z, Function("norm_max", smoothed, beta=math.log(2 * n), L=1.0, project_dual=L1Ball().project))


def maximum(z: Affine, *others: Never) -> Objective:
    """max z_i. It is smoothed as mu·log(mean(exp(z_i / mu))), with beta = log n and L = 1/2.

    >>> optimize.maximum(optimize.variable(2))([3, -4])
    3.0
    """
    if others:
        raise InputError("maximum takes one expression, and gives its largest entry. For Σ max(z_i, 0), use hinge(z).")

    def smoothed(values: Floats, mu: float) -> tuple[float, Floats]:
        value, weights = smooth_max(np.ravel(values), mu)
        return value, weights.reshape(z.shape)

    return _block(z, Function("maximum", smoothed, beta=math.log(_size(z)), L=0.5, project_dual=Simplex().project))


def max_eigenvalue(z: Affine) -> Objective:
    """λmax of a symmetric m × m matrix. It is smoothed as `smooth_max` of the eigenvalues: beta = log m and L = 1/2.

    >>> pauli = np.dstack([[[1, 0], [0, -1]], [[0, 1], [1, 0]]])
    >>> round(optimize.max_eigenvalue(pauli @ optimize.variable(2))([3, -4]), 12)
    5.0
    """
    if _size(z) and (len(z.shape) != 2 or z.shape[0] != z.shape[1]):
        raise InputError(f"max_eigenvalue takes a square matrix, but this has the shape {z.shape}. Reshape it.")
    beta, slopes = math.log(z.shape[0]), Spectraplex()
    return _block(z, Function("max_eigenvalue", smooth_max_eigenvalue, beta=beta, L=0.5, project_dual=slopes.project))


def linear(z: Affine) -> Objective:
    """Σ z_i. It needs no smoothing.

    >>> optimize.linear([2, 1] @ optimize.variable(2))([3, -4])
    2.0
    """
    _size(z)
    return _block(z, LINEAR)


def least_squares(z: Affine) -> Objective:
    """Σ z_i² / 2. It is smooth, with L′ = 1.

    >>> optimize.least_squares(optimize.variable(2))([3, -4])
    12.5
    """
    _size(z)
    return _block(z, Function("least_squares", lambda r, _: (float(np.vdot(r, r)) / 2, r), L_prime=1.0))


def huber(z: Affine, delta: float = 1.0) -> Objective:
    """Σ z_i² / 2 where |z_i| ≤ delta, and delta (|z_i| − delta / 2) beyond. It is smooth, with L′ = 1.

    >>> optimize.huber(optimize.variable(2), delta=3)([3, -4])
    12.0
    """
    _size(z)
    width = require_positive("delta", delta)
    return width * _block(z, Function("huber", lambda values, _: _huber(values, width, -1.0), L_prime=1 / width))


def logistic(z: Affine) -> Objective:
    """Σ log(1 + exp(z_i)). It is smooth, with L′ = 1/4.

    >>> round(optimize.logistic(optimize.variable(2))([0, 0]), 4)
    1.3863
    """
    _size(z)
    return _block(z, Function("logistic", lambda t, _: (float(np.logaddexp(0, t).sum()), expit(t)), L_prime=0.25))


def _huber(values: Floats, width: float, lowest_slope: float) -> tuple[float, Floats]:
    """The largest Σ (u z − width u² / 2) over slopes u up to 1, and the slopes that reach it."""
    slopes = np.clip(values / width if width else np.sign(values), lowest_slope, 1.0)
    return float(np.vdot(slopes, values - width / 2 * slopes)), slopes


def _size(z: Affine) -> int:
    if not isinstance(z, Affine):
        refuse_array_of_expressions(z)
        fault = (
            "is an objective. Blocks add and scale, but do not nest."
            if isinstance(z, Objective)
            else f"is of the type {type(z).__name__}. Start from x = variable(n)."
        )
        raise InputError(f"A block takes an affine expression, such as A @ x - b, but this {fault}")
    if not z.size:
        raise InputError("The expression has no entries. Check its indices.")
    return z.size


def _block(z: Affine, function: Function) -> Objective:
    return Objective((Term(1.0, function, z),))
