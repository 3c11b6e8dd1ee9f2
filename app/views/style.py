"""Colours, figures and text, alike in all views. The paper's methods have Okabe and Ito's, for colour-blind eyes."""

import html
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh.models import Legend
from bokeh.plotting import figure

from sapg_core.units import Units

COLOURS = {
    "sapg": "#0072B2",
    "spg": "#E69F00",
    "subgradient": "#009E73",
    "extrapolating": "#A0785A",
    "adaptive": "#DD4488",
    "auto": "#8860D0",
}
DASHES = {"subgradient": "dashed"}  # its curve lies on S-PG's
LOAD = "#D55E00"
TENSION, COMPRESSION = "#D55E00", "#0072B2"
_USUAL_HEIGHT = 392
GREY = "#858b93"  # legible on light and on dark
TITLES = {
    "paper": "The paper's truss",
    "michell": "Michell cantilever",
    "bracket": "L-bracket",
    "mast": "Mast under wind",
    "tower": "3D tower",
    "roof": "Roof under snow and wind",
    "crane": "3D crane",
    "grid": "A grid of any size",
    "drawn": "An outline of your own",
    "own": "Your upload",
}


def chart(
    x_label: str, y_label: str, *, height: int = 300, log_x: bool = True, log_y: bool = True, **options: Any
) -> Any:
    return figure(
        x_axis_label=x_label,
        y_axis_label=y_label,
        x_axis_type="log" if log_x else "linear",
        y_axis_type="log" if log_y else "linear",
        height=height,
        sizing_mode="stretch_width",
        tools="",
        toolbar_location=None,
        background_fill_alpha=0,
        border_fill_alpha=0,
        **options,
    )


def decade(value: float, rounding: Any) -> float:
    return 10.0 ** rounding(math.log10(value))


def add_legend(plot: Any, *, above: bool = False) -> Any:
    """In the lower left corner, which falling curves leave empty, or in a row above a small plot."""
    placed = (
        {"location": "top_left", "orientation": "horizontal", "spacing": 12} if above else {"location": "bottom_left"}
    )
    legend = Legend(padding=2, margin=2, label_height=14, glyph_height=14, **placed)
    plot.add_layout(legend, "above" if above else "center")
    return legend


class _Text(pn.pane.HTML):
    priority = False  # never chosen for a user's own objects

    def _update(self, ref: str, model: Any) -> None:
        # Panel's own also sends the stylesheets again, and a notebook would fetch those from the internet.
        model.text = html.escape(self.object)


def text(markup: str = "", **options: Any) -> Any:
    """A pane of our own markup. Users' text goes through `html.escape` first."""
    options = {"sizing_mode": "stretch_width", "margin": (2, 10), "disable_math": True} | options
    return _Text(markup, **options)


def caption(words: str) -> str:
    return f'<div style="opacity:.75;font-size:12.5px;line-height:1.4">{html.escape(words)}</div>'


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
    for renderer in plot.renderers:  # nothing is ever selected or muted, and each model slows the page's opening
        renderer.update(nonselection_glyph=None, muted_glyph=None)
    plot.update(height=None, sizing_mode="stretch_both")
    return pn.Column(
        pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=(0, 6)),
        height=own,
        sizing_mode="stretch_width",
        margin=0,
        stylesheets=[f":host {{ flex: none !important; height: {height} !important; }}"],
    )


def card_row(*cards: Any, least_width: int = 380, per_row: int = 6) -> Any:
    """Cards that share a row equally, and wrap on a narrow screen."""
    shown = list(map(pn.panel, cards))
    for card in shown:
        card.styles = {"flex": f"1 1 max({least_width}px, {100 // (per_row + 1) + 1}%)", "min-width": "0"}
    return wrapping_row(*shown)


def wrapping_row(*parts: Any, **options: Any) -> Any:
    return pn.FlexBox(*parts, sizing_mode="stretch_width", **options)


def button(label: str, action: Any, **options: Any) -> Any:
    options = {"variant": "outlined", "size": "small", "margin": (4, 4), "sx": {"textTransform": "none"}} | options
    return pmui.Button(label=label, on_click=lambda _: action(), **options)


def choice(parameter: Any, names: dict[Any, str], **options: Any) -> Any:
    """A row of buttons for a Selector."""
    sx = {"& .MuiToggleButton-root": {"textTransform": "none", "padding": "3px 9px", "whiteSpace": "nowrap"}}
    options = {"label": "", "size": "small", "margin": (4, 4), "sx": sx} | options
    return pmui.RadioButtonGroup.from_param(parameter, options={name: key for key, name in names.items()}, **options)


def download(label: str, filename: str, contents: Any) -> Any:
    sx = {"textTransform": "none"}
    return pmui.FileDownload(
        label=label, filename=filename, callback=contents, variant="outlined", size="small", margin=(4, 4), sx=sx
    )


def in_si(units: Units, unit: str) -> str:
    """To put after a number that is always shown in SI. A problem without units gets none."""
    return f" {unit}" if units else ""


def named_in_si(units: Units, name: str, unit: str) -> str:
    return f"{name} ({unit})" if units else name


def fill(source: Any, **columns: Any) -> None:
    """Replace a data source's columns, unless that would send the browser what it has."""
    old = source.data
    if old.keys() != columns.keys() or not all(np.array_equal(old[key], column) for key, column in columns.items()):
        # Each array travels as two messages of its own, so short ones are quicker inside the JSON.
        source.data = {k: c.tolist() if isinstance(c, np.ndarray) and len(c) < 300 else c for k, c in columns.items()}
