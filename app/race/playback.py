"""Run, pause, step, stop, and the scrubber that replays a run."""

from typing import Any

import param

from ..parts import widgets
from ..parts.view import View
from .methods import in_order, title

_NOTCHES = 200


class Playback(View):
    """`widgets` has each of its controls by name."""

    shown = param.Selector(check_on_set=False, doc="The model's `shown_method`, which is always among those offered.")

    watched = ("results", "running", "paused", "frame", "methods", "shown", "valid")

    def build(self) -> Any:
        model = self.model
        self.shown = model.shown_method
        self.param.watch(self._take_shown, "shown")
        self.widgets = {
            "run": widgets.button("Run", self._run_or_pause, "primary", width=72),
            "step": widgets.button("Step", model.single_step),
            "stop": widgets.button("Stop", model.stop),
            "replay": widgets.slider(
                _NOTCHES, value=_NOTCHES, label="Replay", sizing_mode="stretch_width", min_width=180, align="center"
            ),
            "shown": widgets.button_row(self.param.shown, self._titles()),
        }
        if "colour" in model.param:
            self.widgets["colour"] = widgets.button_row(model.param.colour, {"method": "Plain", "force": "Forces"})
        self.widgets["replay"].param.watch(self._scrub, "value")
        return widgets.bar(*self.widgets.values())

    def draw(self) -> None:
        model, parts = self.model, self.widgets
        is_stuck = not (model.valid and model.methods)
        parts["run"].param.update(label="Pause" if self._is_playing else "Run", disabled=is_stuck)
        parts["step"].disabled, parts["stop"].disabled = is_stuck, not model.running
        if model.can_mend and "mend" not in parts:
            parts["mend"] = widgets.button("Mend", model.mend, "urgent")
            self.layout.insert(3, parts["mend"])
        if "mend" in parts:
            parts["mend"].visible = model.can_mend
        if model.frame is None:
            parts["replay"].value = _NOTCHES
        if (options := widgets.options_of(self._titles())) != parts["shown"].options:
            parts["shown"].param.update(options=options, value=model.shown_method)
            parts["shown"].param.trigger("value")  # or the browser keeps the place in the row that it had
        self.shown = model.shown_method
        if "colour" in parts:
            parts["colour"].visible = model.is_truss

    @property
    def _is_playing(self) -> bool:
        return self.model.running and not self.model.paused

    def _titles(self) -> dict[str, str]:
        return {name: title(name) for name in in_order([*self.model.methods, self.model.shown_method])}

    def _take_shown(self, _: Any) -> None:
        if self.shown != self.model.shown_method:
            self.model.shown = self.shown

    def _run_or_pause(self) -> None:
        (self.model.pause if self._is_playing else self.model.resume)()

    def _scrub(self, event: Any) -> None:
        model = self.model
        if event.new == _NOTCHES or not model.frames:
            model.frame = None
        else:
            model.pause()
            model.frame = event.new * len(model.frames) // _NOTCHES
