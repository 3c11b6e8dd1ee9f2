"""Feasible sets with exact Euclidean projections. `minimize_linear(slope)` is a point where slope · x is least.

A point may be a matrix, or an array of any shape. Products and norms then run over all of its entries.
"""

import bisect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, as_floats
from ..errors import InputError, NumericalError, require_positive


def feasible_set(problem: Any) -> Any:
    """The owner of the problem's `project`, such as a `Box`. None if that is a plain function.

    >>> type(optimize.feasible_set(optimize.chebyshev_fit())).__name__
    'Box'
    """
    owner = getattr(getattr(problem, "project", None), "__self__", None)
    feasible = getattr(owner, "feasible", None)  # a truss's objective projects for the set that it holds
    return feasible if isinstance(feasible, VolumeSet) else owner


def linear_minimizer(problem: Any) -> Callable[[Floats], Floats] | None:
    """The problem's own `minimize_linear`, or else that of its set."""
    return getattr(problem, "minimize_linear", None) or getattr(feasible_set(problem), "minimize_linear", None)


def is_feasible(problem: Any, x: Floats, rounding: float = 1e-12) -> bool:
    """Whether projecting moves each entry by no more than this part of it."""
    size = np.abs(x)
    return bool(np.all(np.abs(problem.project(x) - x) <= rounding * size + 1e-14 * size.max()))


