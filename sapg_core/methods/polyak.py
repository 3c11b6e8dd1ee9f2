"""Polyak's step, with the proven lower bound in place of the optimal value."""

import itertools
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..optimize import BoundedProblem, State, States, distance_to_go
from ..running import adapter_of, register
from .oracle import Oracle

_BOUND_EVERY = 10  # steps: asking for the bound costs about two
_PROGRESS = 1e-3  # of depth / m. It is small, as the projection may take most of a good step away.


@register
@dataclass(frozen=True)
class Polyak:
    """Subgradient steps whose length comes from the proven bound.

        y ← Π(y − g (f(y) − level) / ‖g‖²)
        level = max(bound, f(x) − depth / m)

    x is the best iterate so far. The bound starts far too low, or at −∞, so the level is also held near f(x).
    depth is the first gap, or a guess at the fall of f if that is less. m is 1, plus the steps that made no progress.
    As depth / m falls to zero and has an infinite sum, f(x) tends to the optimum even if the bound does not.
    """

    name: ClassVar[str] = "polyak"
    title: ClassVar[str] = "Polyak"
    colour: ClassVar[str] = "#708090"

    def suited_to(self, problem: Any, start: object) -> Self:
        if not adapter_of(problem).can_prove:
            raise InputError(
                "Polyak's step needs a proven lower bound, and this problem has none. "
                'Give it a bounded set, such as a Box, or use "best-subgradient".'
            )
        return self

    def states(self, problem: BoundedProblem, start: Floats) -> States:
        oracle, y, step = Oracle(problem, start), start, 0.0
        fall = _likely_fall(problem, start, *oracle.at(start))
        bound = problem.best_bound()[0]
        depth, misses = min(fall, oracle.least - bound), 0
        for k in itertools.count():
            yield State(k, oracle.best, y, y, 0.0, step)
            wanted = oracle.least - _PROGRESS * depth / (misses + 1)
            value, slope = oracle.at(y)
            if k and value > wanted:
                misses += 1
            level, squared_slope = max(bound, oracle.least - depth / (misses + 1)), float(np.vdot(slope, slope))
            step = max(value - level, 0.0) / squared_slope if squared_slope else 0.0
            oracle.weigh(step)
            y = problem.project(y - step * slope)
            if (k + 1) % _BOUND_EVERY == 0:
                bound = problem.best_bound()[0]
        raise AssertionError("the count is endless")


def _likely_fall(problem: BoundedProblem, x: Floats, value: float, slope: Floats) -> float:
    """Of f, from x to the minimiser. It errs on the large side."""
    steepness = float(np.linalg.norm(slope))
    return steepness * distance_to_go(problem, x, value, steepness) if steepness else 0.0
