"""Entropic mirror descent. Its error is O(log k / √k)."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError, require_positive
from ..optimize import Shares, SmoothedProblem, State, States, feasible_set, has_shares
from ..running import adapter_of, register, setting
from .oracle import Oracle

_LIFT = 0.01  # of the way to the centre: a share of zero could never grow


@register
@dataclass(frozen=True)
class Mirror:
    """Mirror descent: each step multiplies the shares of a whole.

    With n shares p, and a subgradient g by the shares (Beck and Teboulle):

        p ← p · exp(−t g), scaled to sum to 1 within their caps
        t = step_factor · √(2 log n / k) / ‖g‖∞

    A constant added to g changes no step, so ‖g‖∞ is taken at its least: half the range of g.
    Step 0 lifts the start off the edge of the set. y is the iterate, and x is the best one so far.
    """

    name: ClassVar[str] = "mirror"
    title: ClassVar[str] = "Mirror"
    colour: ClassVar[str] = "#B8860B"
    dash: ClassVar[tuple[int, ...]] = (10, 4, 2, 4)
    step_factor: float = setting(
        1.0, 1e-3, 1e3, log=True, label="Mirror's step factor", help="Times the textbook's step."
    )

    def __post_init__(self) -> None:
        require_positive("step_factor", self.step_factor)

    def suited_to(self, problem: Any, start: object) -> Self:
        if not has_shares(adapter_of(problem).feasible_set):
            raise InputError('Mirror descent needs a Simplex or a VolumeSet. On this set, use "best-subgradient".')
        return self

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        shares, oracle = Shares(feasible_set(problem), start.shape), Oracle(problem, start)
        yield State(0, start, start, start, 0.0, 0.0)
        oracle.least = problem.smoothed(start, 0.0)[0]  # its slope may be infinite, on the edge
        logarithms, step = np.log((1 - _LIFT) * shares.of(start) + _LIFT * shares.centre), 0.0
        for k in itertools.count(1):
            y = shares.point(np.exp(logarithms))
            yield State(k, oracle.best, y, y, 0.0, step)
            slope = shares.slope(oracle.at(y)[1])
            steepness = float(np.ptp(slope)) / 2
            step = self.step_factor * math.sqrt(2 * math.log(shares.count) / k) / steepness if steepness else 0.0
            oracle.weigh(step)
            logarithms = shares.nearest(logarithms - step * (slope - slope.min()))
        raise AssertionError("the count is endless")
