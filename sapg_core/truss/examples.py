"""Problems worth showing, in SI units. Each is also a pattern for building your own."""

import math
from typing import Any

import numpy as np

from ..arrays import Flags
from ..errors import InputError, did_you_mean
from ..running import PROBLEMS, register
from ..units import IMPLIED_SI
from .filling import fill_domain
from .geometry import grid, ground_structure
from .load_builders import combine_loads, load_ellipse, load_up_to
from .loads import LoadCase
from .problem import GRAVITY, Problem
from .structure import Truss
from .supports import Hold

STEEL, STEEL_DENSITY = 200e9, 7850.0


def example(name: str) -> Problem:
    """One of `EXAMPLES`, or of `FREQUENCY_EXAMPLES`, which have masses in place of loads.

    >>> len(example("paper").truss.bars)
    74
    """
    if name not in ALL_EXAMPLES:
        raise InputError(f"There is no example {name!r}. {did_you_mean(str(name), ALL_EXAMPLES)}")
    return PROBLEMS[name]().build()


@register
class Paper:
    """The paper's experiment, as reconstructed in docs/method.md."""

    name, title = "paper", "The paper's truss"
    is_published = True  # the defaults of the paper's methods are tuned to it

    def build(self) -> Problem:
        nodes = grid((5, 3))
        truss = Truss(nodes, supports=_pins(nodes[:, 1] == 0), youngs_modulus=STEEL)
        return _in_si(truss, load_ellipse(12, 1.0e5, 1.39e5), 0.1, 1e-8, name="Nishioka and Kanno")


@register
class Cantilever:
    """A grid of 13 × 7 nodes, pinned on the left, with an ellipse of loads on the right."""

    name, title = "cantilever", "Cantilever"

    def build(self) -> Problem:
        return cantilever().replace(units=IMPLIED_SI)


@register
class Michell:
    """A tip load far from two close pins: the bars fan out along Michell's orthogonal curves."""

    name, title = "michell", "Michell cantilever"

    def build(self) -> Problem:
        nodes = grid((19, 13), spacing=0.5)
        pins = (nodes[:, 0] == 0) & (np.abs(nodes[:, 1] - 3) == 1)
        truss = Truss(nodes, supports=_pins(pins), youngs_modulus=STEEL, max_bar_length=1.9)
        return Problem(
            truss, load_ellipse(truss.nearest_node(9, 3), 4e4, 1e5), 0.1, name="Michell cantilever", units=IMPLIED_SI
        )


@register
class Bridge:
    """A 24 m span on a pin and a roller: a full deck, or a braking lorry at one of three places."""

    name, title = "bridge", "Bridge"

    def build(self) -> Problem:
        nodes = grid((13, 4), spacing=2.0)
        truss = Truss(nodes, supports={0: "xy", 12: "y"}, youngs_modulus=STEEL, max_bar_length=6.5)
        deck = LoadCase([dict.fromkeys(range(1, 12), (0, -50000.0))], "full deck")
        lorries = [load_ellipse(node, 8e4, 3.5e5, name=f"lorry at {2 * node} m") for node in (3, 6, 9)]
        return _in_si(truss, [*lorries, deck], 0.5, name="Bridge")


@register
class Bracket:
    """An L-shaped domain, hung from its top edge."""

    name, title = "bracket", "L-bracket"

    def build(self) -> Problem:
        nodes, bars = fill_domain([(0, 0), (2, 0), (2, 0.8), (0.8, 0.8), (0.8, 2), (0, 2)], 0.2, max_bar_length=0.9)
        truss = Truss(nodes, bars, supports=_pins(np.isclose(nodes[:, 1], 2)), youngs_modulus=STEEL)
        return Problem(
            truss, load_ellipse(truss.nearest_node(2, 0.4), 2e4, 5e4), 0.01, name="L-bracket", units=IMPLIED_SI
        )


@register
class Mast:
    """A 12 m mast. The wind grows with height, and may act together with a weight at the top."""

    name, title = "mast", "Mast under wind"

    def build(self) -> Problem:
        nodes = grid((5, 13))
        truss = Truss(nodes, supports=_pins(nodes[:, 1] == 0), youngs_modulus=STEEL, max_bar_length=3.2)
        wind = {truss.nearest_node(2, height): (1e4 * math.sqrt(height / 12), 0) for height in (3, 6, 9, 12)}
        weight = {truss.nearest_node(2, 12): (0, -1.5e5)}
        return Problem(
            truss, LoadCase([wind, weight], "wind and weight"), 0.05, name="Mast under wind", units=IMPLIED_SI
        )


@register
class Tower:
    """A tapering 3D tower with a load at its tip that may point anywhere."""

    name, title = "tower", "3D tower"

    def build(self) -> Problem:
        levels = grid((3, 3, 4), spacing=(2.0, 2.0, 2.5)) - [2, 2, 0]
        levels[:, :2] *= 1 - levels[:, 2:] / 15
        nodes = np.vstack([levels, [0, 0, 10]])
        corners = np.abs(nodes[:, :2]).sum(axis=1) == 4
        truss = Truss(nodes, supports=_pins(corners, "xyz"), youngs_modulus=STEEL, max_bar_length=4.5)
        tip = len(nodes) - 1
        load = LoadCase([{tip: (4e4, 0, 0)}, {tip: (0, 3e4, 0)}, {tip: (0, 0, -1.5e5)}], "tip load")
        return _in_si(truss, load, 0.1, name="3D tower")


