"""Problems of two unknowns, small enough to draw whole."""

import math
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from sapg_core import InputError
from sapg_core.arrays import Floats
from sapg_core.optimize import Box, VolumeSet, eigenvalue_cone, smooth_max

Unknowns = tuple[float, float]
Window = tuple[Unknowns, Unknowns]  # the ranges of the two unknowns

_FAR = 1e4  # times the size of the start: a feasible set that reaches so far is taken to have no end
POINTS = ((-0.8, -0.5), (0.9, -0.2), (0.1, 0.9), (-0.3, 0.3))


class Landscape(NamedTuple):
    problem: Any  # a SmoothedProblem
    window: Window
    start: Unknowns
    mu0: float = 1.0
    L: float = 1.0
    axes: tuple[str, str] = ("x₁", "x₂")
    words: str = ""


def two_bars() -> Landscape:
    """Two bars at right angles, under an ellipse along them. Each compliance is a force squared over an area."""
    squared_forces = np.array([1.0, 0.6])

    def smoothed(areas: Floats, mu: float) -> tuple[float, Floats]:
        if areas.min() <= 0:
            return math.nan, np.full(2, math.nan)
        value, weights = smooth_max(squared_forces / areas, mu)
        return value, -weights * squared_forces / areas**2

    return Landscape(
        SimpleNamespace(smoothed=smoothed, project=VolumeSet([1, 1], 2, 0.2).project),
        window=((-0.6, 2.5), (-0.3, 2.7)),
        start=(0.8, 0.25),
        mu0=0.5,
        L=2.0,
        axes=("area of the upright bar", "area of the level bar"),
        words="Two bars share a volume. f is the larger work of two loads, which are eigenvalues. Its kink is where "
        "they are equal. In the shaded strips an area is below zero, and there is no f at all.",
    )


def farthest_point(points: Sequence[Unknowns]) -> Landscape:
    """The centre of the smallest circle around some points."""
    places = np.array(points)

    def smoothed(x: Floats, mu: float) -> tuple[float, Floats]:
        value, weights = smooth_max(np.sum((x - places) ** 2, axis=1), mu)
        return value, 2 * weights @ (x - places)

    return Landscape(
        SimpleNamespace(smoothed=smoothed, project=Box(-1, 1).project),
        window=((-1.6, 1.6), (-1.6, 1.6)),
        start=(-0.9, 0.9),
        L=8.0,
        words="Find the place in the square whose farthest point is nearest. Click to add a point, or to remove one.",
    )


def cone() -> Landscape:
    words = "The largest eigenvalue of a 2 × 2 matrix is a cone, and the optimum is its tip. There it is double."
    return Landscape(eigenvalue_cone(), ((-1.3, 1.3), (-1.3, 1.3)), (-0.6, 0.8), L=2.0, words=words)


def own_landscape(problem: Any, start: Any, window: Window | None) -> Landscape:
    """By default the window shows the feasible set, if that is bounded, or else the start's surroundings."""
    if not (hasattr(problem, "smoothed") and hasattr(problem, "project")):
        raise InputError("The problem needs the methods smoothed(x, mu) and project(x) of a SmoothedProblem.")
    start = getattr(problem, "start", None) if start is None else start
    if np.array(start).shape != (2,):
        raise InputError(f"start is {start!r}. Give the two unknowns' first values, as in start=(0.5, 0.5).")
    x, y = map(float, start)
    return Landscape(problem, window or _window_around(problem, np.array([x, y])), (x, y))


def _window_around(problem: Any, start: Floats) -> Window:
    reach = 1.5 * max(math.hypot(*start), 1)
    ways = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
    farthest = np.array([problem.project(start + _FAR * reach * way) for way in ways])
    low, high = farthest.min(axis=0), farthest.max(axis=0)
    if 0 < np.max(high - low) < _FAR * reach / 2:
        start, reach = (low + high) / 2, 0.65 * np.max(high - low)
    (left, bottom), (right, top) = (start - reach).tolist(), (start + reach).tolist()
    return (left, right), (bottom, top)
