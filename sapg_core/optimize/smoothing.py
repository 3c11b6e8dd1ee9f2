"""Log-sum-exp smoothings. Over n terms, each lies within mu·log n below the maximum, so beta = log n."""

import math

import numpy as np
from scipy.linalg.lapack import dsyevd

from ..arrays import Floats
from ..errors import NumericalError


def smooth_max(values: Floats, mu: float) -> tuple[float, Floats]:
    """mu·log(mean(exp(values / mu))) and its gradient. With mu = 0: the maximum and a subgradient."""
    value, weights = _softmax(np.asarray(values, dtype=float).tolist(), mu)
    return value, np.array(weights)


def smooth_max_eigenvalue(matrix: Floats, mu: float) -> tuple[float, Floats]:
    """`smooth_max` of a symmetric matrix's eigenvalues, and its gradient W ⪰ 0, of trace 1."""
    value, root = smooth_max_eigenvalue_root(matrix, mu)
    return value, root @ root.T


def smooth_max_eigenvalue_root(matrix: Floats, mu: float) -> tuple[float, Floats]:
    """The same, with the gradient as a factor R of W = R Rᵀ."""
    eigenvalues, vectors, failed = dsyevd(matrix)  # on a 2 × 2, a third of the time of numpy's eigh
    value, weights = _softmax(eigenvalues.tolist(), mu)
    if failed or not math.isfinite(value):
        raise NumericalError("The matrix has no finite eigenvalues. Check it for overflow and NaN.")
    return value, vectors * np.sqrt(weights)


def _softmax(values: list[float], mu: float) -> tuple[float, list[float]]:
    """On plain floats: most uses have two or three terms, where each NumPy call would cost more than all this."""
    largest = max(values)
    if mu == 0:
        weights = [0.0] * len(values)
        weights[values.index(largest)] = 1.0
        return largest, weights
    terms = [math.exp((value - largest) / mu) for value in values]  # no exponent is positive: no overflow
    total = sum(terms)
    return largest + mu * math.log(total / len(terms)), [term / total for term in terms]
