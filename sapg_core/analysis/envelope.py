"""The extremes of a design's response, over every load of every case."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from .case import CaseResponse

SIDES = np.array([1.0, -1.0])  # tension, and compression


class Envelope(NamedTuple):
    forces: Floats  # (2, bars): the largest tension and compression. One that never occurs is zero or less.
    cases: Indices  # (2, bars): the load case that gives each
    movements: Floats  # of each node, along any one axis

    def joined(self, other: "Envelope") -> "Envelope":
        is_worse = other.forces > self.forces
        return Envelope(
            np.where(is_worse, other.forces, self.forces),
            np.where(is_worse, other.cases, self.cases),
            np.maximum(self.movements, other.movements),
        )


def linear_envelope(cases: Sequence[CaseResponse]) -> Envelope:
    """It is exact."""
    forces = np.array([case.force_extremes() for case in cases])
    largest = forces.max(axis=0)
    movements = np.max([case.movement_extremes() for case in cases], axis=(0, 2))
    return Envelope(np.where(largest > 1e-12 * largest.max(axis=0), largest, 0.0), forces.argmax(axis=0), movements)
