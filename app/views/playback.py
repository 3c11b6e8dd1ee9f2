"""Run, pause, step, stop, and the scrubber that replays a run."""

from typing import Any

import panel_material_ui as pmui

from sapg_core import Status

from ..model import METHOD_NAMES
from .base import View
from .style import button, caption, choice, text, wrapping_row

_NOTCHES = 200
_LABEL_FOR_READERS_ALONE = ".MuiFormLabel-root { display: none !important; }"  # on screen it stands to the left


class Playback(View):
    watched = ("results", "running", "paused", "frame", "methods", "shown", "valid")

    def build(self) -> Any:
        model = self.model
        self._run = button("Run", self._run_or_pause, variant="contained", width=76)
        self._step = button("Step", model.single_step)
        self._stop = button("Stop", model.stop)
        self._mend = button("Mend", model.mend, variant="contained", color="warning")
        self._scrubber = pmui.IntSlider(
            label="Replay", start=0, end=_NOTCHES, value=_NOTCHES, show_value=False, size="small", tooltips=False,
            margin=(0, 20, 0, 6), sizing_mode="stretch_width", css_classes=["scrubber"],
            styles={"flex": "1 1 160px"}, stylesheets=[_LABEL_FOR_READERS_ALONE],
        )  # fmt: skip
        self._scrubber.param.watch(self._scrub, "value")
        self._shown = choice(model.param.shown, METHOD_NAMES)
        colour = choice(model.param.colour, {"method": "Plain", "force": "Forces"})
        label = text(caption("Replay"), sizing_mode="fixed", width=44, height=18, margin=(0, 2, 0, 12))
        return wrapping_row(
            self._run,
            self._step,
            self._stop,
            self._mend,
            label,
            self._scrubber,
            self._shown,
            colour,
            align_items="center",
            margin=(0, 6),
        )

    def draw(self) -> None:
        model = self.model
        self._run.label = "Pause" if model.running and not model.paused else "Run"
        self._run.disabled = self._step.disabled = not (model.valid and model.methods)
        self._stop.disabled = not model.running
        self._mend.visible = any(result.status is Status.DIVERGED for result in model.results.values())
        if model.frame is None:
            self._scrubber.value = _NOTCHES
        options = {name: key for key, name in METHOD_NAMES.items() if key in (*model.methods, model.shown_method)}
        if (options, model.shown_method) != (self._shown.options, self._shown.value):
            self._shown.param.update(options=options, value=model.shown_method)

    def _run_or_pause(self) -> None:
        model = self.model
        (model.pause if model.running and not model.paused else model.resume)()

    def _scrub(self, event: Any) -> None:
        model = self.model
        if event.new == _NOTCHES or not model.frames:
            model.frame = None
        else:
            model.pause()
            model.frame = event.new * len(model.frames) // _NOTCHES
