"""Methods on a problem of two unknowns: their paths, and the ground that they walk on."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator

from sapg_core import Adaptive
from sapg_core.arrays import Floats
from sapg_core.optimize import State, is_feasible
from sapg_core.running import METHODS, Mistake, account_of, profile_of, start_run

from ..race.declared import declared
from ..race.methods import live_methods
from .landscapes import Landscape, Unknowns, cone, farthest_point, two_bars

WALK_STEPS = 200
_REFERENCE_STEPS = 2000  # of the adaptive method, which find f*
_PATIENCE = 1.0  # seconds for a step
_GRID, _LEVELS = 81, 6


class Walk(NamedTuple):
    states: list[State]
    values: Floats  # f at each x
    has_left: bool  # whether its last y is outside the feasible set
    fault: str = ""


def value_at(problem: Any, x: Floats, mu: float = 0.0) -> float:
    """NaN where f does not exist, however the problem says so."""
    with suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
        value = float(problem.smoothed(x, mu)[0])
        return value if math.isfinite(value) else math.nan
    return math.nan


def steppable() -> list[str]:
    """The methods that take every step, and so have a path to draw."""
    return [name for name in live_methods() if not profile_of(METHODS[name]).tol]


def walk(landscape: Landscape, name: str, steps: int = WALK_STEPS) -> Walk:
    """The baselines start with the step that S-APG starts with. A method that fails ends where it got to."""
    problem, mu0, lipschitz = landscape.problem, landscape.mu0, landscape.L
    shared = {"mu0": mu0, "L": lipschitz, "step": mu0 / lipschitz}
    settings = {one.name: shared[one.name] for one in declared(name) if one.setting.key and one.name in shared}
    start = problem.project(np.array(landscape.start, dtype=float))
    states: list[State] = []
    fault = ""
    try:
        limits: dict[str, Any] = {"iterations": steps + 1, "history": "none", "patience": _PATIENCE}
        run = start_run(problem, METHODS[name](**settings), start=start, **limits)
        while len(states) <= steps and not (states and run.state is states[-1]):
            states.append(run.state)
            run.advance(1 if len(states) <= steps else 0)
    except Mistake as error:
        fault = account_of(error, f"The run of {name}")
    states = states or [State(0, start, start, start, mu0, 0.0)]
    values = np.array([value_at(problem, state.x) for state in states])
    return Walk(states, values, not is_feasible(problem, states[-1].y), fault)


def lowest_point(landscape: Landscape) -> tuple[Floats, float]:
    """With f there."""
    found = walk(landscape, Adaptive.name, _REFERENCE_STEPS)
    return found.states[np.nanargmin(found.values)].x, float(np.nanmin(found.values))


def feasible_outline(landscape: Landscape) -> Floats:
    """The projection of a ring around the window, which lies on the edge of the set wherever that is in sight."""
    window, angles = np.array(landscape.window), np.linspace(0, 2 * np.pi, 361)
    ring = window.mean(axis=1) + np.ptp(window, axis=1) * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.array([landscape.problem.project(point) for point in ring])


class Ground:
    """f over the window, and contours of f_mu at the same levels as its own."""

    def __init__(self, landscape: Landscape) -> None:
        self.landscape, self._problem = landscape, landscape.problem
        self.contours = lru_cache(WALK_STEPS + 1)(self._contours)
        self._axes = [np.linspace(*span, _GRID) for span in landscape.window]
        self.values = self._values(0.0)
        self.optimum, self.least = lowest_point(landscape)
        higher = self.values[self.values > self.least]
        self._levels: Any = [self.least, *np.quantile(higher, np.linspace(0.1, 0.9, _LEVELS))] if len(higher) else []

    def _contours(self, mu: float) -> Floats:
        """As one line of points, broken by NaN."""
        values = np.ma.masked_invalid(self._values(mu) if mu else self.values)
        generator: Any = contour_generator(self._axes[0], self._axes[1], values)

        def pieces() -> Iterator[Floats]:
            for line in itertools.chain.from_iterable(map(generator.lines, self._levels)):
                yield np.vstack([line, [np.nan, np.nan]])

        return np.vstack([np.zeros((0, 2)), *pieces()])

    def _values(self, mu: float) -> Floats:
        return np.array([[value_at(self._problem, np.array([x, y]), mu) for x in self._axes[0]] for y in self._axes[1]])


@lru_cache(8)
def example_ground(name: str, points: tuple[Unknowns, ...]) -> Ground:
    """Shared by all visitors, since a class looks at the same contours."""
    if name == "points":
        return Ground(farthest_point(points))
    return Ground(two_bars() if name == "truss" else cone())
