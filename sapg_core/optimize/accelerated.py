"""The paper's Algorithm 1, and the extrapolating method that it replaces."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from ..arrays import Floats
from .problem import SmoothedProblem, State, States
from .sets import is_feasible
from .settings import SmoothingSettings
from .status import Status


class _Accelerated(SmoothingSettings):
    def schedule(self) -> Iterator[tuple[int, float, float, float, float]]:
        """k, mu_k, L_k, a_k and a_(k+1), for k = 0, 1, 2, …"""
        a = 0.0
        for k in itertools.count():
            mu = self.mu0 / (k + 1)
            a_next = (1 + math.sqrt(4 * a * a + 1)) / 2
            yield k, mu, self.L_prime + self.L / mu, a, a_next
            a = a_next


@dataclass(frozen=True)
class SAPG(_Accelerated):
    """The feasible smoothing accelerated projected gradient method (Nishioka and Kanno, Algorithm 1).

    With mu_k = mu0 / (k + 1), L_k = L′ + L / mu_k and a = a_(k+1) = (1 + √(4 a_k² + 1)) / 2:

        y = (1 − 1/a) x + z / a
        z ← Π(z − (a / L_k) ∇f_mu(y))
        x ← (1 − 1/a) x + z / a

    x and y are convex combinations of feasible points. The error is O(log k / k) if ∇f_mu is
    (L′ + L / mu)-Lipschitz on the feasible set. The defaults are tuned to the paper's truss.
    """

    name: ClassVar[str] = "sapg"

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        x = z = start
        for k, mu, lipschitz, _, a in self.schedule():
            kept = (1 - 1 / a) * x
            y = kept + z / a
            yield State(k, x, y, z, mu, a / lipschitz)
            z = problem.project(z - a / lipschitz * problem.smoothed(y, mu)[1])
            x = kept + z / a
        raise AssertionError("the schedule is endless")


@dataclass(frozen=True)
class Extrapolating(_Accelerated):
    """Nesterov's usual acceleration on S-APG's schedule, as a foil.

        y = x_k + ((a_k − 1) / a_(k+1)) (x_k − x_(k−1))
        x_(k+1) = Π(y − ∇f_mu(y) / L_k)

    y lies beyond x_k, so it may leave the feasible set. The method stops there.
    """

    name: ClassVar[str] = "extrapolating"

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        x = previous = start
        for k, mu, lipschitz, a, a_next in self.schedule():
            y = x + (a - 1) / a_next * (x - previous)
            yield State(k, x, y, x, mu, 1 / lipschitz)
            if not is_feasible(problem, y, rounding=1e-9):
                break
            previous, x = x, problem.project(y - problem.smoothed(y, mu)[1] / lipschitz)
        return Status.INFEASIBLE