@register
class Footbridge:
    """An 18 m span that carries its deck and itself, and either a crowd or a braking service vehicle."""

    name, title = "footbridge", "Footbridge"

    def build(self) -> Problem:
        nodes = grid((13, 3), spacing=1.5)
        truss = Truss(nodes, supports={0: "xy", 12: "y"}, youngs_modulus=STEEL, max_bar_length=4.8)
        deck = dict.fromkeys(range(1, 12), (0, -4e3))
        crowd = load_up_to(dict.fromkeys(deck, (0, -6e3)), name="crowd", steady=deck)
        vehicles = [
            load_ellipse(
                node, 1.5e4, 1e4, name=f"vehicle at {1.5 * node:g} m", steady=[*deck.items(), (node, (0, -4e4))]
            )
            for node in (3, 6, 9)
        ]
        return Problem(
            truss,
            [crowd, *vehicles],
            0.05,
            name="Footbridge",
            density=STEEL_DENSITY,
            gravity=(0, -GRAVITY),
            units=IMPLIED_SI,
        )


@register
class Roof:
    """A 12 m pitched roof under its covering, snow, and wind from either side. Its roller sits on a 15° slope."""

    name, title = "roof", "Roof under snow and wind"

    def build(self) -> Problem:
        nodes, bars = fill_domain([(0, 0), (12, 0), (6, 3)], 1.0, max_bar_length=3.2)
        x, y = nodes.T
        slope = math.radians(15)
        supports: dict[int, Hold] = {0: "xy", 12: (-math.sin(slope), math.cos(slope))}
        truss = Truss(nodes, bars, supports=supports, youngs_modulus=STEEL)
        purlins = np.flatnonzero((y > 0) & (y == 3 - np.abs(x - 6) / 2)).tolist()
        snow = load_up_to(dict.fromkeys(purlins, (0, -1e4)), name="snow", steady=dict.fromkeys(purlins, (0, -4e3)))
        # It presses on one slope and lifts the other, square to each. At the ridge, half of each acts.
        wind = LoadCase([{node: (2.5e3, 5e3 * np.sign(x[node] - 6)) for node in purlins}], "wind")
        cases = combine_loads(snow, wind)
        return Problem(
            truss,
            cases,
            0.03,
            name="Roof under snow and wind",
            density=STEEL_DENSITY,
            gravity=(0, -GRAVITY),
            units=IMPLIED_SI,
        )


@register
class Crane:
    """A 3D jib crane. Its hook carries up to 5 t, which swings along the jib and across it."""

    name, title = "crane", "3D crane"

    def build(self) -> Problem:
        nodes = grid((5, 2, 6), spacing=1.5)
        nodes = np.vstack([nodes[(nodes[:, 0] <= 1.5) | (nodes[:, 2] >= 6)], [7.5, 0.75, 6]])
        bars = ground_structure(nodes, 3.4)
        x, _, z = nodes[bars].mean(axis=1).T
        bars = bars[(x <= 1.5) | (z >= 6)]  # the room under the jib stays clear
        truss = Truss(nodes, bars, supports=_pins(nodes[:, 2] == 0, "xyz"), youngs_modulus=STEEL)
        hook = len(nodes) - 1
        swing = [{hook: (5e3, 0.0, 0.0)}, {hook: (0.0, 5e3, 0.0)}]
        cases = combine_loads(load_up_to({hook: (0, 0, -5e4)}, name="lift"), LoadCase(swing, "swing"))
        return Problem(
            truss, cases, 0.15, name="3D crane", density=STEEL_DENSITY, gravity=(0, 0, -GRAVITY), units=IMPLIED_SI
        )


@register
class Tank:
    """The paper's truss, carrying two tonnes. At the optimum it sways and bounces at one frequency."""

    name, title = "tank", "Water tank: frequency"

    def build(self) -> Problem:
        vibrating: dict[str, Any] = {"density": STEEL_DENSITY, "masses": {12: 2000.0}, "goal": "frequency"}
        return _in_si(Paper().build().truss, (), 0.1, 1e-8, name="Water tank", **vibrating)


@register
class Walkway:
    """A 16 m span whose deck weighs 500 kg/m."""

    name, title = "walkway", "Walkway: frequency"

    def build(self) -> Problem:
        nodes = grid((9, 3), spacing=2.0)
        truss = Truss(nodes, supports={0: "xy", 8: "y"}, youngs_modulus=STEEL, max_bar_length=4.5)
        deck = dict.fromkeys(range(1, 8), 1000.0)
        return Problem(
            truss, (), 0.1, name="Walkway", density=STEEL_DENSITY, masses=deck, goal="frequency", units=IMPLIED_SI
        )


def cantilever(columns: int = 13, rows: int = 7, max_bar_length: float | None = None) -> Problem:
    """A 1 m grid, pinned on the left, with an ellipse of loads at the middle of its right side."""
    nodes = grid((columns, rows))
    truss = Truss(nodes, supports=_pins(nodes[:, 0] == 0), youngs_modulus=STEEL, max_bar_length=max_bar_length)
    tip = truss.nearest_node(columns - 1, rows // 2)
    return Problem(truss, load_ellipse(tip, 2.78e5, 7e4), 0.1, name=f"Cantilever, {columns} × {rows} nodes")


def _in_si(*parts: Any, **more: Any) -> Problem:
    return Problem(*parts, units=IMPLIED_SI, **more)


def _pins(where: Flags, directions: str = "xy") -> dict[int, str]:
    return dict.fromkeys(np.flatnonzero(where).tolist(), directions)


ALL_EXAMPLES = tuple(name for name, kind in PROBLEMS.items() if kind.__module__ == __name__)
FREQUENCY_EXAMPLES = (Tank.name, Walkway.name)
EXAMPLES = tuple(name for name in ALL_EXAMPLES if name not in FREQUENCY_EXAMPLES)
