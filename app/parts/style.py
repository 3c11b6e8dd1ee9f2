"""Colours, figures and text, alike in all views. Most colours are Okabe and Ito's, for colour-blind eyes."""

import html
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import Legend
from bokeh.plotting import figure

from sapg_core.units import Units

BLUE, AMBER, GREEN, PURPLE = "#0072B2", "#E69F00", "#009E73", "#8860D0"
LOAD = "#D55E00"
TENSION, COMPRESSION = "#D55E00", "#0072B2"
_USUAL_HEIGHT = 392
GREY = "#858b93"  # legible on light and on dark
_WRAPPING = ":host { flex-wrap: wrap; } :host > * { flex: var(--share); }"
_FULL_WIDTH = ".bk-clearfix { display: block !important; }"
_LEGEND = ".bk-label { color: var(--ink, #444) !important; }"  # --ink follows the page's theme
_SHORT = 300  # numbers: each array travels as two messages of its own, so a short one is quicker inside the JSON


def chart(
    x_label: str, y_label: str, *, height: int = 300, log_x: bool = True, log_y: bool = True, **options: Any
) -> Any:
    plot = figure(
        x_axis_label=x_label,
        y_axis_label=y_label,
        x_axis_type="log" if log_x else "linear",
        y_axis_type="log" if log_y else "linear",
        height=height,
        sizing_mode="stretch_width",
        tools="",
        toolbar_location=None,
        **options,
    )
    return restyle(plot)


def restyle(plot: Any) -> Any:
    """So that it suits both themes."""
    plot.update(background_fill_alpha=0, border_fill_alpha=0, outline_line_color=None)
    for grid in plot.grid:
        grid.update(grid_line_color=GREY, grid_line_alpha=0.25)
    for axis in plot.axis:
        axis.update(axis_line_color=GREY, major_tick_line_color=GREY, minor_tick_line_color=None)
        axis.axis_label_text_font_style = "normal"
    return plot


def decade(value: float, rounding: Any) -> float:
    return 10.0 ** rounding(math.log10(value))


def add_legend(plot: Any, *, above: bool = False) -> Any:
    """In the lower left corner, which falling curves leave empty, or in a row above a small plot."""
    placed = (
        {"location": "top_left", "orientation": "horizontal", "spacing": 12} if above else {"location": "bottom_left"}
    )
    legend = Legend(padding=2, margin=2, label_height=14, glyph_height=14, **placed)
    legend.update(background_fill_alpha=0, border_line_color=None, stylesheets=[_LEGEND])
    plot.add_layout(legend, "above" if above else "center")
    return legend


class _Text(pn.widgets.StaticText):
    """An HTML pane would send its stylesheets with every change, and a notebook would fetch those from the internet."""

    @property
    def object(self) -> str:
        return self.value

    @object.setter
    def object(self, markup: str) -> None:
        self.value = markup.replace("$$", "&#36;&#36;").replace("\\", "&#92;")  # or Bokeh would take it for TeX


def text(markup: str = "", *, stylesheets: Iterable[str] = (), **options: Any) -> Any:
    """Our own markup, as its `object`. Users' text goes through `html.escape` first."""
    shown = _Text(
        stylesheets=[_FULL_WIDTH, *stylesheets], **{"sizing_mode": "stretch_width", "margin": (2, 10)} | options
    )
    shown.object = markup
    return shown


def caption(words: str, *, fault: bool = False) -> str:
    look = "color:var(--fault,#B3261E);font-weight:600" if fault else "opacity:.75"
    return f'<div style="{look};font-size:12.5px;line-height:1.3">{html.escape(words)}</div>' if words else ""


def facts(rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(f"<b>{html.escape(name)}</b><span>{html.escape(words)}</span>" for name, words in rows)
    return (
        f'<div style="display:grid;grid-template-columns:auto 1fr;gap:0 12px;margin:6px 0;font-size:13px">{cells}</div>'
    )


def heading(words: str, colour: str | None = None) -> str:
    return f'<div style="font-weight:600;font-size:14px">{swatch(colour) if colour else ""}{html.escape(words)}</div>'


def swatch(colour: str) -> str:
    dot = "display:inline-block;width:10px;height:10px;border-radius:5px;margin-right:6px"
    return f'<span style="{dot};background:{colour}"></span>'


def figure_card(*parts: Any) -> Any:
    """A column of figures and text."""
    return pn.Column(
        *(_framed(part) if isinstance(part, figure) else part for part in parts), sizing_mode="stretch_width"
    )


def _framed(plot: Any) -> Any:
    """A figure's own height is for a notebook. On the page, it grows with --plot-height."""
    own = plot.height
    height = f"max({0.8 * own:.0f}px, var(--plot-height, {_USUAL_HEIGHT}px) * {own / _USUAL_HEIGHT:.3f})"
    fixed = f":host {{ flex: none !important; height: {height} !important; }}"
    plot.stylesheets = [fixed]
    return pn.pane.Bokeh(plot, margin=(0, 6))


def card_row(*cards: Any, least_width: int = 380, per_row: int = 6) -> Any:
    """Cards that share a row equally, and wrap on a narrow screen."""
    shown = list(map(pn.panel, cards))
    for card in shown:
        card.styles = {"--share": f"1 1 max({least_width}px, {100 // (per_row + 1) + 1}%)", "min-width": "0"}
    return wrapping_row(*shown)


def wrapping_row(*parts: Any) -> Any:
    """Each part gives its CSS `flex` as the style `--share`, since Bokeh would override `flex` itself."""
    return pn.Row(*parts, sizing_mode="stretch_width", stylesheets=[_WRAPPING])


def share(width: int, grow: int = 1) -> dict[str, str]:
    """The styles of a part of a wrapping row."""
    return {"--share": f"{grow} 1 {width}px", "min-width": "0"}


def in_si(units: Units, unit: str) -> str:
    """To put after a number that is always shown in SI. A problem without units gets none."""
    return f" {unit}" if units else ""


def named_in_si(units: Units, name: str, unit: str) -> str:
    return f"{name} ({unit})" if units else name


def fill(source: Any, **columns: Any) -> None:
    """Replace a data source's columns, unless that would send the browser what it has."""
    old = source.data
    new = {k: c.tolist() if isinstance(c, np.ndarray) and len(c) < _SHORT else c for k, c in columns.items()}
    if old.keys() != new.keys() or not all(_is_same(old[key], column) for key, column in new.items()):
        source.data = new


def _is_same(one: Any, other: Any) -> bool:
    """For lists, whose rows may differ in length, and for arrays."""
    if isinstance(one, list) and isinstance(other, list) and not (other and isinstance(other[0], np.ndarray)):
        return one == other
    return np.array_equal(one, other)
