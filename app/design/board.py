"""The drawing board: the picture, the tools above it, and the editor of members below it."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import panel as pn

from sapg_core import Analysis, Problem
from sapg_core.units import Units

from ..parts.form import Form, button
from ..parts.style import caption, heading, share, text, wrapping_row
from ..truss.model import TrussModel
from ..truss.stating.plan_edits import cleared
from ..truss.stating.planning import units_of
from . import reports
from .contents import analysed_contents, progress_contents, stated_contents
from .editor import Editor
from .picture import Picture
from .tools import MEMBER_TOOLS, STATING_TOOLS, TOOLS, Points, use_tool

_PLANE_HEIGHT = {"state": "100vh - 380px", "optimise": "100vh - 170px", "check": "100vh - 330px"}
_SPACE_HEIGHT = "100vh - 240px"


class Drawing(NamedTuple):
    """An analysis, or else a search's best so far, or else what has been stated."""

    title: str
    analysis: Analysis | None = None
    best: Any = None


class Board:
    """Each action runs inside `attempt`, which is to have the board shown again."""

    def __init__(self, model: TrussModel, attempt: Callable[[Callable[[], None]], None]) -> None:
        self.tool = ""  # for the usual one
        self._model, self._attempt, self._editor = model, attempt, Editor(model)
        self._given: Problem | None = None
        self._drawn: dict[Picture, tuple[object, ...]] = {}
        self._tools = Form(attempt, bar=True)
        self.selection = Form(attempt, css_classes=["bar", "editor"])
        self._main, self._other = (Picture(self._gesture, css_classes=[name]) for name in ("main", "other"))
        self._titles = {self._main: text(css_classes=["whose"]), self._other: text()}
        self._hint = text()
        column = partial(pn.Column, sizing_mode="stretch_width", margin=0)
        self._other_side = column(self._titles[self._other], self._other, styles=share(340))
        pictures = wrapping_row(self._other_side, column(self._titles[self._main], self._main, styles=share(340)))
        self.layout = column(self._tools, pictures, self._hint, self.selection)

    def show(self, drawing: Drawing, beside: Drawing | None = None, more: str = "") -> None:
        """`beside` stands on the left, and neither then has its loads drawn. `more` is HTML, to go below."""
        model = self._model
        if model.draft.given is not self._given:
            self._given, self.tool = model.draft.given, ""
            self._editor.forget()
        self._draw_tools()
        height = _PLANE_HEIGHT[model.stage] if len(model.projection) == 2 else _SPACE_HEIGHT
        self.layout.styles = {"--picture-height": f"min(max(320px, {height}), 110vw)"}
        self._other_side.visible = beside is not None
        self._draw(self._main, drawing, has_loads=beside is None)
        if beside:
            self._draw(self._other, beside, has_loads=False)
        cases = "" if beside else reports.case_legend(model.draft.present_plan)
        checked = drawing.analysis if model.stage != "optimise" else None
        hint = TOOLS[tool].hint if (tool := self.tool_in_use) else ""
        if len(model.projection) == 3:
            hint += " Drag the background to turn it."
        self._hint.object = cases + (reports.legend(checked) if checked else "") + caption(hint) + more

    @property
    def _units(self) -> Units:
        return units_of(self._model.draft.present_plan, self._model.draft.given)

    @property
    def _usable_tools(self) -> list[str]:
        model, tools = self._model, list[str]()
        if model.stage == "state":
            tools += STATING_TOOLS
        if model.draft.has_members:
            if model.stage == "state" or (model.stage == "check" and model.layout == "mine"):
                tools += MEMBER_TOOLS
        elif model.stage == "state" and model.draft.present_plan.rings:
            tools.append("member")
        return [key for key in tools if len(model.projection) == 2 or not TOOLS[key].is_for_planes]

    @property
    def tool_in_use(self) -> str:
        usable = self._usable_tools
        return next((key for key in (self.tool, "select", "pin") if key in usable), "")

    def _draw_tools(self) -> None:
        model, editor, usable = self._model, self._editor, self._usable_tools
        self._main.tool = in_use = self.tool_in_use
        self._tools.visible, self.selection.visible = bool(usable), "select" in usable
        fields = [button(TOOLS[key].name, partial(setattr, self, "tool", key), value=key == in_use) for key in usable]
        fields.append(button("Undo", model.undo, disabled=not model.can_undo()))
        fields.append(button("Redo", model.redo, disabled=not model.can_redo()))
        if model.stage == "state":
            fields.append(button("Clear", partial(model.replan, cleared)))
        if "member" in usable:
            fields.append(editor.mirror_field())
        self._tools.show(fields)
        self._main.selected = editor.highlighted if "select" in usable else []
        if "select" in usable:
            self.selection.show(editor.fields(self._units))

    def _draw(self, picture: Picture, drawing: Drawing, *, has_loads: bool) -> None:
        model, is_checked = self._model, self._model.stage != "optimise"
        self._titles[picture].object = heading(drawing.title) if drawing.title else ""
        subject = (model.draft, drawing.analysis, id(drawing.best), is_checked, has_loads, model.marked)
        if subject == self._drawn.get(picture):
            return
        self._drawn[picture] = subject
        if drawing.analysis:
            contents = analysed_contents(model, self._units, drawing.analysis, is_checked=is_checked)
        elif drawing.best:
            contents = progress_contents(model, self._units, drawing.best)
        else:
            contents = stated_contents(model, self._units)
        picture.contents = contents if has_loads else contents | {"loads": []}

    def _gesture(self, points: Points, *, adds: bool) -> None:
        if (tool := self.tool_in_use) in MEMBER_TOOLS:
            self._attempt(partial(self._editor.use, tool, points, adds=adds))
        elif tool and points:
            self._attempt(partial(use_tool, self._model, tool, points))
