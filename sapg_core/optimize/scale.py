"""The scale of a problem, found from its slopes, so that it depends on neither the origin nor the units."""

import math

import numpy as np

from ..arrays import Floats
from ..errors import NumericalError
from .problem import SmoothedProblem

_FIRST_SMOOTHING = 0.3  # of what the first step promises
_WIDE = 1e3  # mu, over the most that f can change along a step
_NARROWER = (1e-1, 1e-5)  # in its place, where so wide a smoothing falls for ever
_RESOLVED = 1e-9  # of f: a guess must change it by more than rounding does
_POWERS = (*range(0, -15, -1), *range(1, 15))  # of ten, times the guess, in the order that they are tried
_LONGEST = 1e60  # times the guess, for an objective that falls for ever
_LEAST, _MOST = 10, 100  # times the longest step downhill: a guess in this range is kept


def try_smoothed(problem: SmoothedProblem, x: Floats, mu: float) -> tuple[float, Floats]:
    """At a trial point, which stays out of the proof. One that cannot be evaluated is only a step too far."""
    try:
        return getattr(problem, "trial", problem.smoothed)(x, mu)
    except (NumericalError, OverflowError):
        return math.inf, np.full(x.shape, math.nan)


def first_guess(problem: SmoothedProblem, x: Floats) -> tuple[float, float]:
    """mu and L, from a step that would about reach the minimiser."""
    value, slope = problem.smoothed(x, 0.0)
    steepness = float(np.linalg.norm(slope))
    if not math.isfinite(steepness + value):
        raise NumericalError("f or its gradient is not finite at the start. Start further inside the feasible set.")
    if not steepness:
        return 0.0, 0.0
    lipschitz = steepness / distance_to_go(problem, x, value, steepness)
    return _FIRST_SMOOTHING * float(np.vdot(slope, x - problem.project(x - slope / lipschitz))), lipschitz


def distance_to_go(problem: SmoothedProblem, x: Floats, value: float, steepness: float) -> float:
    """About how far the minimiser is, given f(x) and the norm of a subgradient. It errs on the long side.

    A guess is tested by powers of ten against the longest step that still ends downhill. Each step is taken on a
    smoothing far wider than itself, since on f it would end at the nearest kink. But that makes a maximum the mean of
    its terms, which can fall for ever though f does not. Narrower smoothings then decide.
    """
    guess = max(float(np.linalg.norm(x)) or 1.0, _RESOLVED * abs(value) / steepness)
    for width in (_WIDE, *_NARROWER):
        if (distance := _distance_on(problem, x, guess, mu_per_length=width * steepness)) < _LONGEST * guess:
            break
    return distance


def _distance_on(problem: SmoothedProblem, x: Floats, guess: float, mu_per_length: float) -> float:
    def ends_downhill(length: float) -> bool:
        mu = mu_per_length * length
        slope = try_smoothed(problem, x, mu)[1]
        if not 0 < (size := float(np.linalg.norm(slope))) < math.inf:
            return False
        end = problem.project(x - length / size * slope)
        has_room = np.linalg.norm(end - x) > length / _WIDE
        return bool(has_room and np.vdot(try_smoothed(problem, end, mu)[1], end - x) < 0)

    length = next((guess * 10.0**power for power in _POWERS if ends_downhill(guess * 10.0**power)), None)
    if length is None:
        return guess
    if length < guess:
        return min(guess, _MOST * length)
    while length < _LONGEST * guess and ends_downhill(10 * length):
        length *= 10
    return _LEAST * length
