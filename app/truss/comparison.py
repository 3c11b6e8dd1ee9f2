"""The designs side by side, as in the paper's first figure."""

from typing import Any

from sapg_core.units import number

from ..parts.style import COLOURS, GREY, caption, card_row, figure_card, heading, in_si, text
from ..parts.view import View
from ..race.parameters import METHOD_NAMES
from .canvas import Canvas


class DesignComparison(View):
    watched = ("results", "frame", "draft", "methods", "threshold", "azimuth", "elevation")

    def build(self) -> Any:
        self._panels = {
            name: (text(styles={"text-align": "center"}), Canvas(height=200)) for name in ("start", *METHOD_NAMES)
        }
        self._cards = {name: figure_card(title, canvas.figure) for name, (title, canvas) in self._panels.items()}
        return card_row(*self._cards.values())

    def draw(self) -> None:
        model, statement = self.model, self.model.draft
        view = model.projection
        for name, (title, canvas) in self._panels.items():
            self._cards[name].visible = name == "start" or name in model.methods
            self._cards[name].styles = {
                "--share": f"1 1 {'30%' if len(model.methods) > 3 else '45%'}",
                "min-width": "240px",
            }
            canvas.set_scene(statement, view)
            if not self._cards[name].visible:
                continue
            if result := model.on_show.get(name):
                count = canvas.set_design(result.x, COLOURS[name], model.threshold)
                value = number(result.objective, 6) + in_si(model.units, model.objective_unit)
                facts = f"f = {value} at k = {result.iterations:,}, with {count:,} bars"
            else:
                facts = f"{canvas.set_design(statement.uniform_areas(), GREY, 0):,} bars of equal area"
            title.object = heading(METHOD_NAMES.get(name, "Initial design"), COLOURS.get(name, GREY)) + caption(facts)
