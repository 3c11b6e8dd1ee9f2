"""What a method spends: its evaluations of the objective, and its seconds."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from types import MethodType
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, NumericalError
from ..optimize import BoundedProblem, SmoothedProblem, TangentBound, is_feasible

Smoothed = Callable[..., tuple[float, Floats]]

_MANY_CALLS = 1000  # in one step: fewer may just be slow ones


@dataclass
class Cost:
    clock: Callable[[], float]
    evaluations: int = 0
    seconds: float = 0.0
    patience: float = math.inf  # seconds for one step, if it makes many calls
    step_began: float = math.inf
    calls_in_step: int = 0

    def note_call(self) -> None:
        """A loop that never yields could not be stopped in any other way."""
        self.calls_in_step += 1
        if self.calls_in_step > _MANY_CALLS and self.clock() - self.step_began > self.patience:
            raise InputError(
                f"it has called the problem {self.calls_in_step:,} times in {self.patience:g} s, and not yielded. "
                "Look for a loop that never ends."
            )

    @contextmanager
    def aside(self) -> Iterator[None]:
        """For work on the proof in the middle of a step, which is not the method's."""
        began = self.clock()
        try:
            yield
        finally:
            self.seconds -= self.clock() - began


class Counted:
    """The problem as a method gets it: the user's own object, with every call of `smoothed` counted.

    Its attributes and its class are the problem's. The calls go to `objective`, which may gather a proof from them.
    """

    def __init__(self, problem: Any, objective: SmoothedProblem, cost: Cost, *, stays_inside: bool) -> None:
        def counted(evaluate: Smoothed) -> Smoothed:
            def call(*arguments: Any, **options: Any) -> tuple[float, Floats]:
                cost.evaluations += 1
                return evaluate(*arguments, **options)

            return call

        def add_plane(x: Floats, value: float, slope: Floats) -> None:
            """For a method that evaluates the problem's parts itself, and so finds a plane below f."""
            cost.evaluations += 1
            if isinstance(objective, TangentBound):
                objective.add_plane(x, value, slope)

        smoothed: Smoothed = objective.smoothed
        if isinstance(objective, TangentBound) and not stays_inside:
            smoothed = partial(_smoothed_anywhere, objective, cost)
        calls: dict[str, Any] = {"smoothed": counted(smoothed), "project": objective.project, "add_plane": add_plane}
        if isinstance(objective, BoundedProblem):
            calls |= {"trial": counted(objective.trial), "reweigh": objective.reweigh}
            calls |= {"best_bound": objective.best_bound}
        if not stays_inside:
            calls["smoothed"] = partial(_explained, calls["smoothed"], objective)
            calls |= {name: _noted(calls[name], cost) for name in ("smoothed", "project")}
        vars(self).update(calls, _Counted__problem=problem)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return type(self.__problem)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__problem, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self.__problem, name, value)

    def __repr__(self) -> str:
        return repr(self.__problem)


def _explained(smoothed: Smoothed, objective: SmoothedProblem, x: Floats, mu: float) -> tuple[float, Floats]:
    """The objective's own advice would be about its scale, where the cause is the method's point."""
    try:
        return smoothed(x, mu)
    except NumericalError:
        if not np.isfinite(x).all():
            raise NumericalError("it asked for f at a point that is not finite. Shorten its steps.") from None
        if not is_feasible(objective, np.asarray(x), rounding=1e-6):
            raise NumericalError(
                "it asked for f outside the feasible set, where this f does not exist. Project that point first."
            ) from None
        raise


def _noted(function: Callable[..., Any], cost: Cost) -> Callable[..., Any]:
    def call(*arguments: Any, **options: Any) -> Any:
        cost.note_call()
        return function(*arguments, **options)

    owner = getattr(function, "__self__", None)  # a method finds the set as the owner of `project`
    return call if owner is None else MethodType(lambda _, *arguments, **options: call(*arguments, **options), owner)


def _smoothed_anywhere(bound: TangentBound, cost: Cost, x: Floats, mu: float) -> tuple[float, Floats]:
    """A tangent from outside the set proves nothing, so the proof takes that of the nearest feasible point."""
    with cost.aside():
        is_inside = is_feasible(bound, x)
        if not is_inside and np.isfinite(x).all():
            bound.smoothed(bound.project(x), mu)
    return bound.smoothed(x, mu) if is_inside else bound.trial(x, mu)
