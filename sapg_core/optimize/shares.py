"""A volume set or a simplex as shares of a whole, for the methods that measure distance by entropy."""

from typing import Any

import numpy as np

from ..arrays import Floats
from .sets import Simplex, VolumeSet, fill_cheapest


def has_shares(feasible: Any) -> bool:
    """A subclass may have changed the set."""
    return type(feasible) in (Simplex, VolumeSet)


class Shares:
    """x = floor + size · p, where 0 ≤ p ≤ caps and Σp = 1. For a volume set, a last share is the unused volume."""

    def __init__(self, feasible: Simplex | VolumeSet, shape: tuple[int, ...]) -> None:
        self._shape, self._unknowns = shape, int(np.prod(shape))
        self.caps: Floats | None = None  # at most 2, which no share can reach
        self._highest: Floats | None = None
        if isinstance(feasible, Simplex):
            self.count, self._floor, self._size = self._unknowns, 0.0, np.full(self._unknowns, feasible.total)
            return
        self.count, self._floor = self._unknowns + 1, feasible.min_area
        self._size = feasible.spare_volume / feasible.lengths
        if feasible.max_area is not None and feasible.spare_volume:
            self._highest = feasible.max_area
            self.caps = np.append((feasible.max_area - self._floor) / self._size, 2.0)

    def point(self, shares: Floats) -> Floats:
        x = self._floor + self._size * shares[: self._unknowns]
        return (x if self._highest is None else np.minimum(x, self._highest)).reshape(self._shape)

    def of(self, x: Floats) -> Floats:
        """Those of a feasible point. Some may be zero."""
        shares, above = np.zeros(self.count), np.maximum(x.ravel() - self._floor, 0)
        np.divide(above, self._size, out=shares[: self._unknowns], where=self._size > 0)
        shares[self._unknowns :] = max(1 - shares.sum(), 0)
        return shares / shares.sum()

    def slope(self, gradient: Floats) -> Floats:
        """A gradient by x, as one by the shares."""
        slope = np.zeros(self.count)
        np.multiply(self._size, gradient.ravel(), out=slope[: self._unknowns])
        return slope

    @property
    def centre(self) -> Floats:
        """Shares that are all above zero and below their caps."""
        return np.full(self.count, 1 / self.count) if self.caps is None else self.caps / self.caps.sum()

    def least(self, slope: Floats) -> float:
        """Of slope · p, over all shares."""
        return float(slope.min() if self.caps is None else slope @ fill_cheapest(slope, self.caps, 1.0))

    def nearest(self, logarithms: Floats) -> Floats:
        """As logarithms, the shares that are nearest to these in relative entropy: a scaling, clipped at the caps."""
        shifted = logarithms - logarithms.max()
        if self.caps is None:
            return shifted - np.log(np.exp(shifted).sum())
        log_caps = np.log(self.caps)
        order = (log_caps - shifted).argsort()  # in which they reach their caps
        rest = np.logaddexp.accumulate(shifted[order][::-1])[::-1]
        left = 1 - (self.caps[order].cumsum() - self.caps[order])
        # Capping the first k gives one scale for each k. The true scale is the largest of them.
        scale = np.max(np.log(left[left > 0]) - rest[left > 0])
        return np.minimum(shifted + scale, log_caps)
