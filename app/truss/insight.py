"""A view into the methods: the eigenvalues, the schedule, and why extrapolation fails."""

import math
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, PrintfTickFormatter, Range1d, Span

from sapg_core import SAPG, Extrapolating, Result, solve
from sapg_core.running import adapter_of, profile_of
from sapg_core.units import number

from ..parts.style import (
    GREY,
    LOAD,
    caption,
    card_row,
    chart,
    decade,
    figure_card,
    fill,
    heading,
    named_in_si,
    text,
)
from ..parts.view import View
from ..race import methods
from ..race.curves import Curves

_FOIL_STEPS = 15


class MethodInsight(View):
    watched = ("results", "shown", "methods")

    def build(self) -> Any:
        self._iterations = Range1d(0.9, 100)  # an automatic range has no width at k = 1
        plots = {
            "eigenvalues": chart("iteration k", "eigenvalue", height=175, log_y=False, x_range=self._iterations),
            "mu": chart("iteration k", "mu", height=175, x_range=self._iterations, y_range=(0.1, 10)),
            "step": chart("iteration k", "step", height=175, x_range=self._iterations, y_range=(0.1, 10)),
            "smallest": chart(
                "iteration k", "area", height=175, log_x=False, log_y=False, x_range=(-0.2, _FOIL_STEPS + 0.5)
            ),
        }
        self._eigenvalues = ColumnDataSource({"xs": [], "ys": [], "colour": [], "width": []}, name="eigenvalues")
        plots["eigenvalues"].multi_line("xs", "ys", source=self._eigenvalues, color="colour", line_width="width")
        self._latest = plots["eigenvalues"].scatter([], [], size=7, name="latest eigenvalues")
        self._eigenvalue_range = plots["eigenvalues"].y_range = Range1d(0, 1)
        self._curves = {name: Curves(plots[name], name, legend_above=True) for name in ("mu", "step", "smallest")}
        plots["smallest"].yaxis.formatter = PrintfTickFormatter(format="%.2g")
        plots["smallest"].add_layout(Span(location=0, dimension="width", line_color=GREY, line_dash="dotted"))
        self._exit = plots["smallest"].scatter([], [], marker="x", size=13, line_width=3, color=LOAD).data_source
        self._foil: tuple[object, Result | None] = (None, None)
        self._plots = plots
        self._notes = {name: text(min_height=38) for name in plots}
        self._notes["mu"].object = heading("Smoothing") + caption(
            "S-APG shrinks mu as 1/k, and S-PG as 1/√k. Auto's follows its gap."
        )
        self._notes["step"].object = heading("Step size") + caption(
            "S-APG's momentum offsets its growing L/mu, so its step holds."
        )
        names = ("eigenvalues", "smallest", "mu", "step")
        self._cards = {name: figure_card(self._notes[name], plots[name]) for name in names}
        return card_row(*self._cards.values(), per_row=2)

    def draw(self) -> None:
        results = self.model.results
        self._iterations.end = 1.1 * max([100, *(result.iterations for result in results.values())])
        of_f = self.model.objective_unit
        for name, label, unit in (("eigenvalues", "eigenvalue", of_f), ("mu", "mu", of_f), ("smallest", "area", "m²")):
            self._plots[name].yaxis.axis_label = named_in_si(self.model.units, label, unit)
        for name in ("mu", "step"):
            curves = {method: _column(result, name, first=1) for method, result in results.items()}
            curves = {method: (k, values) for method, (k, values) in curves.items() if np.all(values > 0)}
            if name == "step":  # a part of a Newton step is in other units
                curves = {
                    key: curve for key, curve in curves.items() if not profile_of(results[key].method).refits_start
                }
            self._curves[name].show(curves, list(curves))
            if len(shown := np.concatenate([[], *(values for _, values in curves.values())])):
                low, high = decade(shown.min(), math.floor), decade(shown.max(), math.ceil)
                self._plots[name].y_range.update(start=low / 4, end=high * 4)  # a short log axis crowds its labels
        has_truss = getattr(self.model, "is_truss", False)
        self._cards["eigenvalues"].visible = self._cards["smallest"].visible = has_truss
        if has_truss:
            self._draw_eigenvalues(results.get(self.model.shown_method))
            self._draw_smallest(results)

    def _draw_eigenvalues(self, result: Result | None) -> None:
        k, values = _column(result, "eigenvalues", first=1) if result else (np.zeros(0), np.zeros(0))
        rows = list(values.T.copy()) if len(k) else []
        colour, widths = methods.colour(self.model.shown_method), [3, 1.5, 1, 1][: len(rows)]
        fill(self._eigenvalues, xs=[k] * len(rows), ys=rows, colour=[colour] * len(rows), width=widths)
        fill(self._latest.data_source, x=np.repeat(k[-1:], len(rows)), y=values[-1:].ravel())
        self._latest.glyph.update(fill_color=colour, line_color=colour)
        tie = "two modes have one frequency" if self.model.problem.goal == "frequency" else "two loads are equally bad"
        words = f"The thick line is f. Where two meet, {tie}, and f has a kink."
        if rows:
            self._eigenvalue_range.end = float(4 * values[-1, 0])
            words += f" Now: {'; '.join(number(value, 5) for value in values[-1])}."
        self._notes["eigenvalues"].object = heading(
            f"Top eigenvalues, {methods.title(self.model.shown_method)}"
        ) + caption(words)

    def _draw_smallest(self, results: dict[str, Result]) -> None:
        foil = Extrapolating.name
        pair = {SAPG.name: results.get(SAPG.name), foil: results.get(foil) or self._foil_run()}
        curves = {name: _column(result, "smallest_y", last=_FOIL_STEPS) for name, result in pair.items() if result}
        self._curves["smallest"].show(curves, list(curves))
        k, areas = curves.get(foil, (np.zeros(0), np.zeros(0)))
        fill(self._exit, x=k[areas < 0], y=areas[areas < 0])
        words = "At the point y where the gradient is taken. S-APG's y is a mix of feasible designs."
        if len(k) and areas[-1] < 0:
            area = self.model.units.text("area", areas[-1], 2)
            words += f" Extrapolation reaches {area} at k = {k[-1]:.0f}, and has to stop."
        elif not len(k):
            words += " Tick Extrapolating to compare."
        self._notes["smallest"].object = heading("Smallest area") + caption(words)

    def _foil_run(self) -> Result | None:
        """On a small problem the foil's few steps cost next to nothing, so it need not be ticked."""
        model = self.model
        if self._foil[0] != model.revision:
            cheap = model.valid and not adapter_of(model.problem).is_large
            method, start = Extrapolating(model.mu0, model.L), adapter_of(model.problem).plain_start()
            self._foil = (
                model.revision,
                solve(model.problem, method, iterations=_FOIL_STEPS, start=start) if cheap else None,
            )
        return self._foil[1]


def _column(result: Result, name: str, first: int = 0, last: float = np.inf) -> tuple[np.ndarray, np.ndarray]:
    k = result.history.column("iteration")
    kept = (k >= first) & (k <= last)
    return k[kept], result.history.column(name)[kept]
