"""The guided tour's words and buttons, above Learn's tabs."""

import html
from functools import partial
from typing import Any

from sapg_core.running import PROBLEMS, hint_of

from ..parts.form import Form, button
from ..parts.style import caption, text, wrapping_row
from ..parts.view import View
from .scenes import SCENES

_WELCOME = (
    "Share a fixed volume among the bars so that the truss is stiffest under its worst load: that minimises f, the "
    "load's work. S-APG, the smoothing accelerated projected gradient method, races two older ones to the optimum f*. "
    "A proven gap of 0.01 means that no design is over 1 % stiffer."
)
_OF_FREQUENCY = (
    "Share a fixed volume among the bars so that the truss's lowest frequency ω is as high as it can be: that "
    "minimises f = 1 / ω². The same methods race to the optimum f*, and the tab Vibration shows the modes."
)
_OF_ANY = "The methods race to the least value f*. A proven gap of 0.01 means that no point is over 1 % better."


class Tour(View):
    """Outside the tour, it says what the page is for."""

    watched = ("tour", "problem", "example", "tab")

    def build(self) -> Any:
        self._words = text(css_classes=["tour"], styles={"--share": "1 1 320px", "min-width": "0"})
        self._buttons = Form(styles={"--share": "0 0 124px"})
        return wrapping_row(self._words, self._buttons)

    def draw(self) -> None:
        model, number = self.model, self.model.tour
        onward, back = partial(model.move_in_tour, 1), partial(model.move_in_tour, -1)
        if not number:
            self._words.object = caption(self._welcome())
            self._buttons.show([button("Take the tour", onward, look="primary")])
            return
        scene = SCENES[number - 1]
        self._words.object = (
            f'<div role="status" style="font-size:max(20px,1.55vw);line-height:1.3"><b>{number} of {len(SCENES)}. '
            f"{html.escape(scene.title)}</b><br>{html.escape(scene.words)}</div>"
        )
        self._buttons.show(
            [
                button("Next scene →", onward, look="primary", disabled=number == len(SCENES)),
                button("← Scene before", back, disabled=number == 1),
                button("Leave the tour", model.leave_tour),
            ]
        )

    def _welcome(self) -> str:
        model = self.model
        if model.tab == "steps":
            return "This tab has problems of its own, with two unknowns, so that every step can be seen."
        if model.is_truss:
            return _OF_FREQUENCY if model.problem.goal == "frequency" else _WELCOME
        return f"{hint_of(PROBLEMS[model.example]) if model.example in PROBLEMS else ''} {_OF_ANY}"
