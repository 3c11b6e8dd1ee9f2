"""Why robustness matters: compliance against the load's direction, for two designs."""

import math
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, LegendItem
from bokeh.plotting import figure

from sapg_core.units import number

from ..parts.form import Form, button
from ..parts.style import GREY, PURPLE, add_legend, caption, card_row, figure_card, fill, heading, in_si, text
from ..parts.view import View
from .canvas import Canvas

_DESIGNS = {
    "robust": ("Robust design", PURPLE, "solid"),
    "nominal": ("For the main load alone", GREY, "dashed"),
}
_DEGREES = np.linspace(0, 360, 721)


class RobustnessPlot(View):
    watched = ("draft", "live", "threshold", "azimuth", "elevation")
    needs_truss = True

    def build(self) -> Any:
        self._study = self.model.robustness
        self._study.param.watch(self.refresh, ["designs", "running"])
        self._asked_for: object = None
        plot = figure(height=392, sizing_mode="stretch_width", match_aspect=True, tools="", toolbar_location=None,
                      background_fill_alpha=0, border_fill_alpha=0, outline_line_color=None)  # fmt: skip
        plot.axis.visible = plot.grid.visible = False
        spokes = np.radians(np.arange(0, 360, 45))
        plot.segment(0, 0, np.cos(spokes), np.sin(spokes), color=GREY, alpha=0.25)
        small = {"text_color": GREY, "text_font_size": "11px", "text_baseline": "middle"}
        plot.text(
            1.1 * np.cos(spokes),
            1.08 * np.sin(spokes),
            text=[f"{d}°" for d in range(0, 360, 45)],
            text_align="center",
            **small,
        )
        self._rings = ColumnDataSource({"radius": [], "x": [], "y": [], "label": []})
        plot.circle(0, 0, radius="radius", source=self._rings, fill_color=None, line_color=GREY, line_alpha=0.3)
        plot.text("x", "y", text="label", source=self._rings, **small)
        self._lines = {
            name: plot.line(
                "x",
                "y",
                source=ColumnDataSource({"x": [], "y": []}, name=f"polar {name}"),
                color=colour,
                line_width=2.5,
                line_dash=dash,
            )
            for name, (_, colour, dash) in _DESIGNS.items()
        }
        legend = add_legend(plot)
        legend.items = [LegendItem(label=_DESIGNS[name][0], renderers=[line]) for name, line in self._lines.items()]
        self._panels = {name: (text(), Canvas(height=190)) for name in _DESIGNS}
        self._caption, self._start = text(), Form(bar=True)
        self._start.show([button("Find both designs", self._study.start)])
        designs = [part for title, canvas in self._panels.values() for part in (title, canvas.figure)]
        return card_row(figure_card(self._caption, self._start, plot), figure_card(*designs))

    def draw(self) -> None:
        model, study = self.model, self._study
        is_about_loads = model.problem.goal == "compliance"
        if (
            model.live
            and model.valid
            and is_about_loads
            and not (study.designs or study.running)
            and study.is_cheap
            and self._asked_for != (model.problem, model.case)
        ):
            self._asked_for = (model.problem, model.case)
            study.start()
        curves = {name: study.compliances(name, _DEGREES) for name in study.designs} if len(study.designs) == 2 else {}
        self._start.visible = model.valid and is_about_loads and not (curves or study.running)
        self._draw_polar(curves)
        statement = model.draft
        for name, (title, canvas) in self._panels.items():
            label, colour, _ = _DESIGNS[name]
            canvas.set_scene(statement, model.projection, selected=model.case)
            canvas.set_design(study.designs[name].x if curves else statement.uniform_areas(), colour, model.threshold)
            facts = (
                f"In this case, {number(curves[name].min())} to {number(curves[name].max())}{in_si(model.units, 'J')}."
                if curves
                else "Not found yet."
            )
            title.object = heading(label, colour) + caption(facts)
        words = "Finding both designs." if study.running else "This takes two more solves."
        words = words if model.valid else "Complete the problem first."
        words = words if is_about_loads else "This is about loads, and the goal here is the frequency. See Vibration."
        if curves:
            angle = "the load's direction" if model.has_ellipse else "the mix of the case's two longest axes"
            robust, nominal = (study.worst_compliance(name) for name in _DESIGNS)
            words = (
                f"The radius is the selected case's compliance, on a log scale; the angle is {angle}. Over all "
                f"cases, the design for the main load is up to {number(nominal / robust)} times as soft."
            )
        self._caption.object = heading("Compliance against load direction") + caption(words)

    def _draw_polar(self, curves: dict[str, np.ndarray]) -> None:
        top = max((curve.max() for curve in curves.values()), default=10) or 10
        least = max(min((curve.min() for curve in curves.values()), default=1), top / 1e12)
        low, high = math.floor(math.log10(least)) - 1, math.ceil(math.log10(top))
        for name, line in self._lines.items():
            radius = (
                (np.log10(np.maximum(curves[name], least)) - low) / (high - low) if curves else np.zeros(len(_DEGREES))
            )
            fill(line.data_source, x=radius * np.cos(np.radians(_DEGREES)), y=radius * np.sin(np.radians(_DEGREES)))
        decades = np.arange(high, low, -math.ceil((high - low) / 5))
        radius = (decades - low) / (high - low)
        labels = [(f"{number(10.0**decade, 1)}{in_si(self.model.units, 'J')}" if curves else "") for decade in decades]
        fill(self._rings, radius=radius, x=0.38 * radius, y=0.92 * radius, label=labels)
