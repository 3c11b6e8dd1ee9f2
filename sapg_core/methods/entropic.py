"""Accelerated steps on the smoothed objective, with distance measured by entropy."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError, NumericalError
from ..optimize import (
    BoundedProblem,
    Box,
    Shares,
    SmoothedProblem,
    State,
    States,
    Status,
    feasible_set,
    has_shares,
    try_smoothed,
)
from ..running import adapter_of, register

_LEAST_START = 1e-3  # of a share at the centre: a step multiplies, so a share of zero would stay zero
_FIRST_GAP = 0.02  # of the spread of the slopes, or of the start's gap if that is less
_FIRST_CURVATURE = 3.0  # times that spread
_REVIEW_EVERY = 10  # steps, between two changes of mu
_FASTEST_FALL = 0.5  # of the gap that mu and ν are fitted to, at one review
_LEAST_GAP = 1e-14  # of the first: below that, it is rounding
_NARROWEST, _WIDEST = 1.5, 50.0  # mu, over the gap: the slopes even out in fewer steps on a wide smoothing
_BIAS = 0.25  # of the gap: within those limits, what the smoothing may add to the error
_BARRIER = 0.075  # of the gap: the barrier's weight ν, which is also the most that it adds to the error
_LONGEST_MOVE = 0.5  # of a logarithm, by slope or by momentum: the curvature changes with the shares
_STABLE = 0.9  # of the assumed curvature: with full momentum, the steps diverge from 4 / 3
_RAISE, _RELAX = 1.3, 0.98  # of L, after a step that met more curvature than that, and after any other
_CALM_STEPS = 30  # without a raise, after which L falls twice as fast: a far start leaves it much too high
_KEPT_UPHILL = 0.9  # of the count of steps behind the momentum, after a step that ends uphill
_DAMPING = 1.3  # of a share that the barrier holds, lest it swing about its level: 2 would be critical
_DAMPING_EVERY = 5  # steps: its square roots are dear, and it changes slowly
_LATE_POWER, _EARLY_STEPS = 25, 50  # the mean's weights come to grow as this power of k, after about so many steps
_AT_CAP = 1 - 1e-12  # of a cap: a logarithm and its exponential lose less
_MOST_RETREATS = 60  # in one step, each by half: by then only rounding is left of it


@register
@dataclass(frozen=True)
class Entropic:
    """Steps in proportion to each area, with nothing to tune.

    It works on shares p of the volume, and minimises f_mu − ν Σ c log p, where c is the centre of the set. With g
    the slope of that, less the price of volume, it takes Nesterov's steps in the logarithms:

        log q₊ = log p − g / D
        log p₊ = log q₊ + β (log q₊ − log q),   scaled to sum to 1 within the caps

    So every point is feasible. D is L plus the barrier's curvature, and L follows the change of slope
    from one point to the next: a step costs one evaluation. The barrier keeps an absent bar thick enough to return.
    mu and ν fall with the gap that the mean tangent leaves. docs/more-methods.md says what is proven of this.
    """

    name: ClassVar[str] = "entropic"
    title: ClassVar[str] = "Entropic"
    colour: ClassVar[str] = "#17A2B8"

    def suited_to(self, problem: Any, start: Any) -> Self:
        _require_shares(adapter_of(problem).feasible_set)
        return self

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        reweigh = problem.reweigh if isinstance(problem, BoundedProblem) else lambda _: None
        shares = Shares(_require_shares(feasible_set(problem)), start.shape)
        steps = _Steps(shares, start)
        y = shares.point(steps.p)
        if (first := _evaluated(problem, shares, y, 0.0)) is None:
            raise NumericalError("f or its gradient is not finite near the start. Start further inside the set.")
        mean = _MeanTangent(shares, first[1], steps.p)
        spread = mean.spread(steps.p)
        gap = _FIRST_GAP * min(spread, mean.gap())
        yield State(0, start, y, y, _NARROWEST * max(gap, 0.0), 0.0)
        if not gap > 0:  # a subgradient shows that y is optimal
            yield State(1, y, y, y, 0.0, 0.0)
            return Status.CONVERGED
        steps.lipschitz, smoothing = _FIRST_CURVATURE * spread, _Smoothing(problem, gap)
        answer = _Answer(problem, start)
        for k in itertools.count(1):
            for _ in range(_MOST_RETREATS):
                y = shares.point(steps.p)
                if (at_y := _evaluated(problem, shares, y, smoothing.mu)) is not None:
                    break
                steps.retreat()
            else:
                return Status.STALLED
            value, slope = at_y
            reweigh(weight := _weight_in_mean(k))
            mean.add(slope, steps.p, weight)
            answer.offer(y, value, smoothing.mu, k)
            yield State(k, answer.x, y, y, smoothing.mu, 1 / steps.lipschitz)
            steps.take(slope, _BARRIER * smoothing.gap)
            if k % _REVIEW_EVERY == 0 and (gap := mean.gap()) < smoothing.gap:
                smoothing.narrow(gap, y, value)
                steps.forget_slope()
        raise AssertionError("the count is endless")


class _Steps:
    """The shares p, their momentum, and the constant L. Work in place keeps a step far cheaper than an evaluation."""

    def __init__(self, shares: Shares, start: Floats) -> None:
        self._shares = shares
        self._centre = 1 / shares.count if shares.caps is None else shares.centre
        self.p = np.exp(shares.nearest(np.log(np.maximum(shares.of(start), _LEAST_START * self._centre))))
        self.lipschitz = 1.0
        # Of the last step: the change of p and of log p, and the g / D that it took.
        self._change = self._log_change = self._descent = np.zeros(shares.count)
        self._excess: Floats | None = None  # the last g
        self._most_beta = np.ones(shares.count)
        self._count, self._run, self._calm = 0, 0.0, 0  # steps: in all, behind the momentum, and since L was raised

    def take(self, slope: Floats, barrier: float) -> None:
        """One step, given the slope of f_mu at p and the barrier's weight ν."""
        push = barrier * self._centre / self.p
        lengths = push + self.lipschitz / 2
        np.divide(0.5, lengths, out=lengths)  # 1 / D, with twice the barrier's curvature: that grows as p falls
        mobility = self.p * lengths
        if self._shares.caps is not None:  # a share at its cap has no say in the price
            mobility[self.p >= _AT_CAP * self._shares.caps] = 0
        excess = slope - push
        excess -= mobility @ excess / mobility.sum()  # the price at which the step keeps the sum of the shares
        if self._excess is not None:
            self._fit_lipschitz(excess - self._excess, mobility, least=barrier)
        if excess @ self._change > 0:
            self._run *= _KEPT_UPHILL

        if self._count % _DAMPING_EVERY == 0:
            self._most_beta = 1 - _DAMPING * np.sqrt(push * lengths)
        beta = np.minimum(self._most_beta, self._run / (self._run + 3), out=push)
        descent = _limited(np.multiply(excess, lengths, out=lengths))
        move = self._descent - descent
        move += self._log_change
        move *= beta
        move = _limited(move)
        move -= descent
        self._move(move)
        self._excess, self._descent, self._run, self._count = excess, descent, self._run + 1, self._count + 1

    def retreat(self) -> None:
        """Go halfway back, from a point that could not be evaluated."""
        change, log_change = self._change, self._log_change
        self._move(-log_change / 2)
        self._change, self._log_change = change + self._change, log_change + self._log_change
        self.lipschitz, self._run = 2 * self.lipschitz, 0.0

    def forget_slope(self) -> None:
        """The slopes at two values of mu or ν say nothing of the curvature."""
        self._excess = None

    def _move(self, move: Floats) -> None:
        """Add this to log p, and scale the shares back into the set."""
        if self._shares.caps is None:
            p = 2 + move  # Padé's (2 + m) / (2 − m) for exp m, which would be a quarter of a step's work
            p /= 2 - move
            p *= self.p
            total = p.sum()
            p *= 1 / total
            move -= math.log(total)
        else:
            before = np.log(self.p)
            after = self._shares.nearest(before + move)
            p, move = np.exp(after), after - before
        self.p, self._change, self._log_change = p, p - self.p, move

    def _fit_lipschitz(self, turn: Floats, mobility: Floats, least: float) -> None:
        """`turn` is the change of g along the last step. Its square shows the stiffest direction before that swings."""
        if (mobility * turn) @ turn > _STABLE * abs(turn @ self._change):
            self.lipschitz, self._calm = _RAISE * self.lipschitz, 0
        else:
            self._calm += 1
            self.lipschitz = max(self.lipschitz * _RELAX ** (1 + self._calm / _CALM_STEPS), least)


