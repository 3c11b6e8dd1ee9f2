"""The extremes of a design's response, over every load: forces under those for strength, and movements for service."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from .case import CaseResponse

SIDES = np.array([1.0, -1.0])  # tension, and compression
_ROUNDING = 1e-12  # of a bar's larger force: a smaller one of the other sign never occurs


class Envelope(NamedTuple):
    forces: Floats  # (2, bars): the largest tension and compression. One that never occurs is zero or less.
    cases: Indices  # (2, bars): the loading that gives each
    movements: Floats  # (loadings, nodes): along any one axis. It is 0 under a loading that is not for service.

    def joined(self, other: "Envelope") -> "Envelope":
        is_worse = other.forces > self.forces
        return Envelope(
            np.where(is_worse, other.forces, self.forces),
            np.where(is_worse, other.cases, self.cases),
            np.maximum(self.movements, other.movements),
        )


def linear_envelope(cases: Sequence[CaseResponse]) -> Envelope:
    """It is exact."""
    for_strength = [case for case in cases if case.loading.for_strength]
    forces = np.array([case.force_extremes() for case in for_strength])
    numbers = np.array([case.number for case in for_strength])
    largest = forces.max(axis=0)
    movements = np.array([case.movement_extremes().max(axis=1) * case.loading.for_service for case in cases])
    largest = np.where(largest > _ROUNDING * largest.max(axis=0), largest, 0.0)
    return Envelope(largest, numbers[forces.argmax(axis=0)], movements)
