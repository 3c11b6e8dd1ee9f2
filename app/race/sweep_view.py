"""Sweeps around the present inputs, filling in as they run."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import holoviews as hv
import panel as pn

from sapg_core.sweeps import Values

from ..parts.form import Field, Form, button, choice, download, select, slider
from ..parts.style import BLUE, caption, text
from ..parts.view import View
from . import methods, sweep_plots
from .sweep_plots import Axis
from .sweeps import NO_AXIS, TUNING

_FLOOR = 1e-9
_PROGRESS = (
    '<progress aria-label="Runs of the sweep" {share} max="{most}" '
    'style="all:revert;display:block;width:100%;height:10px;accent-color:{colour}"></progress>'
)


class SettingsSweep(View):
    watched = ("revision", "shown")

    def build(self) -> Any:
        hv.renderer("bokeh")  # loads the backend without hv.extension's notebook scripts
        self._study = study = self.model.sweep
        study.param.watch(self.refresh, [name for name in study.param if name != "name"])
        self._buttons, self._choices = Form(bar=True), Form(bar=True)
        self._progress = text()
        self._caption = text(css_classes=["sweep-caption"])
        self._figure = pn.Column(sizing_mode="stretch_width", min_height=60)
        self._plan: object = None
        self._pipe: Any = None
        parts = self._buttons, self._choices, self._progress, self._caption, self._figure
        return pn.Column(*parts, sizing_mode="stretch_width")

    def draw(self) -> None:
        study = self._study
        self._buttons.show(
            [
                *([choice(study.param.kind, study.kinds, value=self._kind)] if len(study.kinds) > 1 else []),
                slider(study.param.count, *study.param.count.bounds),
                button("Start the sweep", study.start, look="primary", disabled=study.running),
                button("Cancel", study.cancel, disabled=not study.running),
                download("Table", "sweep.csv", lambda: study.to_csv().encode(), disabled=not study.rows),
            ]
        )
        self._choices.show(self._axis_fields() if self._kind == TUNING else [])
        is_starting = study.running and not study.rows
        share = "" if is_starting else f'value="{len(study.rows)}"'  # without a value, the bar swings to and fro
        self._progress.object = _PROGRESS.format(share=share, most=study.planned or 1, colour=BLUE)
        done = f"{len(study.rows)} of {study.planned} runs." if study.planned else "Start the sweep to fill this in."
        if is_starting:
            done += " Its process is starting, which takes a few seconds."
        self._caption.object = caption(f"{self._words()} {study.message or done}")
        if study.vary is not self._plan:
            self._plan, self._pipe, self._figure.objects = study.vary, None, []
        if self._pipe is not None:
            self._pipe.send(study.rows)
        elif study.rows:  # a figure takes a second or two to make, which would hold up the answer to the click
            self._pipe = hv.streams.Pipe(data=study.rows)
            look = {"sizing_mode": "stretch_width", "linked_axes": False, "css_classes": ["sweep-figure"]}
            self._figure.objects = [pn.pane.HoloViews(self._picture(), **look)]

    @property
    def _kind(self) -> str:
        return self._study.kind if self._study.kind in self._study.kinds else TUNING

    def _axis_fields(self) -> list[Field]:
        study = self._study
        labels = {name: one.setting.label for name, one in study.sweepable.items()}
        titles = {name: methods.title(name) for name in methods.live_methods()}
        across, down = [*study.chosen_axes, NO_AXIS, NO_AXIS][:2]
        others = {name: label for name, label in labels.items() if name != across}
        return [
            select("Method", study.swept_method, titles, partial(setattr, study, "method")),
            select("Across", across, labels or {NO_AXIS: "Nothing"}, partial(setattr, study, "across")),
            select("Up", down, others | {NO_AXIS: "Nothing"}, partial(setattr, study, "down")),
        ]

    def _words(self) -> str:
        study = self._study
        what = "error" if study.has_one_problem or not study.axes else "proven gap"
        words = f"{methods.title(study.swept_method)}'s {what} at its last iteration"
        if len(study.chosen_axes) < 2:
            return f"{words}. Click a point to load its value."
        return f"{words}: brighter is better. Click a cell to load its values."

    def _picture(self) -> Any:
        study = self._study
        axes = [Axis(name, one.setting.label, study.vary[name], one.setting.log) for name, one in study.axes.items()]
        label = "(f − f*) / |f*|" if study.has_one_problem else "proven gap"

        def take(**place: float) -> None:
            study.take({axis.name: axis.value_at(place[xy]) for axis, xy in zip(axes, "xy", strict=False)})

        def line(rows: list[Values]) -> Any:
            points = [(row[axes[0].name], error) for row, error in zip(rows, self._errors(rows), strict=True)]
            tint, labels = methods.colour(study.swept_method), (axes[0].label, label)
            return sweep_plots.curve(axes[0].values, points, labels, tint, log_x=axes[0].log, log_y=True)

        def cells(rows: list[Values]) -> Any:
            return sweep_plots.heat_map(axes[0], axes[1], rows, self._errors(rows), label)

        def marker(_: object) -> Any:
            present = tuple(getattr(self.model.settings[one.owner], one.name) for one in study.axes.values())
            return sweep_plots.markers([present] if len(axes) == 2 else [])

        marked = self._following(marker)
        hv.streams.Tap(source=marked).add_subscriber(take)  # HoloViews ignores one on the curve, which is an overlay
        return self._following(line if len(axes) == 1 else cells) * marked

    def _following(self, draw: Callable[[list[Values]], Any]) -> Any:
        return hv.DynamicMap(lambda data: draw(data), streams=[self._pipe])

    def _errors(self, rows: list[Values]) -> list[float]:
        """Above the best bound, or else the least value seen. Runs on different problems have their own gaps."""
        if self._study.has_one_problem:
            least = self._study.optimum or min((row["objective"] for row in rows if row["history"]), default=0.0)
            errors = [(row["objective"] - least) / (abs(least) or 1.0) for row in rows]
        else:
            errors = [row["gap"] if row["gap"] < math.inf else row["objective"] - row["lower_bound"] for row in rows]
        return [max(error, _FLOOR) if math.isfinite(error) else math.nan for error in errors]
