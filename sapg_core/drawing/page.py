"""What all drawings share: the projection, the choice of bars, and the outlines of loads."""

import math
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from ..arrays import Floats, Indices

VISIBLE_SHARE = 1e-3  # of the largest area; drawings leave thinner bars out


class Loads(Protocol):
    """What a drawing needs of a load case."""

    @property
    def nodes(self) -> Indices: ...
    @property
    def forces(self) -> Floats: ...


def projection(dimension: int, azimuth: float = 30.0, elevation: float = 18.0) -> Floats:
    """The (dimension, 2) matrix that takes points to the page. In 3D, z is up; angles are in degrees."""
    if dimension == 2:
        return np.eye(2)
    turn, lift = math.radians(azimuth), math.radians(elevation)
    right = [math.cos(turn), math.sin(turn), 0.0]
    up = [-math.sin(turn) * math.sin(lift), math.cos(turn) * math.sin(lift), math.cos(lift)]
    return np.array([right, up]).T


def thickest(areas: Floats, threshold: float, most: int, lengths: Floats | None = None) -> Indices:
    """The bars at or above the threshold, thinnest first, and no more than `most`. Of equals, the shortest stay."""
    shown = np.flatnonzero(areas >= threshold)
    rank = areas[shown] if lengths is None else areas[shown] * (1 - 1e-9 * lengths[shown] / lengths.max())
    return shown[np.argsort(rank, kind="stable")[-most:]]


def largest_force(cases: Sequence[Loads]) -> float:
    """The largest force that any load of any case puts on one node."""
    sizes = (np.linalg.norm(case.forces.transpose(1, 0, 2), 2, axis=(1, 2)).max() for case in cases)
    return float(max(sizes, default=0.0))


def load_outlines(case: Loads, view: Floats, least: float) -> Iterator[tuple[int, Floats]]:
    """For each node that can feel `least` or more, the closed outline of its forces on the page."""
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    for node, forces in zip(case.nodes, (case.forces @ view).transpose(1, 0, 2), strict=True):
        squares, directions = np.linalg.eigh(forces.T @ forces)
        if squares[-1] >= least**2:
            yield int(node), circle * np.sqrt(np.maximum(squares, 0)) @ directions.T
