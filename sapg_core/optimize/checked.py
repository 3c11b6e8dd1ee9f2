"""A user's objective, made safe for the methods to call."""

from types import MethodType
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .problem import SmoothedProblem
from .sets import feasible_set


class Checked:
    """Every array is copied on its way in and out, so the objective may work in place, or reuse its buffers.

    Whatever it returns becomes a float and an array of x's shape, or else an error that says what is wrong.
    """

    def __init__(self, problem: SmoothedProblem) -> None:
        self._problem = problem
        self.is_single_precision = bool(getattr(problem, "is_single_precision", False))  # or once it returns a float32
        self.is_ours = str(getattr(problem.smoothed, "__module__", "")).startswith("sapg_core.")
        owner = feasible_set(problem)
        # A method finds the set as the owner of `project`, so that must stay the same.
        self.project = self._project if owner is None else MethodType(lambda _, x: self._project(x), owner)

    def smoothed(self, x: Floats, mu: float) -> tuple[float, Floats]:
        point = np.array(x, dtype=float)
        returned = self._problem.smoothed(point, mu)
        if not (isinstance(returned, tuple | list) and len(returned) == 2):
            raise InputError(f"smoothed returned {_described(returned)}. Return a pair: the value and its gradient.")
        value = self._real("The value from smoothed", returned[0])
        if value.size != 1:
            raise InputError(
                f"The value from smoothed has the shape {value.shape}. Return one number, then the gradient."
            )
        return value.item(), self.like(point, "The gradient", returned[1])

    def _project(self, x: Floats) -> Floats:
        point = np.array(x, dtype=float)
        return self.like(point, "The result of project", self._problem.project(point))

    def like(self, x: Floats, name: str, given: Any) -> Floats:
        """A row or a column will do for a vector, as there is only one way to read it."""
        array = self._real(name, given)
        if array.shape != x.shape and array.squeeze().shape != x.squeeze().shape:
            raise InputError(f"{name} has the shape {array.shape}. Return the shape of x, {x.shape}.")
        return array.reshape(x.shape)

    def _real(self, name: str, given: Any) -> Floats:
        try:
            array = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
        except ValueError:
            raise InputError(f"{name} has rows of unequal length. Return a regular array.") from None
        if array.dtype.kind not in "fiub":
            remedy = "Return it, even if it is worked out in place." if given is None else "Return real numbers."
            raise InputError(f"{name} is {_described(given)}. {remedy}")
        self.is_single_precision |= array.dtype == np.float32
        return np.array(array, dtype=float)


def _described(value: Any) -> str:
    if value is None:
        return "None"
    return f"of the type {value.dtype}" if isinstance(value, np.ndarray) else f"a {type(value).__name__}"
