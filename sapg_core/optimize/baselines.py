"""The two methods that the paper compares with. Both have an error of O(log k / √k)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from ..arrays import Floats
from ..errors import require_positive
from .problem import SmoothedProblem, State, States
from .settings import SmoothingSettings


@dataclass(frozen=True)
class SPG(SmoothingSettings):
    """Smoothing projected gradient: x ← Π(x − ∇f_mu(x) / (L′ + L / mu)), with mu = mu0 / √(k + 1)."""

    name: ClassVar[str] = "spg"
    L: float = 1e6

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        def schedule(k: int) -> tuple[float, float]:
            mu = self.mu0 / math.sqrt(k + 1)
            return mu, mu / (self.L_prime * mu + self.L)

        return _descend(problem, start, schedule)


@dataclass(frozen=True)
class Subgradient:
    """Projected subgradient: x ← Π(x − g · step / √(k + 1)). The subgradient g is not normalised."""

    name: ClassVar[str] = "subgradient"
    step: float = 1e-6

    def __post_init__(self) -> None:
        require_positive("step", self.step)

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        return _descend(problem, start, lambda k: (0.0, self.step / math.sqrt(k + 1)))


def _descend(problem: SmoothedProblem, x: Floats, schedule: Callable[[int], tuple[float, float]]) -> States:
    k = 0
    while True:
        mu, step = schedule(k)
        yield State(k, x, x, x, mu, step)
        x = problem.project(x - step * problem.smoothed(x, mu)[1])
        k += 1
