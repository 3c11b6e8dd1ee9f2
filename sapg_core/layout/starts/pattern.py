"""A conventional truss as bare geometry."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...arrays import Floats, Indices


class Pattern(NamedTuple):
    name: str
    points: Floats
    ends: Indices

    def merged(self, tolerance: float) -> "Pattern":
        """With one node in each place, and one member between two nodes, both in an order that depends on no other."""
        first = np.argmax(np.abs(self.points[:, None] - self.points).max(axis=2) <= tolerance, axis=1)
        points = self.points[np.unique(first)]
        points = points[np.lexsort(np.round(points / tolerance).T)]
        ends = np.sort(KDTree(points).query(self.points)[1][self.ends], axis=1)
        return Pattern(self.name, points, np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0))
