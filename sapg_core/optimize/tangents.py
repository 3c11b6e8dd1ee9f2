"""A proven lower bound for any convex objective, from the tangent planes that a method meets anyway."""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .problem import SmoothedProblem

_ROUNDING = 1e-14  # of the values: it is taken off the bound
_REFUTING = 1e3  # times the rounding: a larger excess is no accident of arithmetic


def linear_minimizer(problem: SmoothedProblem) -> Callable[[Floats], Floats] | None:
    """The problem's own `minimize_linear`, or that of the set whose `project` it uses."""
    owner = problem if hasattr(problem, "minimize_linear") else getattr(problem.project, "__self__", None)
    return getattr(owner, "minimize_linear", None)


class TangentBound:
    """Where f_mu ≤ f, each tangent plane of f_mu lies below f. So does their mean, and its least value on the set.

    A smoothing that is seen above f, or a plane that is, ends the proof: with an error if it is `required`.
    """

    def __init__(self, problem: SmoothedProblem, minimizer: Callable[[Floats], Floats], *, required: bool) -> None:
        self.project, self.trial = problem.project, problem.smoothed
        self._minimizer, self._required = minimizer, required
        self._count = 0
        self._anchor: tuple[Floats, float] | None = None  # planes are measured from here, so an offset costs no digits
        self._mean = self._before = self._plane = np.zeros(1)  # each is a size, a height and a slope
        self._latest: tuple[Floats, float] | None = None
        self._least: tuple[float, Floats] | None = None  # the best point that has been measured
        self._best, self._is_refuted = -math.inf, False

    def smoothed(self, x: Floats, mu: float) -> tuple[float, Floats]:
        value, gradient = self.trial(x, mu)
        self._anchor = origin, level = self._anchor or (x, value)
        height = value - level + float(gradient @ (origin - x))
        self._before = self._plane = self._mean
        if math.isfinite(height):
            self._count += 1
            self._plane, self._latest = np.r_[abs(value) + abs(height), height, gradient], (x, value)
            self.reweigh(3 / (self._count + 2))  # weights that grow as k²
        return value, gradient

    def reweigh(self, share: float) -> None:
        self._mean = (1 - share) * self._before + share * self._plane

    def best_bound(self) -> tuple[float, None]:
        if self._latest and not self._is_refuted:
            x, smoothed = self._latest
            true, rounding = self.trial(x, 0.0)[0], _ROUNDING * self._mean[0]
            self._best = max(self._best, float(self._mean_plane(self._minimizer(self._mean[2:])) - rounding))
            assert self._anchor is not None
            least = self._least or (self.trial(self._anchor[0], 0.0)[0], self._anchor[0])
            self._least = lowest, at = (true, x) if true < least[0] else least
            excess = max(
                smoothed - true, self._mean_plane(x) - true, self._mean_plane(at) - lowest, self._best - lowest
            )
            self._is_refuted = excess > _REFUTING * rounding
        if self._is_refuted and self._required:
            raise InputError(
                "tol needs a convex smoothing that is never above f, but a value or tangent of this one is above f. "
                "Test the gradient with check_gradient, and subtract the smoothing's largest excess, such as mu·log n."
            )
        return -math.inf if self._is_refuted else self._best, None

    def _mean_plane(self, x: Floats) -> float:
        assert self._anchor is not None
        origin, level = self._anchor
        return float(level + (self._mean[1] + self._mean[2:] @ (x - origin)))
