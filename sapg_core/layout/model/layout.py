"""A truss as the search changes it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices
from ...truss import Truss


class Layout(NamedTuple):
    """A few nodes and members. It is much cheaper to make than a Truss, and is not checked."""

    nodes: Indices  # each node's index in the problem, or a higher number for a new one
    points: Floats
    ends: Indices  # (members, 2): places in `nodes`
    areas: Floats
    like: Indices  # for each member, a bar of the problem that has its material

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The members, by their nodes."""
        return list(map(tuple, self.nodes[self.ends].tolist()))

    @property
    def lengths(self) -> Floats:
        return np.linalg.norm(self.points[self.ends[:, 1]] - self.points[self.ends[:, 0]], axis=1)

    def least_at_nodes(self, values: Floats) -> Floats:
        """Of a value for each member. A node with no members gets the greatest."""
        least = np.full(len(self.nodes), values.max())
        np.minimum.at(least, self.ends, values[:, None])
        return least

    def with_members(self, members: Indices | Sequence[int]) -> "Layout":
        return self._replace(ends=self.ends[members], areas=self.areas[members], like=self.like[members])


def whole_layout(truss: Truss, areas: Floats) -> Layout:
    return Layout(np.arange(len(truss.nodes)), truss.nodes, truss.bars, areas, np.arange(len(areas)))
