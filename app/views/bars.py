"""The sortable table of bars, and the downloads."""

import asyncio
import io
from functools import partial
from typing import Any

import pandas as pd
import panel as pn
from panel.io import JSCode

from sapg_core import Status, export
from sapg_core.analysis import CAVEAT
from sapg_core.files import FORMATS

from ..model import METHOD_NAMES
from .base import View
from .style import caption, download, facts, text, wrapping_row

_COLUMNS = {
    "from": ("From", None),
    "to": ("To", None),
    "area": ("Area", "area"),
    "length": ("Length", "length"),
    "force": ("Worst-load force", "force"),
    "max_tension": ("Tension", "force"),
    "max_compression": ("Compression", "force"),
    "max_stress": ("Stress", "stress"),
    "buckling_ratio": ("Buckling ratio", ""),
}
# As `number` writes them. The cells stay numbers, so that they sort.
_NUMBER = JSCode("""(cell) => {
  const value = Number(cell.getValue().toPrecision(4)), size = Math.abs(value)
  const is_plain = !size || (size >= 1e-3 && size < 1e7)
  return is_plain ? value.toLocaleString("en-US", { maximumFractionDigits: 9 }) : value.toExponential().replace("+", "")
}""")
# Tabulator's own themes are light or dark for good. These colours follow the page.
_STYLE = """
.tabulator, .tabulator * {
  background-color: transparent !important; color: inherit !important; border-color: #8884 !important;
}
.tabulator, .tabulator * { font-size: 13px !important; }
.tabulator .tabulator-row:hover, .tabulator .tabulator-page.active { background-color: #8883 !important; }
"""


class BarTable(View):
    """It waits for a pause or the end: a table that changes under the pointer cannot be sorted."""

    watched = ("results", "frame", "running", "paused", "shown", "threshold")

    def build(self) -> Any:
        numbers = [name for name in _COLUMNS if name not in ("from", "to")]
        self._table = pn.widgets.Tabulator(
            pd.DataFrame({name: pd.Series(dtype=float if name in numbers else object) for name in _COLUMNS}),
            formatters={name: _NUMBER if name in numbers else {"type": "plaintext"} for name in _COLUMNS},
            text_align=dict.fromkeys(numbers, "right"),
            header_align=dict.fromkeys(numbers, "right"),
            show_index=False,
            disabled=True,
            selectable=False,
            pagination="remote",
            page_size=10,
            layout="fit_data_fill",
            theme="simple",
            stylesheets=[_STYLE],
            sizing_mode="stretch_width",
        )
        self._downloads = [download(kind.upper(), f"design.{kind}", partial(self._file, kind)) for kind in FORMATS]
        self._caption = text()
        self._drawn: object = None
        return pn.Column(
            wrapping_row(*self._downloads, margin=(0, 6)), self._caption, self._table, sizing_mode="stretch_width"
        )

    def draw(self) -> None:
        model = self.model
        result = model.on_show.get(model.shown_method)
        at_rest = result and (model.paused or result.status is not Status.RUNNING or model.frame is not None)
        analysis = model.analysis() if at_rest else None
        for widget in self._downloads:
            widget.disabled = analysis is None
        if analysis is None:
            if len(self._table.value):
                self._table.value = self._table.value.iloc[:0]
            self._caption.object = caption("The table and the downloads are ready when the run pauses or ends.")
        elif (analysis, model.threshold) != self._drawn:
            table, units = analysis.bar_table(), model.units
            table = table.loc[table.area >= model.threshold, list(_COLUMNS)]
            table = table.assign(
                **{name: table[name] / units[kind].size for name, (_, kind) in _COLUMNS.items() if kind}
            )
            self._table.titles = {
                name: units.label(title, kind) if kind else title for name, (title, kind) in _COLUMNS.items()
            }
            self._table.value = table.sort_values("area", ascending=False).reset_index(drop=True)
            self._caption.object = caption(
                f"The {len(self._table.value):,} bars of {METHOD_NAMES[model.shown_method]}'s design "
                f"above {units.text('area', model.threshold)}. "
                "Tension, compression and stress are the most over all loads. A solid round bar of the unbraced "
                f"length buckles at a ratio above 1. {CAVEAT}"
            ) + facts([*analysis.overview.rows(units), *(("warning", words) for words in analysis.overview.warnings)])
        self._drawn = (analysis, model.threshold)

    async def _file(self, kind: str) -> io.BytesIO:
        model = self.model
        design: Any = model.results[model.shown_method] if model.frame is None else model.analysis()
        return io.BytesIO(await asyncio.to_thread(export, design, kind))
