"""A proven lower bound for any convex objective, from the tangent planes that a method meets anyway."""

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .bundle import best_weights
from .checked import Checked
from .descent import Tangent, descent
from .probes import flat_directions
from .scale import try_smoothed

_ROUNDING, _SINGLE_ROUNDING = 1e-14, 1e-6  # of a plane's size, in double and single precision: taken off the bound
_REFUTING, _SINGLE_REFUTING = 1e-11, 1e-5  # of that size: a larger excess is no accident of arithmetic
_OF_THE_LEVEL = 0.05  # its part in a plane's size: it is taken off and added again, which rounds only twice
_PROBES = (1e-1, 1e-3, 1e-5)  # parts of the way to a corner of the set
_FINAL_PROBES = 6  # corners, for the bound that a run ends with
_FLAT_PROBES = (0.3, -0.3, 1e-3, -1e-3)  # of the set's width, along each direction in which f is flat
_DIFFERENCE = 1e-4  # of that width: the step that measures curvature
_BUNDLE, _BUNDLE_ENTRIES = 40, 2_000_000  # the most planes that are kept, and the most numbers in them
_BUNDLE_EVERY = 1.15  # times the evaluations so far: combining the planes costs as much as many steps
_BUNDLE_STEPS = (0.01, 1.0)  # times reach² / gap: a short step is solved easily, and starts the long one
_LAGGING = 0.01  # of the gap: if f has fallen by less since the planes were last combined, the bound is what lags
_BIAS = 0.25  # of the gap: what the smoothing may take off the bound, in the proof's own steps
_OWN_STEPS = 10  # between two looks at the gap
_FAR = 1e3  # times the way to a corner

_ABOVE_F = (
    "The proof needs a smoothing that is never above f, but this one is {excess:.2g} above it at mu = {mu:.2g}. "
    "Subtract its largest excess, such as mu·log n."
)
_NO_TANGENT = (
    "The proof needs tangents that are never above f, but one is {excess:.2g} above it. "
    "Either f is not convex, or the gradient is wrong: test it with check_gradient."
)
_NOT_LEAST = (
    "minimize_linear(slope) gave a point where slope · x is not least: project finds a lower one. Check its sign."
)
_SINGLE = " If f is worked out in single precision, return its value as a float32, so that the proof allows for that."


class _Plane(NamedTuple):
    """height + slope · (x − origin) + level, with the origin and level that all planes of a run share."""

    height: float
    slope: Floats
    size: float  # of the numbers that made it, whose rounding it has

    def mixed(self, other: "_Plane", share: float) -> "_Plane":
        rest = 1 - share
        return _Plane(
            rest * self.height + share * other.height,
            rest * self.slope + share * other.slope,
            rest * self.size + share * other.size,
        )


class _Point(NamedTuple):
    x: Floats
    mu: float
    value: float
    plane: _Plane


