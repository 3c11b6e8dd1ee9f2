"""The lowest modes of the design on show, in motion, and their frequencies as the run goes on."""

import time
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d, Span

from sapg_core import Analysis, Result
from sapg_core.analysis import MODES_SCOPE, Mode
from sapg_core.arrays import Floats
from sapg_core.drawing import thickest
from sapg_core.linalg import hertz
from sapg_core.units import number

from ..parts.style import GREY, LOAD, caption, card_row, chart, figure_card, fill, heading, text
from ..parts.view import View
from ..race import methods

_MOST_BARS = 250
_SIZE, _SWING, _MARGIN = 300, 16, 34  # in the picture's own units
_PERIOD = 1.6  # seconds, for every mode
_NO_DENSITY = "Frequencies need a density, and this problem has none. Try a water tank or a walkway, under Problem."
_STYLE = """
.modes { display: flex; flex-wrap: wrap; gap: 4px 12px; justify-content: center; }
.modes > div { flex: 0 1 max(200px, 48%); text-align: center; }
svg { width: 100%; max-height: calc(var(--plot-height, 392px) * .48); stroke-linecap: round; }
.still { display: none; }
@media (prefers-reduced-motion) { .still { display: inline; } .swinging { display: none; } }
"""


class Vibration(View):
    watched = ("results", "frame", "shown", "methods", "optimum", "azimuth", "elevation")
    needs_truss = True

    def build(self) -> Any:
        self._shapes, self._caption = text(stylesheets=[_STYLE], css_classes=["vibration"]), text(min_height=54)
        self._iterations, self._frequencies = Range1d(0.9, 100), Range1d(0, 1)
        self._plot = plot = chart(
            "iteration k",
            "frequency (Hz)",
            height=330,
            log_y=False,
            x_range=self._iterations,
            y_range=self._frequencies,
        )
        self._lines = ColumnDataSource({"xs": [], "ys": [], "colour": [], "width": []}, name="frequencies")
        plot.multi_line("xs", "ys", source=self._lines, color="colour", line_width="width")
        self._bound = Span(location=0, dimension="width", line_color=GREY, line_dash="dashed")
        plot.add_layout(self._bound)
        self._history = figure_card(self._caption, plot)
        return card_row(figure_card(self._shapes), self._history)

    def draw(self) -> None:
        model = self.model
        result = model.on_show.get(model.shown_method)
        self._history.visible = model.problem.goal == "frequency"
        analysis = model.analysis() if model.problem.density is not None else None
        if analysis is None:
            self._shapes.object = caption(_NO_DENSITY if model.problem.density is None else "Run a method first.")
        else:
            colour = methods.colour(model.shown_method)
            cards = (
                f"<div>{heading(f'Mode {at}: {number(mode.frequency)} Hz')}{caption(mode.remark)}"
                f"{_moving(analysis, mode, model.projection, colour)}</div>"
                for at, mode in enumerate(analysis.modes, start=1)
            )
            self._shapes.object = f'<div class="modes">{"".join(cards)}</div>{caption(MODES_SCOPE)}'
        if self._history.visible:
            self._draw_history(result)

    def _draw_history(self, result: Result | None) -> None:
        model, records = self.model, [record for record in result.history if record.iteration] if result else []
        k = np.array([record.iteration for record in records], dtype=float)
        rows = np.array([list(map(hertz, record.eigenvalues[:3])) for record in records]).T.copy()
        colour = methods.colour(model.shown_method)
        fill(
            self._lines, xs=[k] * len(rows), ys=list(rows), colour=[colour] * len(rows), width=[3, 1.5, 1][: len(rows)]
        )
        words = "The thick line is the first, which we raise. Where the second comes down to it, f has a kink."
        self._bound.visible = bool(model.optimum and model.optimum.value > 0)
        if self._bound.visible:
            self._bound.location = bound = hertz(model.optimum.value)
            self._frequencies.end = 2 * bound
            words += f" The dashes are the proven bound: no design is above {number(bound, 6)} Hz."
        self._iterations.end = 1.1 * max(k.max(initial=0), 30)
        self._caption.object = heading(f"The lowest frequencies, {methods.title(model.shown_method)}") + caption(words)


def _moving(analysis: Analysis, mode: Mode, view: Floats, colour: str) -> str:
    """As SVG that the browser animates by itself. Its phase follows the clock, so a new frame does not restart it."""
    problem, view = analysis.problem, view * [1, -1]
    points = problem.truss.nodes @ view
    points = (points - points.min(axis=0)) * _SIZE / np.ptp(points, axis=0).max() + _MARGIN
    swing = _SWING * (mode.shape / np.maximum(1, np.linalg.norm(mode.shape, axis=1, keepdims=True))) @ view
    bars = thickest(np.where(analysis.members, analysis.areas, -1), 0, _MOST_BARS)
    widths = np.round(1 + 4 * analysis.areas[bars] / analysis.areas.max())
    timing = (
        f'dur="{_PERIOD}s" begin="-{time.time() % _PERIOD:.2f}s" repeatCount="indefinite" calcMode="spline" '
        'keySplines=".37 0 .63 1;.37 0 .63 1"'
    )

    def lines(ends: Any, side: int) -> str:
        return "".join(f"M{a:.1f} {b:.1f}L{c:.1f} {d:.1f}" for (a, b), (c, d) in (points + side * swing)[ends])

    def stroke(ends: Any, look: str) -> str:
        there, back = lines(ends, 1), lines(ends, -1)
        animation = f'<animate attributeName="d" values="{there};{back};{there}" {timing}/>'
        return f'<path class="swinging" d="{there}" {look}>{animation}</path><path class="still" d="{there}" {look}/>'

    ends = problem.truss.bars[bars]
    parts = [f'<path d="{lines(ends, 0)}" stroke="{GREY}" stroke-opacity=".4" stroke-dasharray="2 4"/>']
    parts += [stroke(ends[widths == each], f'stroke="{colour}" stroke-width="{each:g}"') for each in np.unique(widths)]
    if problem.masses:  # a line of no length, with round ends, is a disc
        parts.append(stroke(np.repeat([*problem.masses], 2).reshape(-1, 2), f'stroke="{LOAD}" stroke-width="13"'))
    parts += [f'<path d="M{x:.1f} {y:.1f}l-6 10h12z" fill="{GREY}"/>' for x, y in points[[*problem.truss.supports]]]
    width, height = points.max(axis=0) + _MARGIN
    return (
        f'<svg viewBox="0 0 {width:.0f} {height:.0f}" role="img" aria-label="The mode\'s shape">{"".join(parts)}</svg>'
    )
