"""The sortable table of bars, and the downloads."""

from functools import partial
from typing import Any

import pandas as pd
import panel as pn
import param

from sapg_core import Status, export
from sapg_core.analysis import CAVEAT
from sapg_core.files import FORMATS
from sapg_core.units import number

from ..parts.form import Field, Form, button, download, field
from ..parts.style import caption, facts, text
from ..parts.view import View
from ..race import methods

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
_PAGE_ROWS = 10


class BarTable(View):
    """It waits for a pause or the end: a table that changes under the pointer cannot be sorted."""

    order = param.Selector(default="area", objects=list(_COLUMNS), doc="The column that the bars are sorted by.")
    ascending = param.Boolean(False)
    page = param.Integer(0, bounds=(0, None))

    watched = ("results", "frame", "running", "paused", "shown", "threshold")
    needs_truss = True

    def build(self) -> Any:
        self.param.watch(self.refresh, ["order", "ascending", "page"])
        self._downloads, self._caption, self._pages = Form(bar=True), text(), Form(bar=True)
        self._table = Form(css_classes=["listing"])
        return pn.Column(self._downloads, self._caption, self._table, self._pages, sizing_mode="stretch_width")

    def draw(self) -> None:
        model = self.model
        result = model.on_show.get(model.shown_method)
        at_rest = result and (model.paused or result.status is not Status.RUNNING or model.frame is not None)
        analysis = model.analysis() if at_rest else None
        self._downloads.show(
            download(kind.upper(), f"design.{kind}", partial(self._file, kind), disabled=analysis is None)
            for kind in FORMATS
        )
        if analysis is None:
            self._caption.object = caption("The table and the downloads are ready when the run pauses or ends.")
            self._table.show([])
            self._pages.show([])
            return
        table, units = analysis.bar_table(), model.units
        table = table[analysis.members & (table.area >= model.threshold)]
        self._caption.object = caption(
            f"The {len(table):,} members of {methods.title(model.shown_method)}'s design "
            f"above {units.text('area', model.threshold)}. "
            "Tension, compression and stress are the most over all loads. A solid round bar of the unbraced "
            f"length buckles at a ratio above 1. {CAVEAT}"
        ) + facts([*analysis.rows(units), *(("warning", words) for words in analysis.overview.warnings)])
        self._draw_page(table.sort_values(self.order, ascending=self.ascending, kind="stable"))

    def _draw_page(self, table: pd.DataFrame) -> None:
        last = max(len(table) - 1, 0) // _PAGE_ROWS
        self.page = page = min(self.page, last)
        bars = table.iloc[page * _PAGE_ROWS :][:_PAGE_ROWS].to_dict("records")
        rows = [
            [field("note", self._cell(name, bar[name]), key=f"{name} {row}") for name in _COLUMNS]
            for row, bar in enumerate(bars)
        ]
        self._table.show([], [self._header(name) for name in _COLUMNS], rows)
        turning = [
            button("Previous page", partial(self._turn, -1), disabled=page == 0),
            field("note", f"Page {page + 1} of {last + 1}", key="page"),
            button("Next page", partial(self._turn, 1), disabled=page == last),
        ]
        self._pages.show(turning if last else [])

    def _turn(self, pages: int) -> None:
        self.page = max(self.page + pages, 0)

    def _header(self, name: str) -> Field:
        title, kind = _COLUMNS[name]
        title = self.model.units.label(title, kind) if kind else title
        arrow = (" ▲" if self.ascending else " ▼") if name == self.order else ""
        sort = partial(self.param.update, order=name, ascending=name != self.order or not self.ascending, page=0)
        return button(title, sort, text=title + arrow)

    def _cell(self, name: str, value: Any) -> str:
        kind = _COLUMNS[name][1]
        if kind is None:
            return str(value)
        return number(value / self.model.units[kind].size if kind else value)

    def _file(self, kind: str) -> bytes:
        model = self.model
        design: Any = model.results[model.shown_method] if model.frame is None else model.analysis()
        return export(design, kind)
