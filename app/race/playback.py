"""Run, pause, step, stop, and the scrubber that replays a run."""

from typing import Any

from sapg_core import Status

from ..parts.form import Form, button, choice, field
from ..parts.view import View
from .parameters import METHOD_NAMES

_NOTCHES = 200


class Playback(View):
    watched = ("results", "running", "paused", "frame", "methods", "shown", "colour", "valid")

    def build(self) -> Any:
        self._notch = _NOTCHES
        return Form(bar=True)

    def draw(self) -> None:
        model = self.model
        is_playing, is_stuck = model.running and not model.paused, not (model.valid and model.methods)
        label, action = ("Pause", model.pause) if is_playing else ("Run", model.resume)
        buttons = [
            button(label, action, key="run", look="primary", disabled=is_stuck),
            button("Step", model.single_step, disabled=is_stuck),
            button("Stop", model.stop, disabled=not model.running),
        ]
        if any(result.status is Status.DIVERGED for result in model.results.values()):
            buttons.append(button("Mend", model.mend, look="urgent"))
        methods = {key: name for key, name in METHOD_NAMES.items() if key in (*model.methods, model.shown_method)}
        self.layout.show(
            [
                *buttons,
                field("range", "Replay", _NOTCHES if model.frame is None else self._notch, self._scrub, most=_NOTCHES),
                choice(model.param.shown, methods, value=model.shown_method),
                choice(model.param.colour, {"method": "Plain", "force": "Forces"}),
            ]
        )

    def _scrub(self, notch: int) -> None:
        model, self._notch = self.model, notch
        if notch == _NOTCHES or not model.frames:
            model.frame = None
        else:
            model.pause()
            model.frame = notch * len(model.frames) // _NOTCHES