class _MeanTangent:
    """A weighted mean of the slopes. It holds no value of f, so a constant added to f changes nothing."""

    def __init__(self, shares: Shares, slope: Floats, p: Floats) -> None:
        self._shares, self._slope, self._product = shares, slope.copy(), float(slope @ p)

    def add(self, slope: Floats, p: Floats, weight: float) -> None:
        self._slope *= 1 - weight
        self._slope += weight * slope
        self._product += weight * (float(slope @ p) - self._product)

    def gap(self) -> float:
        """Frank and Wolfe's: how far the mean of the values lies above the least of the mean tangent."""
        return self._product - self._shares.least(self._slope)

    def spread(self, p: Floats) -> float:
        """The mean distance of a share's slope from that of p."""
        return float(self._shares.centre @ np.abs(self._slope - self._slope @ p))


class _Smoothing:
    """mu, and the gap that it is fitted to. Neither ever rises."""

    def __init__(self, problem: SmoothedProblem, gap: float) -> None:
        self.gap, self.mu = gap, _NARROWEST * gap
        self._problem, self._least_gap = problem, _LEAST_GAP * gap
        self._width, self._measured_at = _NARROWEST, math.inf  # mu over the gap, and the gap when that was chosen

    def narrow(self, gap: float, y: Floats, value: float) -> None:
        """`value` is f_mu(y)."""
        self.gap = max(gap, _FASTEST_FALL * self.gap, self._least_gap)
        if self.gap <= _FASTEST_FALL * self._measured_at:  # this costs two evaluations
            # f − 2 f_(mu/2) + f_mu leaves out any part that is linear in mu, such as mu·log n, which moves no minimum.
            exact, halved = (try_smoothed(self._problem, y, mu)[0] for mu in (0.0, self.mu / 2))
            bias = (exact - 2 * halved + value) / self.mu
            self._width = max(_BIAS / bias, _NARROWEST) if bias > _BIAS / _WIDEST else _WIDEST
            self._measured_at = self.gap
        self.mu = min(self.mu, self._width * self.gap)


