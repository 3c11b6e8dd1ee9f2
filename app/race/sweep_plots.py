"""HoloViews pictures of a sweep's rows. Each takes the planned values, so its axes hold still as it fills."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from sapg_core.sweeps import Values
from sapg_core.units import number

from ..parts.style import GREY

Varied = dict[str, list[float]]

FRAME: dict[str, Any] = {
    "responsive": True,
    "height": 380,
    "toolbar": None,
    "default_tools": [],
    "backend_opts": {
        "plot.name": "sweep",
        "plot.output_backend": "canvas",
        "plot.border_fill_alpha": 0,
        "plot.background_fill_alpha": 0,
    },
}
_SCALE = {"background_fill_alpha": 0, "major_label_text_color": GREY, "title_text_color": GREY}


class Axis(NamedTuple):
    name: str  # in the rows
    label: str
    values: Sequence[float]
    log: bool

    @property
    def edges(self) -> Any:
        """Of its cells: halfway between the values."""
        at = np.log(self.values) if self.log else np.array(self.values, dtype=float)
        half = np.diff(at) / 2 if len(at) > 1 else np.array([0.5])
        edges = np.r_[at[0] - half[0], (at[:-1] + half)[: len(at) - 1], at[-1] + half[-1]]
        return np.exp(edges) if self.log else edges

    def span(self, value: float) -> Any:
        return self.edges[self.values.index(value) :][:2]

    def value_at(self, place: float) -> float:
        return self.values[int(np.clip(np.searchsorted(self.edges, place) - 1, 0, len(self.values) - 1))]


def heat_map(across: Axis, down: Axis, rows: list[Values], errors: Sequence[float], label: str) -> Any:
    cells = []
    for row, error in zip(rows, errors, strict=True):
        (left, right), (bottom, top) = across.span(row[across.name]), down.span(row[down.name])
        cells.append((left, bottom, right, top, error, row["gap"], row[across.name], row[down.name], row["status"]))
    shown = [("error", "error"), ("gap", "gap"), ("across", across.label), ("down", down.label), ("status", "status")]
    return hv.Rectangles(cells, vdims=shown).opts(
        color="error", cmap="viridis_r", cnorm="log", clim=(1e-5, 10), colorbar=True, clabel=label,
        line_color=None, colorbar_opts=_SCALE, logx=across.log, logy=down.log, xlabel=across.label, ylabel=down.label,
        xlim=tuple(across.edges[[0, -1]]), ylim=tuple(down.edges[[0, -1]]),
        xticks=_ticks(across.values), yticks=_ticks(down.values),
        tools=["hover"], hover_tooltips=[name for name, _ in shown], **FRAME,
    )  # fmt: skip


def markers(places: Sequence[tuple[float, ...]]) -> Any:
    return hv.Points(places).opts(size=13, fill_color="white", line_color="black", line_width=2, apply_ranges=False)


def curve(
    values: Sequence[float],
    points: Sequence[tuple[float, float]],
    labels: tuple[str, str],
    colour: str,
    *,
    log_x: bool,
    log_y: bool,
) -> Any:
    shown = sorted(point for point in points if math.isfinite(point[1]))
    heights, edges = [y for _, y in shown] or [1.0], Axis("", "", values, log_x).edges
    dimensions = [("x", labels[0])], [("y", labels[1])]
    axes = FRAME | {"logx": log_x, "logy": log_y, "xticks": _ticks(values), "framewise": True}
    axes["xlim"] = tuple(edges[[0, -1]])
    axes["ylim"] = (min(heights) / 3, 3 * max(heights)) if log_y else (0, 1.1 * max(heights))
    line = hv.Curve(shown, *dimensions).opts(color=colour, line_width=2.5, show_grid=True, **axes)
    return line * hv.Scatter(shown, *dimensions).opts(color=colour, size=9, tools=["hover"], **axes)


def _ticks(values: Sequence[float]) -> list[tuple[float, str]]:
    return [(value, number(value, 3)) for value in values]
