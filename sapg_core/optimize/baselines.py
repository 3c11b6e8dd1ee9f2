"""The two methods that the paper compares with. Both have an error of O(log k / √k)."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from ..arrays import Floats
from ..errors import require_positive
from .problem import SmoothedProblem, State, States
from .settings import PaperValue, SmoothingSettings


@dataclass(frozen=True)
class SPG(SmoothingSettings):
    """Smoothing projected gradient: x ← Π(x − ∇f_mu(x) / (L′ + L / mu)), with mu = mu0 / √(k + 1)."""

    name: ClassVar[str] = "spg"
    L: float = PaperValue(1e6)

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        return _descend(problem, start, self)


@dataclass(frozen=True)
class Subgradient:
    """Projected subgradient: x ← Π(x − g · step / √(k + 1)). The subgradient g is not normalised."""

    name: ClassVar[str] = "subgradient"
    step: float = PaperValue(1e-6)

    def __post_init__(self) -> None:
        require_positive("step", self.step)

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        return _descend(problem, start, self)


def descent_schedule(method: SPG | Subgradient) -> Iterator[tuple[float, float]]:
    """mu and the step, for k = 0, 1, 2, …"""
    for root in map(math.sqrt, itertools.count(1)):
        if isinstance(method, SPG):
            mu = method.mu0 / root
            yield mu, mu / (method.L_prime * mu + method.L)
        else:
            yield 0.0, method.step / root


def _descend(problem: SmoothedProblem, x: Floats, method: SPG | Subgradient) -> States:
    for k, (mu, step) in enumerate(descent_schedule(method)):
        yield State(k, x, x, x, mu, step)
        x = problem.project(x - step * problem.smoothed(x, mu)[1])
    raise AssertionError("the schedule is endless")
