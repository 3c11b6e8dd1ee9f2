"""A line for each method on a chart, in its colour, with a legend of those in use."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import LegendItem, MultiLine, Scatter

from ..parts.layers import Layers, glyph
from ..parts.style import add_legend
from . import methods

_GLYPHS = {
    "": [glyph(MultiLine, "xs", "ys", "line_color", "line_dash", "line_alpha", line_width=2.5, line_join="round")],
    " points": [glyph(Scatter, "x", "y", "fill_color", size=7, line_color=None)],  # a line of one point shows nothing
}


class Curve(NamedTuple):
    label: str
    x: Any
    y: Any
    colour: str
    dash: Sequence[int]
    alpha: float = 1.0


class Curves:
    def __init__(self, plot: Any, name: str, *, legend_above: bool = False) -> None:
        self._layers = Layers(plot, _GLYPHS, prefix=name)
        self._legend = add_legend(plot, above=legend_above)
        self._labels: list[str] = []

    def show(self, found: Mapping[str, tuple[Any, Any]], listed: Sequence[str], extra: Sequence[Curve] = ()) -> None:
        """The `listed` methods are in the legend, whether or not a curve of theirs has been `found` yet."""
        curves = [
            Curve(methods.title(name), *found.get(name, ([], [])), methods.colour(name), methods.dash(name))
            for name in methods.in_order(listed)
        ]
        curves += extra
        labels = [curve.label for curve in curves]
        self._layers.fill(
            "",
            label=labels,
            xs=[np.asarray(curve.x).tolist() for curve in curves],
            ys=[np.asarray(curve.y).tolist() for curve in curves],
            line_color=[curve.colour for curve in curves],
            line_dash=[list(curve.dash) for curve in curves],
            line_alpha=[curve.alpha for curve in curves],
        )
        lone = [curve for curve in curves if len(curve.x) == 1]
        points = np.array([(curve.x[0], curve.y[0]) for curve in lone])
        self._layers.fill(" points", points, fill_color=[curve.colour for curve in lone])
        if labels != self._labels:
            self._labels, lines = labels, [self._layers.renderer("")]
            self._legend.items = [
                LegendItem(label={"value": label}, renderers=lines, index=index) for index, label in enumerate(labels)
            ]
