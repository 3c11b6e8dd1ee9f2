"""Accelerated steps on one smoothing, and the test of their length."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .problem import SmoothedProblem
from .scale import try_smoothed

_ROUNDING = 1e-15  # of a value
_RELAX, _MOST_DOUBLINGS = 0.9, 60


class Tangent(NamedTuple):
    x: Floats
    value: float
    gradient: Floats
    share: float  # that it should have in a running mean


def is_under_parabola(
    before: tuple[float, Floats], after: tuple[float, Floats], step: Floats, curvature: float
) -> bool:
    """By convexity, the change of slope bounds the rise too. That keeps its digits where the values lose theirs."""
    rise = after[0] - before[0] - np.vdot(before[1], step) + _ROUNDING * abs(before[0])
    turn = np.vdot(after[1] - before[1], step)
    return math.isfinite(turn) and bool(min(rise, turn) <= curvature * float(np.vdot(step, step)) / 2)


def descent(problem: SmoothedProblem, x: Floats, mu: float, reach: float) -> Iterator[Tangent]:
    """Tangents of f_mu at feasible points that near its minimiser, for as long as a step can be taken."""
    z, total = x, 0.0
    lipschitz = float(np.linalg.norm(try_smoothed(problem, x, mu)[1])) / reach
    while 0 < lipschitz < math.inf:
        for _ in range(_MOST_DOUBLINGS):
            a = (1 + math.sqrt(1 + 4 * lipschitz * total)) / (2 * lipschitz)
            weight = a / (total + a)
            y = (1 - weight) * x + weight * z
            if not np.isfinite((at_y := try_smoothed(problem, y, mu))[1]).all():
                return
            z_next = problem.project(z - a * at_y[1])
            x_next = (1 - weight) * x + weight * z_next
            if is_under_parabola(at_y, try_smoothed(problem, x_next, mu), x_next - y, lipschitz):
                break
            lipschitz *= 2
        else:
            return
        yield Tangent(y, *at_y, 1 - (1 - weight) ** 3)
        if np.array_equal(x, x_next):
            return
        x, z, total, lipschitz = x_next, z_next, total + a, _RELAX * lipschitz
