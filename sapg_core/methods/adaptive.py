"""S-APG that finds its own steps and its own smoothing."""

import itertools
import math
from collections import deque
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Floats
from ..optimize import (
    BoundedProblem,
    CertifiedProblem,
    SmoothedProblem,
    State,
    States,
    Status,
    Valley,
    first_guess,
    is_under_parabola,
    try_smoothed,
)
from ..running import register

_RELAX = 0.93  # of the local constant, before each step
_BALANCE = 0.15  # the smoothing, as a share of the error that the steps so far leave
_LEAST_BALANCE = 0.5  # of that share: mu rises to it, should the first guess have been too small
_EARLY_FALL, _EARLY_STEPS = 0.96, 180
_FIRST_LEAP = 80  # before this step, a drift is only the run gathering speed
_SETTLED = 0.01  # of the squared distance from the start
_MOST_DOUBLINGS = 200
_CLIFF = 20  # doublings in one step: the slope is all but infinite, as on the edge of an entropy's domain
_FLATTEST = 1e-30  # of the first L, so that the steps on a linear objective stay finite
_AT_REST = 1e-8  # of a step: if the projection leaves less of it, a longer one would only cost digits
# x is noted from step 10 on, each time that k has grown by a tenth. It has settled if ten notes lie close together.
_FIRST_NOTE, _NOTE_GROWTH, _NOTES = 10.0, 1.1, 10


@register
@dataclass(frozen=True)
class Adaptive:
    """S-APG with nothing to tune.

    It keeps Algorithm 1's three feasible updates. With A the sum of the steps so far:

        a = (1 + √(1 + 4 L A)) / 2L,   w = a / (A + a)
        y = (1 − w) x + w z
        z ← Π(z − a ∇f_mu(y))
        x ← (1 − w) x + w z

    L is doubled until f_mu at the new x lies under the parabola of that curvature at y. mu follows
    max ‖z − x₀‖² / A, which estimates the error. Once x has settled, it becomes the new x₀: a mean of
    every z so far is held back by the early ones. If z drifts along a valley, x leaps ahead.
    docs/method.md says what is proven of this.
    """

    name: ClassVar[str] = "adaptive"
    title: ClassVar[str] = "Adaptive"
    colour: ClassVar[str] = "#DD4488"
    remark: ClassVar[str] = "an iteration costs two of S-APG's"

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        reweigh = problem.reweigh if isinstance(problem, BoundedProblem) else lambda _: None
        mu, lipschitz = first_guess(problem, start)
        if not mu > 0:  # a subgradient shows that the start is optimal
            yield State(0, start, start, start, 0.0, 0.0)
            return Status.CONVERGED
        x = z = behind = start
        total, reach, due, flattest = 0.0, 0.0, _FIRST_NOTE, _FLATTEST * lipschitz
        earlier: deque[Floats] = deque(maxlen=_NOTES)
        valley, is_moving = Valley(problem), True
        may_leap = not isinstance(problem, CertifiedProblem)  # a truss keeps its published iterates
        for k in itertools.count():
            lipschitz = max(_RELAX * lipschitz, flattest) if is_moving else lipschitz
            for doublings in range(_MOST_DOUBLINGS):
                a = (1 + math.sqrt(1 + 4 * lipschitz * total)) / (2 * lipschitz)
                weight = a / (total + a)
                y = (1 - weight) * x + weight * z
                at_y = problem.smoothed(y, mu)
                z_next = problem.project(z - a * at_y[1])
                x_next = (1 - weight) * x + weight * z_next
                if is_under_parabola(at_y, try_smoothed(problem, x_next, mu), x_next - y, lipschitz):
                    # Slopes cancel best in proportion to the steps, and late ones count more.
                    reweigh(1 - (1 - weight) ** 3)
                    break
                reweigh(0.0)
                lipschitz *= 2
                if doublings == _CLIFF:  # back away, and keep the weight under 1, or x would land on the edge again
                    x, lipschitz = (behind + x_next) / 2, lipschitz / 2**_CLIFF
                    total = total or 1 / lipschitz
            else:
                yield State(k, x, x, z, mu, 0.0)
                return Status.STALLED
            yield State(k, x, y, z, mu, a)
            is_moving = _squared(z_next - z) > (_AT_REST * a) ** 2 * _squared(at_y[1])
            behind, x, z, total = x, x_next, z_next, total + a
            reach = max(reach, _squared(z - start))
            balanced = _BALANCE * reach / total
            fall = 1.0 if valley.is_drifting else _fastest_fall(k)  # a change of mu would bend the drift
            mu = max(min(balanced, mu), mu * fall, _LEAST_BALANCE * balanced)
            if k >= due:
                if may_leap and k >= _FIRST_LEAP:
                    move, mu = valley.leap(x, z, total, mu)
                    if move.any():
                        x, z, start = problem.project(x + move), problem.project(z + move), start + move
                earlier.append(x)
                due = _NOTE_GROWTH * k
                has_settled = len(earlier) == earlier.maxlen and _squared(x - earlier[0]) < _SETTLED * reach
                if has_settled and not valley.is_drifting:
                    start, z, total, reach, valley = x, x, 0.0, 0.0, Valley(problem)
                    earlier.clear()
        raise AssertionError("the count is endless")


def _fastest_fall(k: int) -> float:
    """Of mu in one step: as 1 / k³, lest the steps shrink with it. Early on by more, so a far start is forgotten."""
    return min((k + 1) / (k + 4), _EARLY_FALL if k < _EARLY_STEPS else 1.0)


def _squared(vector: Floats) -> float:
    return float(np.vdot(vector, vector))
