"""The log-log chart of the error."""

import itertools
import math
from typing import Any

import numpy as np
from bokeh.models import MultiLine, Range1d, Scatter, Span, Text

from sapg_core import Result
from sapg_core.running import METHODS, profile_of
from sapg_core.units import number

from ..parts import widgets
from ..parts.layers import Layers, glyph
from ..parts.style import GREY, caption, chart, decade, figure_card, in_si, text
from ..parts.view import View
from . import methods
from .curves import Curve, Curves
from .runs import LeastSeen, Optimum, error_scale

_TOP, _FLOOR = 1e3, 1e-9  # S-APG's first step overshoots by far more, which would flatten the rest
_SHORTEST = 1e-6  # seconds: a coarse clock may count none at all
_AXES = {
    "iterations": "iteration k",
    "evaluations": "evaluations of f and its gradient",
    "seconds": "seconds of computing",
}
_PIN_DASHES = ((6, 6), (2, 4, 6, 4), (12, 3), (10, 3, 2, 3), (3, 3), ())
_GUIDE_NAMES = {"text_color": GREY, "text_font_size": "12px", "text_align": "right", "x_offset": -2, "y_offset": -6}
_GLYPHS = {
    "guides": [
        glyph(MultiLine, "xs", "ys", line_color=GREY, line_dash="dotted", line_width=1.5),
        glyph(Text, "x", "y", "text", **_GUIDE_NAMES),
    ],
    "off the scale": [glyph(Scatter, "x", "y", "fill_color", marker="triangle", size=9, line_color=None)],
}


class ConvergenceChart(View):
    """(f − f*) / f* for each method, with slope guides, pinned runs and the replay's cursor."""

    watched = ("results", "optimum", "frame", "pinned", "x_axis", "methods", "iterations")

    def build(self) -> Any:
        self._plot = plot = chart(
            "iteration k", "", height=392, x_range=Range1d(1, 10), y_range=Range1d(1e-5, _TOP), name="chart"
        )
        self._layers, self._curves = Layers(plot, _GLYPHS), Curves(plot, name="error")
        self._layers.renderer("off the scale")  # most runs begin there
        self._cursor = Span(dimension="height", line_color=GREY, line_width=2, visible=False, name="cursor")
        plot.add_layout(self._cursor)
        self._caption = text(min_height=36)
        model = self.model
        self._unpin = widgets.button("Clear pins", lambda: setattr(model, "pinned", []), "quiet")
        axis = widgets.button_row(model.param.x_axis, {name: name.capitalize() for name in model.param.x_axis.objects})
        self._buttons = widgets.bar(axis, widgets.button("Pin this run", model.pin, "quiet"))
        return figure_card(self._buttons, plot, self._caption)

    def draw(self) -> None:
        model, plot = self.model, self._plot
        optimum = model.optimum if any(result.iterations for result in model.results.values()) else None
        scale = optimum and error_scale(optimum, model.results.values())
        curves = {name: self._curve(result, optimum.value, scale) for name, result in model.results.items() if optimum}
        pinned = [self._curve(pin.result, pin.optimum, pin.scale) for pin in model.pinned]
        extra = [
            Curve(f"pinned: {pin.label}", x, np.minimum(y, _TOP), methods.colour(pin.name), dash, alpha=0.55)
            for pin, (x, y), dash in zip(model.pinned, pinned, itertools.cycle(_PIN_DASHES))
        ]
        self._curves.show({name: (x, np.minimum(y, _TOP)) for name, (x, y) in curves.items()}, model.methods, extra)
        above = [(at, name) for name, (x, y) in curves.items() for at in x[y > _TOP]]
        tips = np.array([(at, _TOP) for at, _ in above])
        self._layers.fill("off the scale", tips, fill_color=[methods.colour(name) for _, name in above])

        xs, ys = (np.concatenate([[], *(curve[axis] for curve in (*curves.values(), *pinned))]) for axis in (0, 1))
        by_iteration = model.x_axis == "iterations"
        if model.x_axis != "seconds":
            takes_every_step = not all(profile_of(METHODS[name]).tol for name in model.methods)
            span = (0.9, 1.1 * max(xs.max(initial=10), model.iterations if takes_every_step else 50))
        else:
            span = (decade(xs.min(initial=1e-3), math.floor), decade(xs.max(initial=0.1), math.ceil))
        plot.x_range.update(start=span[0], end=span[1])
        plot.y_range.update(start=decade(ys.min(initial=1e-5), math.floor), end=1.6 * _TOP)
        plot.xaxis.axis_label = _AXES[model.x_axis]
        ends = np.array([1, span[1]])
        guides = {"1/√k": 20 / np.sqrt(ends), "1/k": 20 / ends} if by_iteration else {}
        self._layers.fill(
            "guides",
            xs=[ends.tolist()] * len(guides),
            ys=[y.tolist() for y in guides.values()],
            x=[ends[1]] * len(guides),
            y=[y[1] for y in guides.values()],
            text=list(guides),
        )

        replayed = model.on_show.get(model.shown_method) if model.frame is not None else None
        self._cursor.visible = replayed is not None
        if replayed:
            self._cursor.location = max(self._cost(replayed.iterations, replayed), span[0])
        if bool(model.pinned) != (self._unpin in self._buttons):
            (self._buttons.append if model.pinned else self._buttons.remove)(self._unpin)
        plot.yaxis.axis_label = _error_name(optimum, scale) if optimum else plot.yaxis[0].axis_label or "(f − f*) / f*"
        self._caption.object = caption(
            _words(optimum, in_si(model.units, model.objective_unit), max(ys, default=0)) if optimum else ""
        )

    def _curve(self, result: Result, optimum: float, scale: float | None) -> tuple[np.ndarray, np.ndarray]:
        """With the latest iteration, which the thinned history may lack. A log axis has no place for k = 0."""
        points = [(self._cost(record.iteration, record), record.objective) for record in result.history]
        if points and result.history[-1].iteration < result.iterations:
            points.append((self._cost(result.iterations, result), result.objective))
        cost, objective = np.array(points[1:]).reshape(-1, 2).T
        return cost, np.maximum((objective - optimum) / (scale or 1.0), _FLOOR)

    def _cost(self, iteration: int, spent: Any) -> float:
        """Of a record or a result. A Newton step evaluates nothing by this count, and is shown as one evaluation."""
        if self.model.x_axis == "seconds":
            return max(spent.seconds, _SHORTEST)
        return max(spent.evaluations or iteration, 1) if self.model.x_axis == "evaluations" else iteration


def _error_name(optimum: Optimum, scale: float | None) -> str:
    least = "least f seen" if isinstance(optimum, LeastSeen) else "f*" if optimum.tight else "lower bound"
    return f"f − {least}" if scale is None else f"(f − {least}) / {least if optimum.value > 0 else f'|{least}|'}"


def _words(optimum: Optimum, unit: str, peak: float) -> str:
    words = f"f* = {number(optimum.value, 6)}{unit}, computed for these inputs."
    if isinstance(optimum, LeastSeen):
        words = f"No lower bound is proven, so the curves are above the least f seen, {number(optimum.value, 6)}{unit}."
    elif not optimum.tight:
        words = (
            f"Only a lower bound on f* is at hand, {number(optimum.value, 6)}{unit}, so the curves overstate the error."
        )
    return words + (f" Triangles are off the scale, by up to {number(peak, 2)}." if peak > _TOP else "")
