"""A Bokeh figure of a problem of two unknowns: its contours, its feasible set, and the methods' points."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from bokeh.models import Image, Line, LinearColorMapper, MultiLine, Patch, Scatter, Text

from sapg_core.arrays import Floats

from ..parts.layers import Layers, glyph
from ..parts.style import BLUE, GREY, LOAD, chart
from ..race import methods
from .landscapes import Landscape, Unknowns, Window
from .walks import Ground, Walk, feasible_outline

_FEASIBLE = "#009E73"
_NAMES = {"text_font_size": "17px", "text_font_style": "bold", "text_baseline": "middle"}
_PLACING = ("text_align", "x_offset", "y_offset")
_CLOSE = 0.035  # of the window: points that are nearer share a label
_GLYPHS = {
    "extent": [glyph(Scatter, "x", "y", size=0)],
    "undefined": [glyph(Image, "image", "x", "y", "dw", "dh")],
    "set": [glyph(Patch, "x", "y", fill_color=_FEASIBLE, line_color=_FEASIBLE, fill_alpha=0.1, line_width=1.5)],
    "f": [glyph(Line, "x", "y", line_color=GREY, line_width=1.5)],
    "smoothed": [glyph(Line, "x", "y", line_color=BLUE, line_alpha=0.6, line_dash="4 2")],
    "points": [glyph(Scatter, "x", "y", marker="square", size=9, fill_color=GREY, line_color=None)],
    "optimum": [glyph(Scatter, "x", "y", marker="star", size=18, fill_color="#F0E442", line_color="#333")],
    "paths": [glyph(MultiLine, "xs", "ys", "line_color", line_width=2.5)],
    "moves": [glyph(MultiLine, "xs", "ys", line_color=LOAD, line_width=2, line_dash="dashed")],
    "marks": [
        glyph(Scatter, "x", "y", "fill_color", size=10, line_color=None),
        glyph(Text, "x", "y", "text", *_PLACING, text_color={"field": "fill_color"}, **_NAMES),
    ],
    "exit": [glyph(Scatter, "x", "y", marker="x", size=18, line_width=4, line_color=LOAD)],
}


class PlanePlot:
    def __init__(self) -> None:
        # At true aspect, so that a projection looks square to the edge.
        self.figure = plot = chart("", "", height=460, log_x=False, log_y=False, match_aspect=True)
        plot.name, plot.grid.visible = "plane", False
        self._layers = layers = Layers(plot, _GLYPHS, prefix="plane ")
        for axis in (plot.x_range, plot.y_range):
            axis.update(renderers=[layers.renderer("extent")], range_padding=0)
        shades = LinearColorMapper(palette=["#00000000", f"{LOAD}30"], low=0, high=1)
        layers.renderer("undefined").glyph.color_mapper = shades

    def set_ground(self, ground: Ground, points: Sequence[Unknowns]) -> None:
        self._ground, self._mu, landscape, plot = ground, 0.0, ground.landscape, self.figure
        (left, right), (bottom, top) = landscape.window
        self._layers.fill("extent", np.transpose(landscape.window))
        plot.xaxis.axis_label, plot.yaxis.axis_label = landscape.axes
        undefined = np.isnan(self._ground.values).astype(np.uint8)
        where = {"image": [undefined], "x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
        self._layers.renderer("undefined").data_source.data = where if undefined.any() else {key: [] for key in where}
        self._layers.fill("set", feasible_outline(landscape))
        self._layers.fill("f", self._ground.contours(0))
        self._layers.fill("points", np.array(points))
        self._layers.fill("optimum", ground.optimum)

    def show(self, landscape: Landscape, found: Mapping[str, Walk], k: int, stage: int, mu: float) -> None:
        """Each method up to iteration k, and S-APG at one stage of it."""
        if mu != self._mu:
            self._mu = mu
            self._layers.fill("smoothed", self._ground.contours(mu))
        paths = {name: np.array([state.x for state in walk.states[: k + 1]]) for name, walk in found.items()}
        marks = [(path[-1], "", methods.colour(name)) for name, path in paths.items()]
        marks += [(path[0], "start", GREY) for path in list(paths.values())[:1] if k]
        moves, exits = [], []
        for each in found.values():
            if each.has_left and (last := each.states[-1]).iteration <= k:
                moves.append([last.x, last.y])
                exits.append(last.y)
                marks.append((last.y, "y", LOAD))
        if "sapg" in found:
            now, then = found["sapg"].states[k : k + 2]
            aim = now.z - now.step * landscape.problem.smoothed(now.y, now.mu)[1]
            seen = _in_sight(now.z, aim, landscape.window)
            step = {"step" if seen is aim else "step …": seen}
            points, move = (
                ({"x": now.x, "y": now.y, "z": now.z}, [now.x, now.z]),
                ({"x": now.x, "y": now.y, "z": now.z} | step, [now.z, seen]),
                ({"z": now.z, "new z": then.z} | step, [now.z, seen, then.z]),
                ({"x": now.x, "y": now.y, "new x": then.x, "new z": then.z}, [now.x, then.z]),
            )[stage]
            marks += [(at, name, BLUE) for at, name in _named_once(points, landscape.window)]
            moves.append(move)
        colours = [methods.colour(name) for name in paths]
        self._layers.fill("paths", **_lines(list(paths.values())), line_color=colours)
        self._layers.fill("moves", **_lines(moves))
        self._layers.fill("exit", np.array(exits))
        places, names, fills = ([mark[part] for mark in marks] for part in range(3))
        sides = np.array([1 if _is_labelled_above(name) else -1 for name in names])
        aligned = {"text_align": np.where(sides > 0, "left", "right"), "x_offset": 9 * sides, "y_offset": -9 * sides}
        self._layers.fill("marks", np.array(places), text=names, fill_color=fills, **aligned)


def _in_sight(start: Floats, end: Floats, window: Window) -> Floats:
    """The end of a line, or else where the line leaves the window."""
    low, high = np.transpose(window)
    room = np.where(end > start, high, low) - start
    share = np.min(np.divide(room, end - start, out=np.ones(2), where=end != start))
    return end if share >= 1 else start + 0.9 * share * (end - start)


def _is_labelled_above(name: str) -> bool:
    """x and y are labelled below and to the left, so that they keep clear of z."""
    return "z" in name or "step" in name


def _named_once(points: Mapping[str, Floats], window: Window) -> list[tuple[Floats, str]]:
    """Labels that would overprint are joined, as in "x, y", and the other points go without."""
    named: list[tuple[Floats, str]] = []
    for name, point in points.items():
        for at, (other, label) in enumerate(named):
            is_close = np.abs(point - other).max() < _CLOSE * np.ptp(window[0])
            if label and is_close and _is_labelled_above(label) == _is_labelled_above(name):
                named[at], name = (other, f"{label}, {name}"), ""
                break
        named.append((point, name))
    return named


def _lines(lines: Sequence[Sequence[Floats] | Floats]) -> dict[str, Any]:
    return {key: [np.asarray(line)[:, axis].tolist() for line in lines] for axis, key in enumerate(("xs", "ys"))}