class TangentBound:
    """Where f_mu ≤ f, each tangent plane of f_mu lies below f. So does their mean, and its least value on the set.

    The proof rests on the user's gradient and smoothing, so it tests them against values of f. If they fail, it ends:
    with an error if it is `required`, and otherwise with no bound, and the reason in `fault`.
    """

    def __init__(self, problem: Checked, minimizer: Callable[[Floats], Floats], *, required: bool) -> None:
        self.project, self.trial = problem.project, problem.smoothed
        self.fault = ""
        self._problem, self._minimizer, self._required = problem, minimizer, required
        self._origin: tuple[Floats, float] | None = None  # planes are measured from here, so an offset costs no digits
        self._count = self._checks = 0
        self._mean: _Plane | None = None
        self._mean_before: _Plane | None = None
        self._latest: _Point | None = None  # that the method evaluated
        self._measured: _Point | None = None  # the last iterate whose true value is known
        self._least: _Point | None = None  # the best of those
        self._best, self._best_size = -math.inf, 0.0
        self._hidden_size = 0.0  # of terms that may cancel inside f, so that its value does not show them
        self._bundle: deque[_Plane] = deque()
        self._combined: list[_Plane] = []  # the best mean of the bundle
        self._next_bundle = 10.0
        self._value_before = math.inf  # the least, when they were last combined
        self._own_steps: Iterator[Tangent] = iter(())
        self._own_latest: _Point | None = None
        self._own_mean: _Plane | None = None
        self._rounds_x = False
        self._random = np.random.default_rng(0)

    def smoothed(self, x: Floats, mu: float) -> tuple[float, Floats]:
        """x must be feasible: outside the set, f need not be convex."""
        value, gradient = self.trial(x, mu)
        self.add_plane(x, value, gradient, mu)
        return value, gradient

    def add_plane(self, x: Floats, value: float, gradient: Floats, mu: float = 0.0) -> None:
        """One that has this value at x, and lies below f_mu. It need not touch: a dual point gives such a plane."""
        self._mean_before, self._latest = self._mean, self._point(x, mu, value, gradient)
        self._count += 1
        self.reweigh(3 / (self._count + 2))  # weights that grow as k²
        if self._latest and self._count % (1 + self._count // (4 * _BUNDLE)) == 0:  # they span the last quarter
            self._bundle.append(self._latest.plane)
            if len(self._bundle) > min(_BUNDLE, _BUNDLE_ENTRIES // gradient.size):
                self._bundle.popleft()

    def reweigh(self, share: float) -> None:
        if self._latest:
            plane = self._latest.plane
            self._mean = self._mean_before.mixed(plane, share) if self._mean_before else plane

    def value(self, x: Floats) -> float:
        """f at a feasible point. No plane may lie above it."""
        value, subgradient = self.trial(x, 0.0)
        if point := self._point(x, 0.0, value, subgradient):
            self._measured = point
            if not self._least or value < self._least.value:
                self._least = point
        return value

    def best_bound(self) -> tuple[float, None]:
        self._checks += 1
        if not self.fault:
            self._improve()
            if self._required and self._count >= self._next_bundle:
                self._next_bundle = _BUNDLE_EVERY * self._count
                self._combine()
                self._catch_up(steps=int(self._next_bundle) - self._count)
            self._test(probes=int(self._checks.bit_count() == 1))
        return self._bound(), None

    def confirmed_bound(self) -> tuple[float, None]:
        """The best bound, after the tests that are too dear for every step."""
        if not self.fault and self._best > -math.inf:
            is_ours = self._problem.is_ours  # the project's tests have probed those
            self._test(probes=1 if is_ours else _FINAL_PROBES)
            if not is_ours and (point := self._latest or self._measured):
                self._probe_flat_directions(point)
        return self._bound(), None

    def refuted(self, excess: float) -> tuple[float, None]:
        """For a caller who has seen f below the bound."""
        self.fault = self.fault or _NO_TANGENT.format(excess=excess)
        return self._bound(), None

    @property
    def _is_single_precision(self) -> bool:
        return self._problem.is_single_precision or self._rounds_x

    def _bound(self) -> float:
        if self.fault and self._required:
            raise InputError(self.fault)
        rounding = _SINGLE_ROUNDING if self._is_single_precision else _ROUNDING
        return -math.inf if self.fault else self._best - rounding * self._best_size

    def _point(self, x: Floats, mu: float, value: float, gradient: Floats) -> _Point | None:
        """None where the tangent is not finite, as on the edge of an entropy's domain."""
        size = abs(value) + float(np.vdot(np.abs(gradient), np.abs(x)))
        if not math.isfinite(size):
            return None
        self._origin = origin, level = self._origin or (np.array(x), value)
        height = value - level + float(np.vdot(gradient, origin - x))
        size += abs(height) + _OF_THE_LEVEL * abs(level)
        return _Point(np.array(x), mu, value, _Plane(height, gradient.copy(), size))

    def _height(self, plane: _Plane, x: Floats) -> float:
        assert self._origin is not None
        origin, level = self._origin
        return level + (plane.height + float(np.vdot(plane.slope, x - origin)))

    def _corner(self, slope: Floats) -> Floats:
        return self._problem.like(slope, "The result of minimize_linear", self._minimizer(slope.copy()))

    def _improve(self) -> None:
        """The mean suits a kink, and a single plane suits a smooth minimum."""
        for plane in filter(None, (self._mean, *(point.plane for point in (self._latest, self._measured) if point))):
            self._offer(plane)

    def _combine(self) -> None:
        if not (self._mean and self._least and math.isfinite(gap := self._least.value - self._best)) or gap <= 0:
            return
        own = [self._own_mean, self._own_latest.plane] if self._own_mean and self._own_latest else []
        planes, centre = [*self._combined, self._mean, *self._bundle, *own], self._least.x
        heights = np.array([self._height(plane, centre) for plane in planes]) - self._least.value
        slopes = np.array([plane.slope for plane in planes])
        reach = float(np.linalg.norm(self._corner(planes[0].slope) - centre))
        weights = np.eye(len(planes))[0]
        for factor in _BUNDLE_STEPS:
            weights = best_weights(heights, slopes, centre, self.project, factor * reach**2 / gap, weights)
            height, slope, size = (np.tensordot(weights, np.array(part), 1) for part in zip(*planes, strict=True))
            plane = _Plane(float(height), slope, float(size))
            self._offer(plane)
        self._combined = [plane]

    def _catch_up(self, steps: int) -> None:
        """A mu that suits f can be too small for the proof: the slopes then flatten far more slowly than f falls.

        So while the bound lags, it takes steps of its own, on as wide a smoothing as the gap allows.
        """
        if not (least := self._least):
            return
        fall, self._value_before = self._value_before - least.value, least.value
        for _ in range(steps // _OWN_STEPS):
            gap = least.value - self._best
            if self.fault or not max(fall / _LAGGING, _REFUTING * least.plane.size) < gap < math.inf:
                return
            mu = self._own_smoothing(least, gap)
            for x, value, gradient, share in itertools.islice(self._own_steps, _OWN_STEPS):
                if point := self._point(x, mu, value, gradient):
                    self._own_latest = point
                    self._own_mean = (self._own_mean or point.plane).mixed(point.plane, share)
            if self._own_latest and self._own_mean:
                self._offer(self._own_latest.plane)
                self._offer(self._own_mean)

    def _own_smoothing(self, least: _Point, gap: float) -> float:
        """Starts the proof's own steps afresh if it has to narrow their mu."""
        x, mu = (self._own_latest.x, self._own_latest.mu) if self._own_latest else (least.x, gap)
        bias = least.value - try_smoothed(self._problem, least.x, mu)[0]
        if is_too_wide := bias > 2 * _BIAS * gap:
            mu *= _BIAS * gap / bias
        if is_too_wide or not self._own_latest:
            reach = float(np.linalg.norm(self._corner(least.plane.slope) - x))
            self._own_steps = descent(self._problem, x, mu, reach if 0 < reach < math.inf else 1.0)
        return mu

    def _offer(self, plane: _Plane) -> None:
        corner = self._corner(plane.slope)
        if (least := self._height(plane, corner)) > self._best:
            self._best, self._best_size = least, plane.size + float(np.vdot(np.abs(plane.slope), np.abs(corner)))
            if self._problem.is_ours:  # convex by construction. Any other f gets no such allowance.
                self._hidden_size = self._hidden_size or _OF_THE_LEVEL * self._best_size

    def _test(self, probes: int) -> None:
        if self._measured and probes:
            self._test_minimizer(self._measured.x)
        points = [point for point in (self._latest, self._measured, self._own_latest) if point]
        for x, mu, value, plane in points:
            if mu:
                self._require_below(value, self.trial(x, 0.0)[0], plane.size, x, _ABOVE_F, mu)
        for known in filter(None, (self._measured, self._least)):
            for plane in filter(None, (self._mean, *(point.plane for point in points))):
                self._require_below(self._height(plane, known.x), known.value, plane.size + known.plane.size, known.x)
            self._require_below(self._best, known.value, self._best_size + known.plane.size, known.x)
        for point in points:
            for _ in range(probes):
                self._probe(point)

    def _probe(self, point: _Point) -> None:
        """A wrong gradient may lead to a point where it shows no way down. Its plane then cuts f close by."""
        way = self._way_to_a_corner(point.x)
        for part in _PROBES:
            self._require_tangent(point, point.x + part * way)

    def _probe_flat_directions(self, point: _Point) -> None:
        width = max(float(np.linalg.norm(self._way_to_a_corner(point.x))) for _ in range(_FINAL_PROBES))
        width = width or float(np.linalg.norm(point.x)) or 1.0

        def gradient_at(x: Floats) -> Floats:
            return try_smoothed(self._problem, x, point.mu)[1]

        for direction in flat_directions(point.x, gradient_at, self.project, _DIFFERENCE * width):
            for part in _FLAT_PROBES:
                self._require_tangent(point, self.project(point.x + part * width * direction))

    def _way_to_a_corner(self, x: Floats) -> Floats:
        corner = self._corner(self._random.normal(size=x.shape))
        return np.where(np.isfinite(corner), corner - x, 0.0)

    def _require_tangent(self, point: _Point, x: Floats) -> None:
        value = try_smoothed(self._problem, x, point.mu)[0]
        self._require_below(self._height(point.plane, x), value, point.plane.size + abs(value), x)

    def _test_minimizer(self, x: Floats) -> None:
        """A far step against a slope projects to about where that slope is least."""
        for slope in (self._random.normal(size=x.shape), *([self._mean.slope] if self._mean else [])):
            corner = self._corner(slope)
            if np.isfinite(corner).all() and slope.any():
                reach = float(np.linalg.norm(corner - x) or np.linalg.norm(corner) or 1.0)
                rival = self.project(x - _FAR * reach / np.linalg.norm(slope) * slope)
                if np.vdot(slope, corner - rival) > _SINGLE_REFUTING * np.vdot(np.abs(slope), np.abs(corner) + reach):
                    self.fault = _NOT_LEAST

    def _require_below(
        self, low: float, high: float, size: float, x: Floats, fault: str = _NO_TANGENT, mu: float = 0.0
    ) -> None:
        excess, size = low - high, size + self._hidden_size
        if self.fault or not excess > _REFUTING * size:
            return
        is_slight = excess <= _SINGLE_REFUTING * size
        if is_slight and not self._is_single_precision:
            self._rounds_x = self._is_blind_to_rounding(x)
        if not (is_slight and self._is_single_precision):
            self.fault = fault.format(excess=excess, mu=mu) + (_SINGLE if excess <= _SINGLE_ROUNDING * size else "")

    def _is_blind_to_rounding(self, x: Floats) -> bool:
        """Whether f begins by rounding x to single precision."""
        rounded, mu = x.astype(np.float32).astype(float), self._latest.mu if self._latest else 0.0
        (value, slope), (other_value, other_slope) = self.trial(x, mu), self.trial(rounded, mu)
        return not np.array_equal(x, rounded) and value == other_value and np.array_equal(slope, other_slope)
