"""L-BFGS on the smoothed objective, while mu falls."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from ..arrays import HUGE, Floats
from ..errors import InputError, NumericalError
from ..optimize import BoundedProblem, Box, Shares, SmoothedProblem, State, States, Status, feasible_set, has_shares
from ..running import adapter_of, feasible_start, register
from .coordinates import Bounded, Logarithmic, Point
from .lbfgs import Memory

_FALL = 0.3  # of mu, from one stage to the next
_LATE = 10  # the weights of the mean that is the proof grow as about this power of the steps in a stage
_ARMIJO = 1e-4
_MOST_TRIALS = 25  # in one line search
_WINDOW = 8  # steps, over which progress is judged
_IDLE = 1e-3  # of mu: progress that ends a stage, if the gap has not narrowed either
_PATIENCE = 30  # the least steps for that
_NOISE = 1e-10  # of the merit: a smaller change may be rounding, so the slope judges such a step
_FAST, _RAISED = 200, 10  # times mu: progress that shows mu to be too small, and what it is then raised to
_ROUNDING = 1e-15  # of the merit


@register
@dataclass(frozen=True)
class QuasiNewton:
    """L-BFGS on a smoothing that shrinks, with nothing to tune.

    mu falls once the mean of the latest tangents shows f_mu to be within mu of its least value, so the proof keeps
    pace with the error. The memory is kept from one mu to the next. Every point that it evaluates is feasible.
    """

    name: ClassVar[str] = "quasi-newton"
    title: ClassVar[str] = "Quasi-Newton"
    colour: ClassVar[str] = "#C2372F"

    def suited_to(self, problem: Any, start: Any) -> Self:
        if not self.suits(problem, start):
            raise InputError(
                "quasi-newton serves a VolumeSet, a Simplex, a Box and free variables. On any other set, use adaptive."
            )
        return self

    @staticmethod
    def suits(problem: Any, start: Any) -> bool:
        feasible = adapter_of(problem).feasible_set
        return has_shares(feasible) or type(feasible) is Box or _is_free(problem, feasible_start(problem, start))

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        yield State(0, start, start, start, math.nan, math.nan)
        space = _coordinates(problem, start)
        if not (mu := space.first_mu) > 0:  # a subgradient shows that the start is optimal
            return Status.CONVERGED
        reweigh = problem.reweigh if isinstance(problem, BoundedProblem) else lambda _: None
        memory, k, u, pair = Memory(space.start.size), 0, space.start, None
        while True:
            point = space.at(u, mu)
            if not math.isfinite(point.merit):
                raise NumericalError(f"The smoothed f is not finite at mu = {mu:.3g}. Check it for overflow.")
            reweigh(1.0)
            stage, k_before = _Stage(space, point, mu), k
            while not stage.is_over:
                direction = memory.direction(point.gradient, space.diagonal(point, mu, pair), space.free(point))
                direction = space.limited(direction, point.gradient)
                found, length = _line_search(space, point, direction, mu, reweigh, stage.share)
                if found is None:
                    pair, stage.is_over = None, not memory.clear()
                    continue
                pair = (found.u - point.u, found.gradient - point.gradient)
                point, pair = found, pair if memory.add(*pair) else None
                yield State(k := k + 1, point.x, point.x, point.x, mu, length)
                stage.add(point)
            if k == k_before:  # as at a corner that is optimal: the proof must still see the tangent at this mu
                yield State(k := k + 1, point.x, point.x, point.x, mu, 0.0)
            if isinstance(problem, BoundedProblem):
                problem.best_bound()  # the mean is at its best now, and the next stage starts a new one
            u, mu = point.u, stage.next_mu
            if mu < _ROUNDING * max(abs(point.merit), _ROUNDING * space.first_mu) or abs(point.merit) > HUGE:
                return Status.STALLED


class _Stage:
    """The steps at one mu."""

    def __init__(self, space: Logarithmic | Bounded, first: Point, mu: float) -> None:
        self.is_over, self.next_mu = False, _FALL * mu
        self._space, self._mu, self._level, self._slope = space, mu, first.level, first.slope
        self._merits = deque([first.merit], _WINDOW + 1)
        self._steps, self._least_gap, self._steps_since = 0, math.inf, 0

    @property
    def share(self) -> float:
        """Of the next tangent in the mean."""
        return _LATE / (_LATE + self._steps + 1)

    def add(self, point: Point) -> None:
        share, self._steps = self.share, self._steps + 1
        self._level += share * (point.level - self._level)
        self._slope = self._slope + share * (point.slope - self._slope)
        gap = min(self._space.gap(self._level, self._slope), self._space.gap(point.level, point.slope))
        self._steps_since = 0 if gap < self._least_gap else self._steps_since + 1
        self._least_gap = min(gap, self._least_gap)
        self._merits.append(point.merit)
        progress = (self._merits[0] - point.merit) / self._mu if len(self._merits) > _WINDOW else math.nan
        if progress > _FAST:  # as after a warm start that was not near after all
            self.is_over, self.next_mu = True, self._mu * progress / _RAISED
        elif gap == math.inf:
            self.is_over = progress < _IDLE
        else:
            self.is_over = gap < self._mu or (progress < _IDLE and self._steps_since > _PATIENCE + self._steps / 2)


def _coordinates(problem: SmoothedProblem, start: Floats) -> Logarithmic | Bounded:
    if has_shares(feasible := feasible_set(problem)):
        return Logarithmic(problem, Shares(feasible, start.shape), start)
    return Bounded(problem, feasible if type(feasible) is Box else Box(None, None), start)


def _line_search(
    space: Logarithmic | Bounded,
    point: Point,
    direction: Floats,
    mu: float,
    reweigh: Callable[[float], None],
    share: float,
) -> tuple[Point | None, float]:
    """Armijo's, backtracking along a parabola. Where the merit is still as steep at its end, the step is lengthened."""
    length, best = 1.0, None
    for _ in range(_MOST_TRIALS):
        u = space.moved(point.u, length * direction)
        if not (promised := float(point.gradient @ (u - point.u))) < 0:
            break
        try:
            trial = space.at(u, mu)
        except (NumericalError, OverflowError):  # only a step too far
            trial = point._replace(merit=math.inf)
        else:
            reweigh(share if trial.merit < point.merit + _NOISE * abs(point.merit) else 0.0)
        rise = trial.merit - point.merit
        ending = float(trial.gradient @ (u - point.u))
        is_lower = rise <= _ARMIJO * promised or (abs(rise) < _NOISE * abs(point.merit) and ending < -0.8 * promised)
        if is_lower and math.isfinite(ending):
            if best is not None and trial.merit >= best.merit:
                break
            if not (space.may_extend and ending < 0.9 * promised):
                return trial, length
            best, length = trial, 4 * length
        elif best is not None:
            break
        else:
            length *= min(max(promised / (2 * (promised - rise)), 0.1), 0.5) if math.isfinite(rise) else 0.1
    return best, length / 4


def _is_free(problem: SmoothedProblem, start: Floats) -> bool:
    """A convex set that holds two far points, on opposite sides in a random direction, has no end."""
    far = HUGE**0.25 * (1 + np.abs(start).max()) * np.random.default_rng(0).normal(size=start.shape)
    return all(np.array_equal(problem.project(x.copy()), x) for x in (far, -far))
