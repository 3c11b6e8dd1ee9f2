"""The directions in which nodes may move."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Indices


class Freedoms(NamedTuple):
    """Each node has axes of its own, of which some are held. They are the global ones, except on a slope.

    A field is an array that ends in (nodes, dimension).
    """

    held: Flags  # (nodes, dimension), in each node's own axes
    turned: Indices  # the nodes on a slope, in rising order
    turns: Floats  # for each of those, its axes as rows

    def to_own(self, field: Floats) -> Floats:
        return self._turn(field, "nij,...nj->...ni")

    def to_global(self, field: Floats) -> Floats:
        return self._turn(field, "nji,...nj->...ni")

    def free_part(self, field: Floats) -> Floats:
        return self.to_global(self.to_own(field) * ~self.held)

    def held_part(self, field: Floats) -> Floats:
        return self.to_global(np.where(self.held, self.to_own(field), 0.0))

    def at(self, nodes: Indices) -> "Freedoms":
        """Those of a list of nodes, which may repeat."""
        if not len(self.turned):
            return self._replace(held=self.held[nodes])
        turned = np.flatnonzero(np.isin(nodes, self.turned))
        return Freedoms(self.held[nodes], turned, self.turns[np.searchsorted(self.turned, nodes[turned])])

    def _turn(self, field: Floats, subscripts: str) -> Floats:
        if not len(self.turned):
            return field
        field = np.array(field, dtype=float)
        field[..., self.turned, :] = np.einsum(subscripts, self.turns, field[..., self.turned, :])
        return field
