"""Feasible sets with exact Euclidean projections. `minimize_linear(slope)` is a point where slope · x is least."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, as_floats
from ..errors import InputError, require_positive


class Box:
    """{x : lower ≤ x ≤ upper}. A bound is one number, or one for each coordinate."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self.lower, self.upper = as_floats("lower", lower), as_floats("upper", upper)
        if not np.all(self.lower <= self.upper):
            raise InputError("The box is empty. Keep each lower bound at or below its upper bound.")

    def project(self, x: Floats) -> Floats:
        return np.clip(x, self.lower, self.upper)

    def minimize_linear(self, slope: Floats) -> Floats:
        return np.where(slope > 0, self.lower, self.upper)


class Ball:
    """{x : ‖x − centre‖ ≤ radius}."""

    def __init__(self, radius: float = 1.0, centre: ArrayLike = 0.0) -> None:
        self.radius, self.centre = require_positive("radius", radius), as_floats("centre", centre)

    def project(self, x: Floats) -> Floats:
        offset = x - self.centre
        return self.centre + offset * (self.radius / max(self.radius, float(np.linalg.norm(offset))))

    def minimize_linear(self, slope: Floats) -> Floats:
        return self.centre - slope * (self.radius / (float(np.linalg.norm(slope)) or 1.0))


class Simplex:
    """{x : Σx = total, x ≥ 0}."""

    def __init__(self, total: float = 1.0) -> None:
        self.total = require_positive("total", total)

    def project(self, x: Floats) -> Floats:
        return _pour(-np.asarray(x, dtype=float), np.ones(len(x)), self.total, highest_level=np.inf)

    def minimize_linear(self, slope: Floats) -> Floats:
        return self.total * (np.arange(len(slope)) == slope.argmin())


class VolumeSet:
    """{x : lengths · x ≤ volume_limit, x ≥ min_area}."""

    def __init__(self, lengths: ArrayLike, volume_limit: float, min_area: float) -> None:
        self.lengths = as_floats("lengths", lengths)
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

    def project(self, x: Floats) -> Floats:
        ground = (self._floor - x) / self.lengths
        return self._floor + self.lengths * _pour(ground, self._squares, self.spare_volume, 0.0)

    def minimize_linear(self, slope: Floats) -> Floats:
        best = np.arange(len(slope)) == (slope / self.lengths).argmin()
        return self._floor + (best & (slope < 0)) * self.spare_volume / self.lengths


def _pour(ground: Floats, widths: Floats, volume: float, highest_level: float) -> Floats:
    """Water-filling: the depths max(level − ground, 0) that hold the volume, unless the level tops out first."""
    order = ground.argsort()
    bottom = ground.item(order.item(0))
    # Measured from the bottom, the few entries that count keep their digits after a huge step.
    ground = ground - bottom
    widths = widths[order]
    filled = widths * ground[order]
    filled[0] = volume
    # Flooding the lowest k entries alone gives one level for each k. The true level is the least of them.
    levels = np.add.accumulate(filled) / np.add.accumulate(widths)
    return np.maximum(min(levels.item(levels.argmin()), highest_level - bottom) - ground, 0.0)
