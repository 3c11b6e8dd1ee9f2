"""What all drawings share: the projection, the choice of bars, and the outlines of loads."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

import numpy as np

from ..arrays import Flags, Floats, Indices

VISIBLE_SHARE = 1e-3  # of the largest area; drawings leave thinner bars out


class Loads(Protocol):
    """What a drawing needs of a load case."""

    @property
    def nodes(self) -> Indices: ...
    @property
    def forces(self) -> Floats: ...
    @property
    def centre(self) -> Floats | None: ...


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
    """The scale of the loads: the most that any case's steady force and axes add up to at one node."""
    return float(max((_sizes(case).max() for case in cases), default=0.0))


def _sizes(case: Loads) -> Floats:
    spread = np.linalg.norm(case.forces.transpose(1, 0, 2), 2, axis=(1, 2)) if len(case.forces) else 0
    return spread + np.linalg.norm(_centre(case), axis=1)


def _centre(case: Loads) -> Floats:
    return np.zeros(case.forces.shape[1:]) if case.centre is None else case.centre


def load_outlines(case: Loads, view: Floats, least: float) -> Iterator[tuple[int, Floats]]:
    """Closed lines on the page, each from a node: an arrow for a steady force, and a ring around all its forces.

    A lone axis is drawn as an arrow too, the way it was typed. Forces under `least` are left out.
    """
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    for node, centre, forces in zip(case.nodes, _centre(case) @ view, (case.forces @ view).swapaxes(0, 1), strict=True):
        tip = forces[0] if case.centre is None and len(forces) == 1 else centre
        if (size := np.linalg.norm(tip)) > least:
            back = -tip * min(0.4, 6 * least / size)
            side = back[::-1] * [0.4, -0.4]
            yield int(node), np.array([0 * tip, tip + back, tip + back + side, tip, tip + back - side, tip + back])
        squares, directions = np.linalg.eigh(forces.T @ forces)
        if tip is centre and squares[-1] > least**2:
            yield int(node), centre + circle * np.sqrt(np.maximum(squares, 0)) @ directions.T


class Holds(Protocol):
    """What a drawing needs of the supports."""

    @property
    def fixed(self) -> Flags: ...
    @property
    def supports(self) -> Mapping[int, object]: ...
    def facing(self, node: int) -> Floats: ...


def support_marks(holds: Holds, view: Floats) -> tuple[Indices, Floats, Flags]:
    """The supported nodes, the angle on the page from upright at which each is held, and which are pins."""
    nodes = np.array(list(holds.supports), dtype=np.intp)
    x, y = (np.array([holds.facing(node) for node in nodes]).reshape(-1, len(view)) @ view).T
    return nodes, np.arctan2(-x, y), np.all(holds.fixed[nodes], axis=1)
