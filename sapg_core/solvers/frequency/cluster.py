"""The cluster of lowest eigenvalues, and the smoothing of its least ω².

With s_a = ω_a² − θ and a window δ, the smoothed least is the greatest θ + μ Σ ψ(s_a / δ), where ψ(t) = log t − t + 1
below 1, and 0 above. So a mode outside the window has no weight at all, and need not be known.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ...arrays import TINY, Floats
from .objective import FEW_MODES, Dynamics

WINDOW = 0.25  # of ω₁²
_MOST_MODES = 48


class Cluster(NamedTuple):
    squares: Floats  # ω² of the modes within the window
    shapes: Floats  # with ΦᵀMΦ = I
    margins: Floats  # s
    weights: Floats  # the slopes of the smoothed least by each ω². They sum to 1.
    least: float  # smoothed


def cluster_at(dynamics: Dynamics, areas: Floats, mu: float, window: float) -> Cluster:
    count = FEW_MODES
    while True:
        values, shapes = dynamics.spectrum(areas, count)
        above = 1 / values - 1 / values[0]
        if above[-1] > window or len(values) >= min(_MOST_MODES, dynamics.pencil.size):
            break
        count = 2 * len(values)

    def excess_weight(margin: float) -> float:
        return mu * float(np.maximum(1 / (above + margin) - 1 / window, 0).sum()) - 1

    lowest = brentq(excess_weight, 0.5 / (1 / mu + 1 / window), 2 * len(above) * mu, xtol=TINY, rtol=1e-12)
    within = above + lowest < window
    margins = above[within] + lowest
    return Cluster(
        squares=1 / values[within],
        shapes=shapes[:, within] / np.sqrt(values[within]),
        margins=margins,
        weights=mu * (1 / margins - 1 / window),
        least=1 / values[0] - lowest + mu * float(np.sum(np.log(margins / window) - margins / window + 1)),
    )
