"""The paper's Algorithm 1."""

from dataclasses import dataclass
from typing import ClassVar

from ..arrays import Floats
from ..optimize import SmoothedProblem, State, States
from ..running import register
from .schedule import Accelerated


@register
@dataclass(frozen=True)
class SAPG(Accelerated):
    """The feasible smoothing accelerated projected gradient method (Nishioka and Kanno, Algorithm 1).

    With mu_k = mu0 / (k + 1), L_k = L′ + L / mu_k and a = a_(k+1) = (1 + √(4 a_k² + 1)) / 2:

        y = (1 − 1/a) x + z / a
        z ← Π(z − (a / L_k) ∇f_mu(y))
        x ← (1 − 1/a) x + z / a

    x and y are convex combinations of feasible points. The error is O(log k / k) if ∇f_mu is
    (L′ + L / mu)-Lipschitz on the feasible set. The defaults are tuned to the paper's truss.
    """

    name: ClassVar[str] = "sapg"
    title: ClassVar[str] = "S-APG"
    colour: ClassVar[str] = "#0072B2"

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        x = z = start
        for k, mu, lipschitz, _, a in self.schedule():
            kept = (1 - 1 / a) * x
            y = kept + z / a
            yield State(k, x, y, z, mu, a / lipschitz)
            z = problem.project(z - a / lipschitz * problem.smoothed(y, mu)[1])
            x = kept + z / a
        raise AssertionError("the schedule is endless")