class _Answer:
    """The start until it is beaten, so that a good one only has to be proven. Then the best point at the latest mu."""

    def __init__(self, problem: SmoothedProblem, start: Floats) -> None:
        self.x = self._best = start
        self._problem, self._mu, self._least = problem, 0.0, math.inf
        self._at_start = try_smoothed(problem, start, 0.0)[0]
        self._is_start = math.isfinite(self._at_start)

    def offer(self, y: Floats, value: float, mu: float, k: int) -> None:
        if value <= self._least or mu != self._mu:
            self._best, self._least, self._mu = y, value, mu
        is_due = k.bit_count() == 1 or k % _REVIEW_EVERY == 0  # f itself costs an evaluation
        if self._is_start and is_due and self._least < self._at_start:
            self._is_start = not try_smoothed(self._problem, self._best, 0.0)[0] < self._at_start
        if not self._is_start:
            self.x = self._best


def _limited(move: Floats) -> Floats:
    return move.clip(-_LONGEST_MOVE, _LONGEST_MOVE, out=move)


def _weight_in_mean(k: int) -> float:
    """Of the k-th tangent. Late ones prove more, but it takes many to cancel the swings across a kink."""
    earlier = k - 1
    return min(1.0, (3 + _LATE_POWER * earlier / (earlier + _EARLY_STEPS)) / (earlier + 3))


def _evaluated(problem: SmoothedProblem, shares: Shares, x: Floats, mu: float) -> tuple[float, Floats] | None:
    """f_mu and its slope by the shares, if they are finite."""
    try:
        value, gradient = problem.smoothed(x, mu)
    except (NumericalError, OverflowError):
        return None
    slope = shares.slope(gradient)
    return (value, slope) if math.isfinite(value + slope.sum()) else None


def _require_shares(feasible: Any) -> Any:
    if not has_shares(feasible):
        other = "quasi-newton" if feasible is None or type(feasible) is Box else "adaptive"
        raise InputError(f"entropic needs a VolumeSet or a Simplex as the feasible set. Use {other}.")
    return feasible
