"""A check of a user's own gradient against differences of its values."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, as_floats
from ..errors import InputError, NumericalError, require_count, require_positive
from .checked import Checked
from .probes import flattest_axes
from .problem import SmoothedProblem

_SHARP, _USABLE = 1e-9, 1e-5  # what is not cubic in the values along a segment, as a part of their range
_SHORTEST, _LONGEST = 1e-10, 1e8  # segments: the first of x's largest entry, and the second of 1 if that is more
_PANELS = (1, 4, 16, 64)  # of the integral, in turn: a kink in the gradient needs many
_RIGHT = 1e-7
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def check_gradient(problem: SmoothedProblem, x: ArrayLike, mu: float, directions: int = 8) -> float:
    """The relative error of the gradient of f_mu about x: below 1e-6 if it is right, above 1e-3 if not.

    In single precision, or beside a far larger constant, a right one may read up to 1e-4.

    Along short, seeded segments from x, the change of the value is compared with the gradient's integral. That works
    at a minimum too, where the gradient itself is zero. The segments' length comes from the values alone, and they
    lead away from zero, so positive entries stay positive.

    >>> problem = optimize.chebyshev_fit()
    >>> optimize.check_gradient(problem, problem.minimizer, mu=0.1) < 1e-6
    True
    """
    point, count = as_floats("x", x), require_count("directions", directions, 1)
    segments = _Segments(Checked(problem), point, require_positive("mu", mu))
    with np.errstate(all="ignore"):
        value, gradient = segments.problem.smoothed(point, mu)
        if not math.isfinite(value):
            raise InputError(f"The value at x is {value}. Check the gradient at a point where f is finite.")
        if not np.isfinite(gradient).all():
            return math.inf
        trials = sorted(segments.compare(moves) for moves in _moves(point, gradient, count))
    return max(error for blur, error in trials if blur <= max(_USABLE / 100, trials[0][0]))


def _moves(x: Floats, gradient: Floats, count: int) -> Iterator[Floats]:
    """In proportion to each entry, which suits entries of unlike scales. Then evenly, which moves the tiny ones too.

    Then one at a time the entries whose slopes are least, since a steep entry would hide their errors.
    """
    signs = np.where(x < 0, -1, 1)
    even = signs * np.random.default_rng(0).uniform(0, 1, (count, *x.shape))
    in_proportion = [even * np.abs(x) / np.abs(x).max()] if x.any() else []
    is_symmetric = x.ndim == 2 and _is_symmetric(x) and _is_symmetric(gradient)
    for moves in (*in_proportion, even, *(signs * axis[None] for axis in flattest_axes(gradient, count))):
        yield (moves + moves.mT) / 2 if is_symmetric else moves  # f may have no meaning for other matrices


def _is_symmetric(matrix: Floats) -> bool:
    return matrix.shape == matrix.T.shape and np.allclose(matrix, matrix.T, atol=1e-12 * np.abs(matrix).max())


class _Segments:
    def __init__(self, problem: Checked, x: Floats, mu: float) -> None:
        self.problem, self._x, self._mu = problem, x, mu

    def compare(self, moves: Floats) -> tuple[float, float]:
        """How blurred the values are at the best length, and the gradient's error there."""
        size = float(np.abs(self._x).max())
        length, best = _SHORTEST * (size or _SHORTEST), (math.inf, 0.0)
        while length < _LONGEST * max(size, 1.0) and best[0] > _SHARP:
            values = np.array([self._values(length * move) for move in moves[:2]])
            if not np.isfinite(values).all():
                break
            epsilon = np.finfo(np.float32 if self.problem.is_single_precision else float).eps
            spread, rounding = np.ptp(values, axis=1).max(), float(epsilon) * np.abs(values).max()
            if spread:
                blur = (np.abs(np.diff(values, 4)).max() + rounding) / spread
                if best[0] < _USABLE and blur > 100 * best[0]:  # past the best: longer ones would test other places
                    break
                best = min(best, (float(blur), length))
            elif length > 1e-3 * max(size, 1.0) and abs(self._integral(length * moves[0])) > 1e3 * rounding:
                return 0.0, 1.0  # f is level here, and the gradient is not
            length *= 10
        return best[0], self._error(best[1] * moves)

    def _error(self, moves: Floats) -> float:
        level = self._at(self._x)[0]
        measured = np.array([self._at(self._x + move)[0] - level for move in moves])
        for panels in _PANELS:
            claimed = np.array([self._integral(move, panels) for move in moves])
            if not np.isfinite([measured, claimed]).all():
                return math.inf
            scale = max(np.linalg.norm(measured), np.linalg.norm(claimed))
            if (error := float(np.linalg.norm(measured - claimed) / scale) if scale else 0.0) <= _RIGHT:
                break
        return error

    def _values(self, move: Floats) -> list[float]:
        return [self._at(self._x + part * move)[0] for part in np.linspace(0, 1, 5)]

    def _integral(self, move: Floats, panels: int = 1) -> float:
        parts = np.add.outer(np.arange(panels), (1 + _NODES) / 2) / panels
        slopes = [[np.vdot(self._at(self._x + part * move)[1], move) for part in panel] for panel in parts]
        return float(np.mean(slopes, axis=0) @ _WEIGHTS / 2)

    def _at(self, x: Floats) -> tuple[float, Floats]:
        try:
            return self.problem.smoothed(x, self._mu)
        except (NumericalError, OverflowError, np.linalg.LinAlgError):
            return math.nan, np.full(x.shape, math.nan)
