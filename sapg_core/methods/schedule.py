"""What the paper's methods share: their settings, their schedules, and defaults that suit the problem."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

from numpy.typing import ArrayLike

from ..errors import InputError, require_positive
from ..running import setting
from .defaults import PaperValue, rounded, with_estimates


@dataclass(frozen=True)
class SmoothingSettings:
    """mu0 is the first smoothing. ∇f_mu is taken to be (L_prime + L / mu)-Lipschitz."""

    mu0: float = setting(
        PaperValue(1.0),
        log=True,
        key="mu0",
        label="Smoothing mu0",
        unit="{f}",
        help="Rounds off the kink; shrinks as 1/k.",
    )
    L: float = setting(
        PaperValue(1e5),
        log=True,
        key="L",
        label="Lipschitz L",
        unit="{f2}/{x2}",
        help="A larger L shortens S-APG's steps.",
    )
    L_prime: float = setting(
        PaperValue(0.0),
        key="L_prime",
        label="Smooth part L′",
        unit="{f}/{x2}",
        help="The curvature that is there without smoothing.",
        advanced=True,
    )

    def __post_init__(self) -> None:
        require_positive("mu0", self.mu0)
        require_positive("L_prime", self.L_prime, or_zero=True)
        require_positive("L", self.L, or_zero=self.L_prime > 0)
        if not 0 < self.L_prime + self.L / self.mu0 < math.inf:
            raise InputError(f"L / mu0 = {self.L:g} / {self.mu0:g} is out of range. Bring the two closer.")

    def suited_to(self, problem: Any, start: ArrayLike | None) -> Self:
        return with_estimates(self, problem, start)


class Accelerated(SmoothingSettings):
    def schedule(self) -> Iterator[tuple[int, float, float, float, float]]:
        """k, mu_k, L_k, a_k and a_(k+1), for k = 0, 1, 2, …"""
        a = 0.0
        for k in itertools.count():
            mu = self.mu0 / (k + 1)
            a_next = (1 + math.sqrt(4 * a * a + 1)) / 2
            yield k, mu, self.L_prime + self.L / mu, a, a_next
            a = a_next

    def with_shorter_steps(self, safe: "SmoothingSettings | None") -> Self:
        """After a run has blown up: a tenth of the step, or the first step of `safe` if that is shorter."""
        least = self.mu0 * safe.L / safe.mu0 if safe else 0.0
        return replace(self, L=rounded(max(least, 10 * (self.L or self.mu0 * self.L_prime))))
