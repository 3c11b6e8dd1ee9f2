"""The paper's subgradient method, at the mean of its iterates."""

from dataclasses import dataclass
from typing import ClassVar

from ..arrays import Floats
from ..optimize import SmoothedProblem, States
from ..running import register
from .subgradient import Subgradient


@register
@dataclass(frozen=True)
class AveragedSubgradient(Subgradient):
    """The subgradient method, at the mean of its iterates.

    y is the iterate, and x = Σ t_i y_i / Σ t_i over i ≤ k, where t_i is the step from y_i.
    """

    name: ClassVar[str] = "averaged-subgradient"
    title: ClassVar[str] = "Mean subgrad."
    colour: ClassVar[str] = "#8F9A1B"
    dash: ClassVar[tuple[int, ...]] = (10, 4)

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        mean, total = start, 0.0
        for state in super().states(problem, start):
            total += state.step
            mean = mean + state.step / total * (state.x - mean)
            yield state._replace(x=mean)
        raise AssertionError("the schedule is endless")
