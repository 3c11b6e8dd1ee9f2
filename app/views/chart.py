"""The log-log chart of the error."""

import math
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d, Span

from sapg_core import Result
from sapg_core.units import number

from ..limits import MAX_PINNED_RUNS
from ..model import Optimum
from .base import View
from .curves import Curves
from .style import COLOURS, GREY, button, caption, chart, choice, decade, figure_card, fill, in_si, text, wrapping_row

_TOP, _FLOOR = 1e3, 1e-9  # S-APG's first step overshoots by far more, which would flatten the rest
_PIN_DASHES = ("dashed", "dotdash", [12, 3], "dashdot", [3, 3], "solid")


class ConvergenceChart(View):
    """(f − f*) / f* for each method, with slope guides, pinned runs and the replay's cursor."""

    watched = ("results", "optimum", "frame", "pinned", "x_axis", "methods", "iterations")

    def build(self) -> Any:
        model = self.model
        self._plot = plot = chart(
            "iteration k", "", height=392, x_range=Range1d(1, 10), y_range=Range1d(1e-5, _TOP), name="chart"
        )
        self._guides = ColumnDataSource({"xs": [], "ys": [], "x": [], "y": [], "name": []})
        plot.multi_line("xs", "ys", source=self._guides, color=GREY, line_dash="dotted", line_width=1.5)
        plot.text(
            "x",
            "y",
            text="name",
            source=self._guides,
            text_color=GREY,
            text_font_size="12px",
            text_align="right",
            x_offset=-2,
            y_offset=-6,
        )
        self._pins = [
            plot.line([], [], line_width=2, line_alpha=0.55, line_dash=dash) for dash in _PIN_DASHES[:MAX_PINNED_RUNS]
        ]
        self._curves = Curves(plot, name="error")
        self._off_scale = ColumnDataSource({"x": [], "y": [], "colour": []})
        plot.scatter("x", "y", source=self._off_scale, marker="triangle", size=7, color="colour")
        self._cursor = Span(dimension="height", line_color=GREY, line_width=2, visible=False, name="cursor")
        plot.add_layout(self._cursor)
        self._caption = text(min_height=36)
        self._unpin = button("Clear pins", lambda: setattr(model, "pinned", []), variant="text")
        axis = choice(model.param.x_axis, {"iterations": "Iterations", "seconds": "Seconds"})
        return figure_card(
            wrapping_row(axis, button("Pin this run", model.pin, variant="text"), self._unpin),
            plot,
            self._caption,
        )

    def draw(self) -> None:
        model, plot = self.model, self._plot
        optimum = model.optimum if any(result.iterations for result in model.results.values()) else None
        curves = {name: self._curve(result, optimum.value) for name, result in model.results.items() if optimum}
        pinned = [self._curve(pin.result, pin.optimum) for pin in model.pinned]
        for index, line in enumerate(self._pins):
            x, y = pinned[index] if index < len(pinned) else np.zeros((2, 0))
            fill(line.data_source, x=x, y=np.minimum(y, _TOP))
        for pin, line in zip(model.pinned, self._pins, strict=False):
            line.glyph.line_color = COLOURS[pin.result.method.name]
        extra = [(f"pinned: {pin.label}", line) for pin, line in zip(model.pinned, self._pins, strict=False)]
        self._curves.show({name: (x, np.minimum(y, _TOP)) for name, (x, y) in curves.items()}, model.methods, extra)
        above = [(at, name) for name, (x, y) in curves.items() for at in x[y > _TOP]]
        fill(
            self._off_scale,
            x=[at for at, _ in above],
            y=[_TOP] * len(above),
            colour=[COLOURS[name] for _, name in above],
        )

        xs, ys = (np.concatenate([[], *(curve[axis] for curve in (*curves.values(), *pinned))]) for axis in (0, 1))
        by_iteration = model.x_axis == "iterations"
        if by_iteration:
            span = (0.9, 1.1 * max(xs.max(initial=10), model.iterations if set(model.methods) != {"auto"} else 50))
        else:
            span = (decade(xs.min(initial=1e-3), math.floor), decade(xs.max(initial=0.1), math.ceil))
        plot.x_range.update(start=span[0], end=span[1])
        plot.y_range.update(start=decade(ys.min(initial=1e-5), math.floor), end=1.6 * _TOP)
        plot.xaxis.axis_label = "iteration k" if by_iteration else "seconds of computing"
        ends = np.array([1, span[1]])
        guides = {"1/√k": 20 / np.sqrt(ends), "1/k": 20 / ends} if by_iteration else {}
        fill(
            self._guides,
            xs=[ends] * len(guides),
            ys=list(guides.values()),
            x=[ends[1]] * len(guides),
            y=[y[1] for y in guides.values()],
            name=list(guides),
        )

        replayed = model.on_show.get(model.shown_method) if model.frame is not None else None
        self._cursor.visible = replayed is not None
        if replayed:
            self._cursor.location = max(replayed.iterations if by_iteration else replayed.seconds, span[0])
        self._unpin.visible = bool(model.pinned)
        plot.yaxis.axis_label = "(f − f*) / f*" if not optimum or optimum.tight else "(f − lower bound) / lower bound"
        self._caption.object = caption(_words(optimum, in_si(model.units, "J"), max(ys, default=0)) if optimum else "")

    def _curve(self, result: Result, optimum: float) -> tuple[np.ndarray, np.ndarray]:
        """With the latest iteration, which the thinned history may lack. A log axis has no place for k = 0."""
        points = [(record.iteration, record.seconds, record.objective) for record in result.history]
        if points and points[-1][0] < result.iterations:
            points.append((result.iterations, result.seconds, result.objective))
        k, seconds, objective = np.array(points[1:]).reshape(-1, 3).T
        return k if self.model.x_axis == "iterations" else seconds, np.maximum(objective / optimum - 1, _FLOOR)


def _words(optimum: Optimum, unit: str, peak: float) -> str:
    words = f"f* = {number(optimum.value, 6)}{unit}, computed for these inputs."
    if not optimum.tight:
        words = (
            f"Only a lower bound on f* is at hand, {number(optimum.value, 6)}{unit}, so the curves overstate the error."
        )
    return words + f" Triangles are off the scale, by up to {number(peak, 2)}." * bool(peak > _TOP)