class Box:
    """{x : lower ≤ x ≤ upper}. A bound is one number, or one for each coordinate. None is no bound."""

    def __init__(self, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        self.lower, self.upper = _bound("lower", lower, -math.inf), _bound("upper", upper, math.inf)
        try:
            is_ordered = np.all(self.lower <= self.upper)
        except ValueError:
            raise InputError(
                f"lower has the shape {self.lower.shape}, and upper {self.upper.shape}. Give both the shape of x."
            ) from None
        if not is_ordered:
            raise InputError("The box is empty. Keep each lower bound at or below its upper bound.")

    def project(self, x: Floats) -> Floats:
        return np.clip(x, self.lower, self.upper)

    def minimize_linear(self, slope: Floats) -> Floats:
        corner = np.where(slope > 0, self.lower, self.upper)
        return np.where((slope == 0) & np.isinf(corner), self.project(np.zeros(())), corner)


def _bound(name: str, given: ArrayLike | None, missing: float) -> Floats:
    entries = np.array(given, dtype=object)
    bound = as_floats(name, np.where(np.equal(entries, np.array(None)), missing, entries).tolist())
    if np.isnan(bound).any():
        raise InputError(f"{name} holds a NaN. Give a number, or None for no bound.")
    return bound


class Ball:
    """{x : ‖x − centre‖ ≤ radius}."""

    def __init__(self, radius: float = 1.0, centre: ArrayLike = 0.0) -> None:
        self.radius, self.centre = require_positive("radius", radius), as_floats("centre", centre)

    def project(self, x: Floats) -> Floats:
        offset = x - self.centre
        return self.centre + offset * (self.radius / max(self.radius, float(np.linalg.norm(offset))))

    def minimize_linear(self, slope: Floats) -> Floats:
        return self.centre - slope * (self.radius / (float(np.linalg.norm(slope)) or 1.0))


class L1Ball:
    """{x : Σ |x − centre| ≤ radius}.

    >>> optimize.L1Ball(2).project(np.array([3.0, -2.0, 0.5]))
    array([ 1.5, -0.5,  0. ])
    """

    def __init__(self, radius: float = 1.0, centre: ArrayLike = 0.0) -> None:
        self.radius, self.centre = require_positive("radius", radius), as_floats("centre", centre)

    def project(self, x: Floats) -> Floats:
        offset = x - self.centre
        sizes = _threshold(-np.abs(offset).ravel(), np.ones(offset.size), self.radius, highest_level=0.0)
        return self.centre + np.sign(offset) * sizes.reshape(offset.shape)

    def minimize_linear(self, slope: Floats) -> Floats:
        return self.centre - self.radius * np.sign(slope) * _unit_at(np.abs(slope).argmax(), slope.shape)


class Simplex:
    """{x : Σx = total, x ≥ 0}."""

    def __init__(self, total: float = 1.0) -> None:
        self.total = require_positive("total", total)

    def project(self, x: Floats) -> Floats:
        point = np.asarray(x, dtype=float)
        return _threshold(-point.ravel(), np.ones(point.size), self.total, highest_level=np.inf).reshape(point.shape)

    def minimize_linear(self, slope: Floats) -> Floats:
        return self.total * _unit_at(slope.argmin(), slope.shape)


class Spectraplex:
    """{X : X = Xᵀ ⪰ 0, tr X = trace}: the matrices whose eigenvalues lie in a simplex.

    >>> optimize.Spectraplex().project(np.diag([2.0, 1.5, -1.0])).diagonal()
    array([0.75, 0.25, 0.  ])
    """

    def __init__(self, trace: float = 1.0) -> None:
        self.trace = require_positive("trace", trace)

    def project(self, x: Floats) -> Floats:
        values, vectors = _spectrum(x)
        nearest = (vectors * Simplex(self.trace).project(values)) @ vectors.T
        return (nearest + nearest.T) / 2

    def minimize_linear(self, slope: Floats) -> Floats:
        lowest = _spectrum(slope)[1][:, 0]
        return self.trace * np.outer(lowest, lowest)


def _spectrum(matrix: Floats) -> tuple[Floats, Floats]:
    """Of the symmetric part: the rest is at right angles to every symmetric matrix."""
    square = np.asarray(matrix, dtype=float)
    if square.ndim != 2 or len(square) != square.shape[1]:
        raise InputError(f"A point of the spectraplex is a square matrix, but this has the shape {square.shape}.")
    if not np.isfinite(square).all():
        raise NumericalError("A matrix to be projected is not finite. Check the problem's scale.")
    return np.linalg.eigh((square + square.T) / 2)


def _unit_at(index: np.intp, shape: tuple[int, ...]) -> Floats:
    unit = np.zeros(shape)
    unit.flat[int(index)] = 1.0
    return unit


class VolumeSet:
    """{x : lengths · x ≤ volume_limit, min_area ≤ x ≤ max_area}. `max_area` is one number, one for each, or None.

    >>> optimize.VolumeSet([1, 1, 1], 2, 0, max_area=1).project(np.array([3.0, 1.0, 0.5]))
    array([1.  , 0.75, 0.25])
    """

    def __init__(
        self, lengths: ArrayLike, volume_limit: float, min_area: float, max_area: ArrayLike | None = None
    ) -> None:
        self.lengths = as_floats("lengths", lengths)
        if self.lengths.ndim != 1:
            raise InputError(f"lengths has the shape {self.lengths.shape}. Give a vector, with one entry for each bar.")
        if not np.all(self.lengths > 0):
            raise InputError("A length is not positive. Give every bar a length above zero.")
        self.volume_limit = require_positive("volume_limit", volume_limit)
        self.min_area = require_positive("min_area", min_area, or_zero=True)
        least = self.min_area * float(self.lengths.sum())
        if self.volume_limit < least * (1 - 1e-14):
            raise InputError(
                f"volume_limit is {volume_limit:g}, but the bars need {least:g} at their smallest "
                f"(min_area {min_area:g} × total length {self.lengths.sum():g}). "
                "Raise volume_limit, or lower min_area."
            )
        self.spare_volume = max(self.volume_limit - least, 0.0)
        self._squares = self.lengths**2
        self._floor = np.full(len(self.lengths), self.min_area)  # an array adds faster than a scalar
        self.max_area = None if max_area is None else self._upper_bounds(max_area)

    def _upper_bounds(self, given: ArrayLike) -> Floats:
        bounds = _bound("max_area", given, math.inf)
        if bounds.shape not in ((), self.lengths.shape) or not np.all(bounds > self.min_area):
            raise InputError("max_area does not fit. Give one number, or one for each length, above min_area.")
        # No entry can take more than all the spare volume, so twice that stands for no bound.
        return np.minimum(bounds, self.min_area + 2 * (self.spare_volume or 1.0) / self.lengths)

    def project(self, x: Floats) -> Floats:
        offsets = (self._floor - x) / self.lengths
        if self.max_area is None:
            return self._floor + self.lengths * _threshold(offsets, self._squares, self.spare_volume, 0.0)
        room = (self.max_area - self._floor) / self.lengths
        heights = _capped_threshold(offsets, room, self._squares, self.spare_volume)
        return np.minimum(self._floor + self.lengths * heights, self.max_area)

    def minimize_linear(self, slope: Floats) -> Floats:
        if self.max_area is not None:
            room = (self.max_area - self._floor) * self.lengths * (slope < 0)
            return self._floor + fill_cheapest(slope / self.lengths, room, self.spare_volume) / self.lengths
        best = np.arange(len(slope)) == (slope / self.lengths).argmin()
        return self._floor + (best & (slope < 0)) * self.spare_volume / self.lengths


def _threshold(offsets: Floats, weights: Floats, total: float, highest_level: float) -> Floats:
    """max(level − offsets, 0), at the level where their weighted sum is the total, or else at the highest level."""
    order = offsets.argsort()
    least = offsets.item(order.item(0))
    # Measured from the least, the few entries that count keep their digits after a huge step.
    offsets = offsets - least
    weights = weights[order]
    products = weights * offsets[order]
    products[0] = total
    # Taking the least k entries alone gives one level for each k. The true level is the least of them.
    levels = np.add.accumulate(products) / np.add.accumulate(weights)
    return np.maximum(min(levels.item(levels.argmin()), highest_level - least) - offsets, 0.0)


def _capped_threshold(offsets: Floats, caps: Floats, weights: Floats, total: float) -> Floats:
    """clip(level − offsets, 0, caps), at the level where their weighted sum is the total, or else at the level 0."""
    if weights @ (heights := np.clip(-offsets, 0, caps)) <= total:
        return heights
    # The sum is linear between the levels at which an entry leaves zero or reaches its cap.
    levels = np.sort(np.concatenate([offsets, offsets + caps]))
    above = bisect.bisect_right(levels, total, key=lambda level: weights @ np.clip(level - offsets, 0, caps))
    low, high = (np.clip(levels[min(at, len(levels) - 1)] - offsets, 0, caps) for at in (above - 1, above))
    rise = weights @ (high - low)
    return low + (high - low) * ((total - weights @ low) / rise if rise else 0.0)


def fill_cheapest(costs: Floats, caps: Floats, total: float) -> Floats:
    """The amounts, each within its cap, that take up as much of the total as they can at the least cost."""
    order, amounts = costs.argsort(), np.empty(len(costs))
    amounts[order] = np.clip(total - (caps[order].cumsum() - caps[order]), 0, caps[order])
    return amounts
