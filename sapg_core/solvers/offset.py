"""Ellipsoids that are offset by a steady load: the multiple s of J at which λmax(A − s J) is the worst compliance.

By the S-lemma that is the least λmax over s. A is scaled as in `Mechanics`, so it is twice the case's flexibility.
"""

import math

import numpy as np
from scipy.linalg.lapack import dsyevd
from scipy.optimize import brentq

from ..arrays import TINY, Floats
from ..errors import NumericalError
from ..linalg import worst_mix
from .mechanics import Mechanics

_UNSMOOTHED = 1e-13  # of the trace: a smaller mu is lost in rounding, so the exact shift is taken


def balanced(mechanics: Mechanics, flexibility: Floats, mu: float = 0.0) -> Floats:
    """A − Σ s_c J_c, with the s that minimise its largest eigenvalue, smoothed by mu."""
    if not mechanics.offset:
        return flexibility
    if not np.isfinite(flexibility).all():
        raise NumericalError("The compliance overflows. Check the areas, and the problem's units.")
    shifts = [_shift(flexibility[block, block], mu) for block in mechanics.offset]
    return flexibility - np.diag(mechanics.signs @ shifts)


def worst_root(mechanics: Mechanics, flexibility: Floats) -> tuple[float, Floats]:
    """f, and the worst load as a column that mixes those of P."""
    value, root = -math.inf, np.zeros((len(flexibility), 1))
    for block in mechanics.blocks:
        if block in mechanics.offset:
            top, mix, _ = worst_mix(flexibility[block, block] / 2)
            vector = np.r_[1, mix] / math.sqrt(2)
        else:
            values, vectors = np.linalg.eigh(flexibility[block, block])
            top, vector = float(values[-1]), vectors[:, -1]
        if top > value:
            value, root = top, np.zeros(root.shape)
            root[block, 0] = vector
    return value, root


def _shift(matrix: Floats, mu: float) -> float:
    trace = matrix.trace()
    if mu <= _UNSMOOTHED * trace:
        value, _, multiplier = worst_mix(matrix / 2)
        return value - 2 * multiplier
    signs = np.diag([1.0] + [-1.0] * (len(matrix) - 1))

    def imbalance(shift: float) -> float:
        """log(W₀₀ / tr W_rest) for the smoothing's gradient W. It falls with the shift, and is 0 at the least."""
        values, vectors, _ = dsyevd(matrix - shift * signs)
        weights = vectors**2 @ np.exp((values - values[-1]) / mu) + TINY
        return math.log(weights[0]) - math.log(weights[1:].sum())

    reach = 2 * trace + mu * (1 + math.log(len(matrix)))
    return brentq(imbalance, -reach, reach, xtol=max(1e-9 * min(mu, trace), 1e-16 * trace), maxiter=500)
