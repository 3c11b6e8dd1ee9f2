"""The designs side by side, as in the paper's first figure."""

from typing import Any

from sapg_core.units import number

from ..parts.style import GREY, caption, figure_card, heading, in_si, text, wrapping_row
from ..parts.view import View
from ..race import methods
from .canvas import Canvas

_START = "Initial design"


class DesignComparison(View):
    watched = ("results", "frame", "draft", "methods", "threshold", "azimuth", "elevation")
    needs_truss = True

    def build(self) -> Any:
        self._panels: dict[str, tuple[Any, Canvas, Any]] = {}
        return wrapping_row()

    def draw(self) -> None:
        model, statement = self.model, self.model.draft
        view = model.projection
        names = [_START, *methods.in_order(model.methods)]
        for name in names:
            title, canvas, card = self._panel(name)
            card.styles = {"--share": f"1 1 {'30%' if len(model.methods) > 3 else '45%'}", "min-width": "240px"}
            canvas.set_scene(statement, view)
            if result := model.on_show.get(name):
                count = canvas.set_design(result.x, methods.colour(name), model.threshold)
                value = number(result.objective, 6) + in_si(model.units, model.objective_unit)
                facts = f"f = {value} at k = {result.iterations:,}, with {count:,} bars"
            else:
                facts = f"{canvas.set_design(statement.uniform_areas(), GREY, 0):,} bars of equal area"
            named = heading(_START, GREY) if name == _START else heading(methods.title(name), methods.colour(name))
            title.object = named + caption(facts)
        if (cards := [self._panels[name][2] for name in names]) != list(self.layout):
            self.layout.objects = cards

    def _panel(self, name: str) -> tuple[Any, Canvas, Any]:
        if name not in self._panels:
            title, canvas = text(styles={"text-align": "center"}), Canvas(height=200)
            self._panels[name] = title, canvas, figure_card(title, canvas.figure)
        return self._panels[name]
