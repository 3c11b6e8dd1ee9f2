"""Sweeps around the present inputs, filling in as they run."""

from typing import Any

import holoviews as hv
import panel as pn

from ..parts.form import Form, button, choice, download, slider
from ..parts.style import COLOURS, caption, text
from ..parts.view import View
from . import sweep_plots
from .sweeps import KINDS

_CAPTIONS = {
    "tuning": "S-APG's error at its last iteration: brighter is better. Click a cell to load its mu0 and L.",
    "volume": "The optimum against the volume limit, by Auto. With loads alone, twice the material halves f.",
    "ellipse": "The optimum as the ellipse turns (across) and grows rounder (down), by Auto.",
}
_PROGRESS = (
    '<progress aria-label="Runs of the sweep" {share} max="{most}" '
    'style="all:revert;display:block;width:100%;height:10px;accent-color:{colour}"></progress>'
)


class SweepView(View):
    watched = ("mu0", "L")

    def build(self) -> Any:
        hv.renderer("bokeh")  # loads the backend without hv.extension's notebook scripts
        self._study = study = self.model.sweep
        study.param.watch(self.refresh, ["kind", "count", "vary", "rows", "running", "message"])
        self._buttons = Form(bar=True)
        self._progress = text()
        self._caption = text(css_classes=["sweep-caption"])
        self._figure = pn.Column(sizing_mode="stretch_width", min_height=60)
        self._plan: object = None
        self._pipe: Any = None
        return pn.Column(self._buttons, self._progress, self._caption, self._figure, sizing_mode="stretch_width")

    def draw(self) -> None:
        study = self._study
        self._buttons.show(
            [
                choice(study.param.kind, KINDS),
                slider(study.param.count, *study.param.count.bounds),
                button("Start the sweep", study.start, look="primary", disabled=study.running),
                button("Cancel", study.cancel, disabled=not study.running),
                download("Table", "sweep.csv", lambda: study.to_csv().encode(), disabled=not study.rows),
            ]
        )
        is_starting = study.running and not study.rows
        share = "" if is_starting else f'value="{len(study.rows)}"'  # without a value, the bar swings to and fro
        self._progress.object = _PROGRESS.format(share=share, most=study.planned or 1, colour=COLOURS["sapg"])
        done = f"{len(study.rows)} of {study.planned} runs." if study.planned else "Start the sweep to fill this in."
        if is_starting:
            done += " Its process is starting, which takes a few seconds."
        self._caption.object = caption(f"{_CAPTIONS[study.kind]} {study.message or done}")
        if study.vary is not self._plan:
            self._plan, self._pipe, self._figure.objects = study.vary, None, []
        if self._pipe is not None:
            self._pipe.send(study.rows)
        elif study.rows:  # a figure takes a second or two to make, which would hold up the answer to the click
            self._pipe = hv.streams.Pipe(data=study.rows)
            self._figure.objects = [self._new_figure()]

    def _new_figure(self) -> Any:
        model, study, vary = self.model, self._study, self._study.vary
        if study.kind == "tuning":
            cells = hv.DynamicMap(lambda data: sweep_plots.heat_map(vary, data, study.optimum), streams=[self._pipe])
            hv.streams.Tap(source=cells).add_subscriber(
                lambda x, y: model.param.update(sweep_plots.cell_at(vary, x, y))
            )
            marker = hv.DynamicMap(lambda data: sweep_plots.marker(model.mu0, model.L), streams=[self._pipe])
            figure = cells * marker
        elif study.kind == "volume":
            figure = hv.DynamicMap(
                lambda data: sweep_plots.volume_curve(vary, data, model.units, model.objective_unit),
                streams=[self._pipe],
            )
        else:
            view = model.projection
            draft, case = model.draft.edited, model.case
            figure = hv.DynamicMap(
                lambda data: sweep_plots.small_multiples(draft, case, view, vary, data), streams=[self._pipe]
            )
        return pn.pane.HoloViews(figure, sizing_mode="stretch_width", linked_axes=False, css_classes=["sweep-figure"])
