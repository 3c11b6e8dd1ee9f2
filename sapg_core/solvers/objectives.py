"""The objective for each goal. A new goal is a class of its own and an entry here."""

from ..truss import Problem
from .compliance import RobustCompliance
from .frequency import InverseFrequency

Objective = RobustCompliance | InverseFrequency


def objective_of(problem: Problem) -> Objective:
    """A new one, for one run."""
    return InverseFrequency(problem) if problem.goal == "frequency" else RobustCompliance(problem)
