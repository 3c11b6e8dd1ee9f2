"""The paper's first baseline. Its error is O(log k / √k)."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

from ..arrays import Floats
from ..optimize import SmoothedProblem, States
from ..running import register, setting
from .defaults import PaperValue
from .descent import descend
from .schedule import SmoothingSettings


@register
@dataclass(frozen=True)
class SPG(SmoothingSettings):
    """Smoothing projected gradient: x ← Π(x − ∇f_mu(x) / (L′ + L / mu)), with mu = mu0 / √(k + 1)."""

    name: ClassVar[str] = "spg"
    title: ClassVar[str] = "S-PG"
    colour: ClassVar[str] = "#E69F00"
    L: float = setting(
        PaperValue(1e6),
        log=True,
        key="spg_L",
        label="L of S-PG",
        unit="{f2}/{x2}",
        help="Follows the problem until you set it.",
        advanced=True,
    )

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        return descend(problem, start, self.steps())

    def steps(self) -> Iterator[tuple[float, float]]:
        """mu and the step, for k = 0, 1, 2, …"""
        for root in map(math.sqrt, itertools.count(1)):
            mu = self.mu0 / root
            yield mu, mu / (self.L_prime * mu + self.L)

    def with_shorter_steps(self, safe: object) -> Self:
        return replace(self, L=4 * (self.L or self.mu0 * self.L_prime))
