"""A way out of a narrow valley, where a small mu keeps the steps short, and short steps keep mu small."""

import numpy as np

from ..arrays import Floats
from .problem import SmoothedProblem
from .scale import try_smoothed

_STEADY = 0.25  # of z's squared velocity: a smaller change between two stretches is a drift
_SHORTEST, _MOST_DOUBLINGS = 4, 60  # times the latest stretch: a shorter leap is not worth the disturbance
_SMOOTHING = 10  # times what a leap gained, which shows how large the error was


class Valley:
    """Near a minimum, z slows down for each unit of step. If it keeps its velocity, there is still far to go."""

    def __init__(self, problem: SmoothedProblem) -> None:
        self._problem = problem
        self.is_drifting = False
        self._last: tuple[Floats, Floats, float] | None = None
        self._velocity: Floats | None = None

    def leap(self, x: Floats, z: Floats, total: float, mu: float) -> tuple[Floats, float]:
        """Ends a stretch of steps, given the sum of all so far. Returns the move for x and z, often zero, and mu."""
        move, velocity, self.is_drifting = np.zeros(x.shape), None, False
        if self._last and total > self._last[2]:
            last_x, last_z, last_total = self._last
            velocity = (z - last_z) / (total - last_total)
            if self._velocity is not None:
                change = velocity - self._velocity
                self.is_drifting = bool(np.vdot(change, change) < _STEADY * np.vdot(velocity, velocity))
            if self.is_drifting:
                move, gain = self._search(x, x - last_x, mu)
                mu = max(mu, _SMOOTHING * gain)
        self._last, self._velocity = (x + move, z + move, total), velocity
        return move, mu

    def _search(self, x: Floats, way: Floats, mu: float) -> tuple[Floats, float]:
        """The best move by doubling, and how far f_mu falls along it."""
        best = x
        first = least = try_smoothed(self._problem, x, mu)[0]
        for doublings in range(_MOST_DOUBLINGS):
            point = self._problem.project(x + _SHORTEST * 2.0**doublings * way)
            value, slope = try_smoothed(self._problem, point, mu)
            if not (value < least and np.isfinite(slope).all()):
                break
            best, least = point, value
        return best - x, first - least
