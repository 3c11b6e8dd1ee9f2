"""What the methods that need not descend share: the best point so far, and the weights of their subgradients."""

import math

import numpy as np

from ..arrays import Floats
from ..errors import NumericalError
from ..optimize import BoundedProblem, SmoothedProblem


class Oracle:
    """Gives f and a subgradient. `best` is the best point that it was asked about, and `least` is f there."""

    def __init__(self, problem: SmoothedProblem, start: Floats) -> None:
        self.best, self.least = start, math.inf
        self._problem = problem
        self._reweigh = problem.reweigh if isinstance(problem, BoundedProblem) else lambda _: None
        self._calls, self._total_weight = 0, 0.0

    def at(self, x: Floats) -> tuple[float, Floats]:
        value, slope = self._problem.smoothed(x, 0.0)
        # The run measures only the best point, so it would never see this.
        if not (math.isfinite(value) and np.isfinite(slope).all()):
            raise NumericalError('f or its subgradient is not finite at an iterate. Use "adaptive", which backs away.')
        if value < self.least:
            self.best, self.least = x, value
        self._calls += 1
        return value, slope

    def weigh(self, step: float) -> None:
        """The latest subgradient, in the proof. Slopes cancel best in proportion to the steps; late ones count more."""
        weight = step * self._calls**2
        self._total_weight += weight
        self._reweigh(weight / self._total_weight if weight else 0.0)
