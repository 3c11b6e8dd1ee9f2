"""Two small problems whose constants and minimisers are known, so that the theory can be checked."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..methods import SAPG
from ..optimize import Ball, Box, smooth_max, smooth_max_eigenvalue


@dataclass(frozen=True, eq=False)
class KnownProblem:
    """A problem with true constants: ∇f_mu is (L_prime + L / mu)-Lipschitz, and f − f_mu ≤ beta mu."""

    smoothed: Callable[[Floats, float], tuple[float, Floats]]
    project: Callable[[Floats], Floats]
    start: Floats
    minimizer: Floats
    minimum: float
    L: float
    L_prime: float
    beta: float

    def method(self, mu0: float = 1.0) -> SAPG:
        """S-APG with the constants that Theorem 1 asks for."""
        return SAPG(mu0, self.L, self.L_prime)


def chebyshev_fit(degree: int = 4) -> KnownProblem:
    """The polynomial of lower degree that is nearest to t^degree on [−1, 1], in the maximum norm.

    f is a maximum of affine functions of the coefficients, which lie in a box. By Chebyshev's theorem
    the least error is 2^(1 − degree). The sample points include those where it is reached.
    """
    points = np.cos(np.linspace(0, np.pi, 4 * degree + 1))
    powers = np.vander(points, degree, increasing=True)
    slopes, offsets = np.vstack([powers, -powers]), np.r_[points**degree, -(points**degree)]
    least_error = 2.0 ** (1 - degree)
    minimizer = -least_error * np.polynomial.chebyshev.cheb2poly(np.eye(degree + 1)[degree])[:degree]

    def smoothed(x: Floats, mu: float) -> tuple[float, Floats]:
        value, weights = smooth_max(slopes @ x - offsets, mu)
        return value, weights @ slopes

    reach = 1 + np.abs(minimizer).max()
    return KnownProblem(
        smoothed,
        Box(-reach, reach).project,
        start=np.ones(degree),
        minimizer=minimizer,
        minimum=least_error,
        L=float(np.sum(slopes**2, axis=1).max()),
        L_prime=0.0,
        beta=math.log(len(slopes)),
    )


def eigenvalue_cone() -> KnownProblem:
    """λmax [[x₁, x₂], [x₂, −x₁]] + ‖x − p‖² / 2 over the unit disc, with p = (0.6, 0.3).

    The eigenvalue is ‖x‖, a cone. As ‖p‖ < 1, the minimiser is its tip, where the eigenvalue is double.
    """
    pull = np.array([0.6, 0.3])

    def smoothed(x: Floats, mu: float) -> tuple[float, Floats]:
        value, weights = smooth_max_eigenvalue(np.array([[x[0], x[1]], [x[1], -x[0]]]), mu)
        slope = np.array([weights[0, 0] - weights[1, 1], 2 * weights[0, 1]])
        return value + float((x - pull) @ (x - pull)) / 2, slope + x - pull

    return KnownProblem(
        smoothed,
        Ball(1.0).project,
        start=np.array([-0.6, 0.8]),
        minimizer=np.zeros(2),
        minimum=float(pull @ pull) / 2,
        L=1.0,
        L_prime=1.0,
        beta=math.log(2),
    )
