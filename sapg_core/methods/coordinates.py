"""Coordinates u in which a quasi-Newton method needs no constraints, or only bounds."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Flags, Floats
from ..optimize import Box, Shares, SmoothedProblem, first_guess

_BARRIER = 0.3  # of mu: the most that the barrier adds to the error
_LONGEST = 2.0  # a step changes no share by more than e² times
_LIFT = 1e-5  # of the whole: what a start gives to its empty shares
_FIRST_SMOOTHING = 0.05  # of the spread of the slopes at the start
_WARM = 0.02  # of that spread: what a start whose shares are nearly all empty counts for
_LEARNING = 0.3  # how far the estimate of the curvature follows each pair, on a log scale
_MOST_NEWTON_STEPS = 60


class Point(NamedTuple):
    u: Floats
    x: Floats
    merit: float  # what the line search lowers: f_mu, and the barrier
    gradient: Floats  # of the merit, by u
    slope: Floats  # of f_mu, by the shares or by x
    level: float  # slope · shares, or slope · x
    rates: Floats | None = None  # of the shares, by their own u


class Logarithmic:
    """For a volume set or a simplex: u holds the shares' logarithms, or under caps their logits.

    A barrier keeps every share above zero. Without it an empty share could never grow again, and its slope, which
    the proof needs, would be arbitrary.
    """

    may_extend = False  # a step that the line search finds too short

    def __init__(self, problem: SmoothedProblem, shares: Shares, start: Floats) -> None:
        self._problem, self._shares, self._caps = problem, shares, shares.caps
        first = (1 - _LIFT) * shares.of(start) + _LIFT * shares.centre
        self.start = np.log(first if self._caps is None else first / (1 - first / self._caps))
        self._shift = 0.0  # of all u, so that the shares sum to 1
        slope = shares.slope(problem.smoothed(shares.point(first), 0.0)[1])
        parts = first * np.abs(slope - slope @ first)
        spread = max(shares.count * float(np.median(parts)), _WARM * float(parts.sum()))
        self.first_mu = _FIRST_SMOOTHING * max(spread, _WARM**2 * self.gap(float(slope @ first), slope))
        self._curvature = max(float(parts.sum()), self.first_mu)  # in the metric of entropy

    def at(self, u: Floats, mu: float) -> Point:
        shares, logarithms = self._shares_at(u)
        x = self._shares.point(shares)
        value, gradient = self._problem.smoothed(x, mu)
        weight, slope = _BARRIER * mu / len(u), self._shares.slope(gradient)
        if self._caps is None:
            rates, pull = shares, shares * slope - weight
        else:
            filled = shares / self._caps
            rates = shares * (1 - filled)
            pull = rates * slope - weight * (1 - 2 * filled)
        pull -= rates * (pull.sum() / rates.sum())
        return Point(u, x, value - weight * logarithms, pull, slope, float(slope @ shares), rates)

    def moved(self, u: Floats, step: Floats) -> Floats:
        return u + step

    def limited(self, direction: Floats, gradient: Floats) -> Floats:
        clipped = np.clip(direction, -_LONGEST, _LONGEST)
        return clipped if clipped @ gradient < 0 else direction * (_LONGEST / max(np.abs(direction).max(), _LONGEST))

    def free(self, point: Point) -> Flags | None:
        return None

    def diagonal(self, point: Point, mu: float, pair: tuple[Floats, Floats] | None) -> Floats:
        """The inverse of the barrier's curvature and of f's, which the latest pair tells in the metric of entropy."""
        assert point.rates is not None
        weight = _BARRIER * mu / len(point.u)
        diagonal = 1 / (weight + self._curvature * point.rates)
        if pair is None:
            return diagonal
        step, change = pair
        excess = float((change * change) @ diagonal / (step @ change))
        self._curvature *= excess**_LEARNING
        return diagonal / excess

    def gap(self, level: float, slope: Floats) -> float:
        """Frank and Wolfe's, of a tangent."""
        return level - self._shares.least(slope)

    def _shares_at(self, u: Floats) -> tuple[Floats, float]:
        """With the sum of the logarithms that the barrier takes."""
        if self._caps is None:
            top = u.max()
            shares = np.exp(u - top)
            total = shares.sum()
            shares /= total
            return shares, float(u.sum() - len(u) * (top + math.log(total)))
        odds = np.exp(np.clip(u + self._shift, -300, 300)) / self._caps
        for _ in range(_MOST_NEWTON_STEPS):  # on the factor of all odds. The sum is concave in it.
            room = 1 / (1 + odds)
            shares = self._caps * odds * room
            total = shares.sum()
            if abs(total - 1) < 1e-14:
                break
            factor = max(1 + (1 - total) / (shares @ room + TINY), 0.1 / total)
            odds *= factor
            self._shift += math.log(factor)
        return shares / max(total, 1), float(np.log(shares * room).sum())


class Bounded:
    """For a box, or free variables: u is x. A step is projected, and leaves out the entries that a bound holds."""

    may_extend = True

    def __init__(self, problem: SmoothedProblem, box: Box, start: Floats) -> None:
        self._problem, self._shape, self.start = problem, start.shape, start.ravel()
        self._box = Box(*(np.broadcast_to(bound, start.shape).ravel() for bound in (box.lower, box.upper)))
        self.first_mu, self._curvature = first_guess(problem, start)

    def at(self, u: Floats, mu: float) -> Point:
        value, gradient = self._problem.smoothed(x := u.reshape(self._shape), mu)
        return Point(u, x, value, gradient.ravel(), gradient.ravel(), float(np.vdot(gradient, x)))

    def moved(self, u: Floats, step: Floats) -> Floats:
        return self._box.project(u + step)

    def limited(self, direction: Floats, gradient: Floats) -> Floats:
        return direction

    def free(self, point: Point) -> Flags | None:
        is_held = np.where(point.gradient > 0, point.u <= self._box.lower, point.u >= self._box.upper)
        return ~is_held if is_held.any() else None

    def diagonal(self, point: Point, mu: float, pair: tuple[Floats, Floats] | None) -> float:
        if pair is not None:
            step, change = pair
            moving = change[step != 0]
            self._curvature = (moving @ moving) / (step @ change)
        return 1 / self._curvature

    def gap(self, level: float, slope: Floats) -> float:
        """Infinite where the box is open."""
        return level - float(slope @ self._box.minimize_linear(slope))
