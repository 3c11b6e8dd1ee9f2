"""The paper's subgradient method, at the iterate for which its error bound is proven."""

from dataclasses import dataclass
from typing import ClassVar

from ..arrays import Floats
from ..optimize import SmoothedProblem, State, States
from ..running import register
from .oracle import Oracle
from .subgradient import Subgradient


@register
@dataclass(frozen=True)
class BestSubgradient(Subgradient):
    """The subgradient method, at its best iterate so far.

    y is the iterate. Its value comes with its subgradient, so x after k steps is the best of y_0, …, y_(k−1).
    """

    name: ClassVar[str] = "best-subgradient"
    title: ClassVar[str] = "Best subgrad."
    colour: ClassVar[str] = "#4F7F2A"
    dash: ClassVar[tuple[int, ...]] = (2, 4)  # its curve lies on the subgradient method's while that descends

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        oracle, y = Oracle(problem, start), start
        for k, (mu, step) in enumerate(self.steps()):
            yield State(k, oracle.best, y, y, mu, step)
            y = problem.project(y - step * oracle.at(y)[1])
        raise AssertionError("the schedule is endless")
