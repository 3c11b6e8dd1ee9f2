"""The rules that a method must keep: it yields states, in order, whose x is feasible."""

import numbers
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import MethodError, NumericalError
from ..optimize import Method, State
from .mistakes import place_of_frame
from .registry import name_of

_NEAR = 1e-6  # of x's largest entry: single precision, or a projection by iteration, may miss the set by so much
_SLIGHT = 1e-3  # of the way from the start, which tells the size of a small set that lies far from the origin
_SINGLE_ROUNDING = 2.0**-24


class Supervisor:
    def __init__(self, method: Method, project: Callable[[Floats], Floats], start: Floats) -> None:
        self._name, self._project, self._start = name_of(method), project, start
        self._states: Iterator[Any] | None = None

    def watch(self, states: Any) -> Iterator[Any]:
        try:
            self._states = iter(states)
        except TypeError:
            raise self.error("has a `states` that yields nothing. Yield a State at each step, from step 0.") from None
        return self._states

    def accepted(self, state: Any, previous: State | None) -> State:
        """A copy of the state, since the method may go on to change its arrays in place."""
        after = f"after step {previous.iteration}" if previous else "first"
        if not (isinstance(state, tuple) and len(state) == len(State._fields)):
            raise self.error(f"yielded a {type(state).__name__} {after}. Yield State(iteration, x, y, z, mu, step).")
        k, x, y, z, mu, step = state
        if not isinstance(k, numbers.Integral) or int(k) <= (previous.iteration if previous else -1):
            raise self.error(f"yielded the iteration {k!r} {after}. Count the steps 0, 1, 2 and so on.")
        point = np.array(x, dtype=float)
        if point.shape != self._start.shape:
            raise self.error(f"has an x of shape {point.shape} at step {k}. Keep the start's, {self._start.shape}.")
        self.nearest(int(k), point)
        y, z = np.array(y, dtype=float), np.array(z, dtype=float)
        return State(int(k), point, y, z, _for_the_record(mu), _for_the_record(step))

    def nearest(self, k: int, x: Floats) -> Floats:
        """The feasible point that x stands for, if it misses the set by no more than arithmetic may."""
        if not np.isfinite(x).all():
            raise NumericalError(self._told(f"has an x that is not finite at step {k}. Shorten its steps."))
        nearest = self._project(x)
        distance = float(np.abs(nearest - x).max())
        size = max(np.abs(x).max(), _NEAR * np.abs(self._start).max())
        is_slight = distance <= max(_SLIGHT * np.abs(x - self._start).max(), _NEAR**2 * size)
        if not (distance <= _NEAR * size and (is_slight or distance <= self._inexactness(x, nearest))):
            raise self.error(
                f"left the feasible set at step {k}: an entry of x is {distance:.3g} from its projection. "
                "Yield only what problem.project returns, or convex combinations of such points."
            )
        return nearest

    def _inexactness(self, x: Floats, nearest: Floats) -> float:
        """Of a projection by iteration, or of single precision."""
        is_single = any(np.array_equal(point, point.astype(np.float32)) for point in (x, nearest))
        return float(
            10 * np.abs(self._project(nearest) - nearest).max() + is_single * _SINGLE_ROUNDING * np.abs(x).max()
        )

    def error(self, deed: str) -> MethodError:
        return MethodError(self._told(deed))

    def _told(self, deed: str) -> str:
        frame = getattr(self._states, "gi_frame", None)
        return f"The method {self._name}{place_of_frame(frame, frame.f_lineno) if frame else ''} {deed}"


def _for_the_record(value: Any) -> float:
    """A method that has no mu, or a step for each entry, still has a curve."""
    return float(value) if isinstance(value, numbers.Real) else np.nan
