"""Log-sum-exp smoothings. Over n terms, each lies within mu·log n below the maximum, so beta = log n."""

import math
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dsyevd

from ..arrays import Floats
from ..errors import InputError, NumericalError

_FEW_TERMS = 32  # up to here, plain floats are quicker than NumPy's calls
_ASYMMETRY = 1e-7  # of the largest entry: a linear solve may leave so much, and single precision its own rounding
_NOT_FINITE = "smooth_max got a NaN, or no finite maximum. Check the terms for overflow and for 0 / 0."
_NO_EIGENVALUES = "The matrix has no finite eigenvalues. Check it for overflow and NaN."


@overload
def smooth_max(values: ArrayLike, mu: float) -> tuple[float, Floats]: ...
@overload
def smooth_max(values: ArrayLike, mu: float, axis: int) -> tuple[Floats, Floats]: ...
def smooth_max(values: ArrayLike, mu: float, axis: int | None = None) -> tuple[Any, Floats]:
    """mu·log(mean(exp(values / mu))) and its gradient. With mu = 0: the maximum and a subgradient.

    An array that is not a vector needs an `axis`, and gets a value for each line along it.

    >>> optimize.smooth_max([[1, 3], [5, 2]], 0, axis=1)[0]
    array([3., 5.])
    """
    terms = np.asarray(values)
    if terms.dtype != float:
        terms = _real(terms)
    if not mu >= 0:
        raise InputError(f"mu is {mu}. Give zero or more.")
    if axis is not None:
        return _softmax_along(terms, mu, axis)
    if terms.ndim != 1 or not terms.size:
        raise InputError(
            f"smooth_max got the shape {terms.shape}. Give a vector of one or more terms: values.ravel() for the "
            "largest of all entries, or else an axis."
        )
    if terms.size > _FEW_TERMS:
        value, weights = _softmax_along(terms, mu, 0)
        return float(value), weights
    few, shares = _softmax(terms.tolist(), mu)
    if math.isnan(few):
        raise NumericalError(_NOT_FINITE)
    return few, np.array(shares)


def smooth_max_eigenvalue(matrix: ArrayLike, mu: float) -> tuple[float, Floats]:
    """`smooth_max` of a symmetric or Hermitian matrix's eigenvalues, and its gradient W ⪰ 0, of trace 1.

    A change D of the matrix changes the value by the trace of W D.
    """
    square = np.asarray(matrix)
    if square.ndim != 2 or len(square) != square.shape[1] or not square.size:
        raise InputError(f"The matrix has the shape {square.shape}. Give a square one.")
    size, mirrored = np.abs(square).max(), square.conj().T
    if not math.isfinite(size):
        raise NumericalError(_NO_EIGENVALUES)
    asymmetry = np.abs(square - mirrored)
    if asymmetry.max() > _ASYMMETRY * size * (100 if square.real.dtype == np.float32 else 1):
        i, j = np.unravel_index(asymmetry.argmax(), square.shape)
        raise InputError(
            f"The matrix is neither symmetric nor Hermitian: entry ({i}, {j}) is {square[i, j]:g}, and ({j}, {i}) is "
            f"{square[j, i]:g}. Give (A + Aᵀ) / 2 for its symmetric part, or [[0, A], [Aᵀ, 0]] for its norm."
        )
    eigenvalues, vectors = np.linalg.eigh((square + mirrored) * np.float64(0.5))
    value, weights = smooth_max(eigenvalues, mu)
    return value, (vectors * weights) @ vectors.conj().T


def smooth_max_eigenvalue_root(matrix: Floats, mu: float) -> tuple[float, Floats]:
    """The same for a matrix that is known to be real and symmetric, with the gradient as a factor R of W = R Rᵀ."""
    eigenvalues, vectors, failed = dsyevd(matrix)  # on a 2 × 2, a third of the time of numpy's eigh
    value, weights = _softmax(eigenvalues.tolist(), mu)
    if failed or not math.isfinite(value):
        raise NumericalError(_NO_EIGENVALUES)
    return value, vectors * np.sqrt(weights)


def _real(terms: np.ndarray) -> Floats:
    if terms.dtype.kind == "c":
        raise InputError("smooth_max got complex numbers, which have no maximum. Give their real parts or their sizes.")
    return terms.astype(float)


def _softmax(values: list[float], mu: float) -> tuple[float, list[float]]:
    """On plain floats: most uses have two or three terms. A NaN among them gives a NaN."""
    largest = max(values)
    if mu == 0:
        weights = [0.0] * len(values)
        weights[values.index(largest)] = 1.0
        return math.nan if math.isnan(sum(values)) else largest, weights
    terms = [math.exp((value - largest) / mu) for value in values]  # no exponent is positive: no overflow
    total = sum(terms)
    return largest + mu * math.log(total / len(terms)), [term / total for term in terms]


def _softmax_along(values: Floats, mu: float, axis: int) -> tuple[Floats, Floats]:
    if not -values.ndim <= axis < values.ndim or not values.shape[axis]:
        raise InputError(f"The shape {values.shape} has no terms along the axis {axis}. Give another axis.")
    largest = values.max(axis, keepdims=True)
    if not np.isfinite(largest).all() and (mu or np.isnan(largest).any()):
        raise NumericalError(_NOT_FINITE)
    if mu == 0:
        weights = np.zeros(values.shape)
        np.put_along_axis(weights, values.argmax(axis, keepdims=True), 1.0, axis)
        return largest.squeeze(axis), weights
    weights = values - largest
    with np.errstate(over="ignore"):  # to −∞, whose weight of 0 is right
        weights /= mu
    np.exp(weights, out=weights)
    total = weights.sum(axis, keepdims=True)
    weights /= total
    return (largest + mu * np.log(total / values.shape[axis])).squeeze(axis), weights
