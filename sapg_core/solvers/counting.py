"""What a method spends: its evaluations of the objective, and its seconds."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Floats
from ..optimize import BoundedProblem, SmoothedProblem, TangentBound, is_feasible

Smoothed = Callable[..., tuple[float, Floats]]


@dataclass
class Cost:
    clock: Callable[[], float]
    evaluations: int = 0
    seconds: float = 0.0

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

        smoothed: Smoothed = objective.smoothed
        if isinstance(objective, TangentBound) and not stays_inside:
            smoothed = partial(_smoothed_anywhere, objective, cost)
        calls: dict[str, Any] = {"smoothed": counted(smoothed), "project": objective.project}
        if isinstance(objective, BoundedProblem):
            calls |= {"trial": counted(objective.trial), "reweigh": objective.reweigh}
            calls |= {"best_bound": objective.best_bound}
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


def _smoothed_anywhere(bound: TangentBound, cost: Cost, x: Floats, mu: float) -> tuple[float, Floats]:
    """A tangent from outside the set proves nothing, so the proof takes that of the nearest feasible point."""
    with cost.aside():
        is_inside = is_feasible(bound, x)
        if not is_inside and np.isfinite(x).all():
            bound.smoothed(bound.project(x), mu)
    return bound.smoothed(x, mu) if is_inside else bound.trial(x, mu)
