"""The accelerated method that S-APG replaces."""

from dataclasses import dataclass
from typing import ClassVar

from ..arrays import Floats
from ..optimize import SmoothedProblem, State, States, Status, is_feasible
from ..running import register
from .schedule import Accelerated


@register
@dataclass(frozen=True)
class Extrapolating(Accelerated):
    """Nesterov's usual acceleration on S-APG's schedule, as a foil.

        y = x_k + ((a_k − 1) / a_(k+1)) (x_k − x_(k−1))
        x_(k+1) = Π(y − ∇f_mu(y) / L_k)

    y lies beyond x_k, so it may leave the feasible set. The method stops there.
    """

    name: ClassVar[str] = "extrapolating"
    title: ClassVar[str] = "Extrapolating"
    colour: ClassVar[str] = "#A0785A"

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        x = previous = start
        for k, mu, lipschitz, a, a_next in self.schedule():
            y = x + (a - 1) / a_next * (x - previous)
            yield State(k, x, y, x, mu, 1 / lipschitz)
            if not is_feasible(problem, y, rounding=1e-9):
                break
            previous, x = x, problem.project(y - problem.smoothed(y, mu)[1] / lipschitz)
        return Status.INFEASIBLE
