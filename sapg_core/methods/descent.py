"""Projected gradient steps on a fixed schedule."""

from collections.abc import Iterable

from ..arrays import Floats
from ..optimize import SmoothedProblem, State, States


def descend(problem: SmoothedProblem, x: Floats, steps: Iterable[tuple[float, float]]) -> States:
    """`steps` has mu and the step's length, for each iteration."""
    for k, (mu, step) in enumerate(steps):
        yield State(k, x, x, x, mu, step)
        x = problem.project(x - step * problem.smoothed(x, mu)[1])
    raise AssertionError("the schedule is endless")
