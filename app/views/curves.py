"""A line for each method on a chart, in its colour, with a legend of those in use."""

from collections.abc import Mapping, Sequence
from typing import Any

from bokeh.models import ColumnDataSource, LegendItem

from ..model import METHOD_NAMES
from .style import COLOURS, DASHES, add_legend, fill


class Curves:
    def __init__(self, plot: Any, name: str, *, legend_above: bool = False) -> None:
        self._lines = {
            method: plot.line(
                "x", "y", source=ColumnDataSource({"x": [], "y": []}, name=f"{name} {method}"),
                color=COLOURS[method], line_width=2.5, line_dash=DASHES.get(method, "solid"), line_join="round",
            )
            for method in METHOD_NAMES
        }  # fmt: skip
        self._lone = ColumnDataSource({"x": [], "y": [], "colour": []}, name=f"{name} points")
        plot.scatter("x", "y", source=self._lone, color="colour", size=7)  # a line of one point shows nothing
        self._legend = add_legend(plot, above=legend_above)
        self._listed: list[tuple[str, Any]] = []

    def show(
        self, curves: Mapping[str, tuple[Any, Any]], listed: Sequence[str], extra: Sequence[tuple[str, Any]] = ()
    ) -> None:
        for method, line in self._lines.items():
            x, y = curves.get(method, ([], []))
            fill(line.data_source, x=x, y=y)
        lone = [(x[0], y[0], COLOURS[method]) for method, (x, y) in curves.items() if len(x) == 1]
        fill(self._lone, **{key: [point[at] for point in lone] for at, key in enumerate(("x", "y", "colour"))})
        entries = [*((METHOD_NAMES[method], self._lines[method]) for method in listed), *extra]
        if entries != self._listed:
            self._listed = entries
            self._legend.items = [LegendItem(label={"value": label}, renderers=[line]) for label, line in entries]
