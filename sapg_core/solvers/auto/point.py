"""The unknowns of the optimality conditions."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from ...arrays import Floats


class PathPoint(NamedTuple):
    """A point, or a step. With G_j what one more share in bar j would gain, the path's points satisfy

    K(v) U = P(v)   Σ v = 1                    z + G(U, W) = λ, the same for all bars     v z = τ
                    tr W = 1,  tr J_c W = 0    S + PᵀU = t I + Σ s_c J_c                  W S = ω τ I
    """

    shares: Floats  # v: each bar's part of the spare volume
    slack: Floats  # z: how far a bar is from earning its volume
    displacements: Floats  # U
    weights: Floats  # W: which loads are the worst
    margin: Floats  # S: how far each load is from being the worst

    def moved(self, step: "PathPoint", length: float) -> "PathPoint":
        return PathPoint(*(value + length * change for value, change in zip(self, step, strict=True)))

    def duality_gap(self) -> float:
        return float(self.shares @ self.slack + np.sum(self.weights * self.margin))

    def reach(self, step: "PathPoint") -> float:
        """The step length at which v, z, W or S first stops being positive."""
        fastest_fall = -min(
            (step.shares / self.shares).min(),
            (step.slack / self.slack).min(),
            eigh(step.weights, self.weights, eigvals_only=True, check_finite=False)[0],
            eigh(step.margin, self.margin, eigvals_only=True, check_finite=False)[0],
        )
        return float(1 / fastest_fall) if fastest_fall > 0 else np.inf
