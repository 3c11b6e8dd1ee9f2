"""Design: state a problem, optimise it, and take away a checked truss. It shows nothing of the algorithms."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import panel as pn
import param

from sapg_core import Analysis, NumericalError, SapgError, export
from sapg_core.errors import collect_warnings
from sapg_core.files import FORMATS
from sapg_core.files.report import Findings
from sapg_core.layout import Structure

from ...model import Search, cleared, units_of
from ..base import View
from ..form import Field, Form, button, download, field, fold, select
from ..status import Messages
from ..style import caption, heading, text, wrapping_row
from ..upload import reading_fields, upload_field
from . import reports, stating, tables
from .combinations import show_combinations
from .editor import Editor
from .picture import Picture
from .rules import bracing_field, rule_fields
from .scene import Scene, analysed_scene, progress_scene, stated_scene
from .tools import MEMBER_TOOLS, STATING_TOOLS, TOOLS, Points, use_tool

_STAGES = {"state": "1  State", "optimise": "2  Optimise", "check": "3  Check and export"}
_CHOICES = {"mine": "Check mine", "given": "Size mine", "lightest": "Find a better one"}
_LAYOUTS = {
    "lightest": "The lightest that can be found",
    "chosen": "The one chosen in step 2",
    "given": "Every given bar",
}
_WHOSE = {
    "mine": "Your truss, as it is",
    "given": "Your layout, with our sections",
    "lightest": "Our design",
    "chosen": "Our design, on the layout of step 2",
}
_MOST_GIVEN = 400


def _share(grow: int, width: int) -> dict[str, str]:
    return {"--share": f"{grow} 1 {width}px", "min-width": "0"}


class DesignWorkspace(View):
    """Three steps on one large picture."""

    tool = param.Selector(default=None, objects=[None, *TOOLS], doc="None is the usual one for what is on show.")
    typing = param.Boolean(False, doc="Whether the material's values are open for typing.")

    watched = ("draft", "results", "error", "marked", "last_upload", "stage", "members", "layout", "running")

    def build(self) -> Any:
        model = self.model
        self._editor = Editor(model)
        for search in model.design.searches:
            search.param.watch(self.refresh, ["found", "running", "message"])
        self._editor.param.watch(self.refresh, ["lines", "node", "is_mirrored"])
        self.param.watch(self.refresh, ["tool", "typing"])
        model.param.watch(self._forget_tool, ["example", "last_upload"])
        form, bar = partial(Form, self._attempt), partial(Form, self._attempt, bar=True)
        self._steps, self._tools, self._downloads = bar(), bar(), form()
        self._source, self._fields, self._onward, self._settings = form(), form(), form(), form()
        self._selection = bar(css_classes=["bar", "editor"])
        self._supports, self._braces, self._loads, self._combinations = (
            bar(styles=_share(1, width)) for width in (420, 320, 700, 700)
        )
        self._picture = Picture(self._gesture, css_classes=["main"])
        self._yours = Picture(self._gesture, css_classes=["yours"])
        report = partial(text, stylesheets=[reports.TABLE_STYLE])
        self._report, self._beside = report(css_classes=["report"]), report()
        self._whose, self._hint, self._print = text(css_classes=["whose"]), text(), text()
        self._lists = [report(styles=_share(1, width)) for width in (520, 300)]
        self._messages = pn.Column(Messages(model), sizing_mode="stretch_width", margin=0)
        self._analysis: Analysis | None = None
        self._drawn: dict[Picture, tuple[object, ...]] = {}
        return self._arranged()

    def _arranged(self) -> Any:
        column = partial(pn.Column, sizing_mode="stretch_width")
        self._your_side = column(text(heading(_WHOSE["mine"])), self._yours, styles=_share(1, 340))
        self._tables = (self._supports, self._braces, self._loads, self._combinations)
        panel = column(
            *(self._source, self._fields, self._messages, self._report),
            *(self._downloads, self._onward, self._settings, self._print),
            styles=_share(1, 310),
        )
        self._stage = column(
            self._tools,
            wrapping_row(self._your_side, column(self._whose, self._picture, styles=_share(1, 340))),
            *(self._hint, self._selection, self._beside, wrapping_row(*self._tables, *self._lists)),
            styles=_share(99, 560),
        )
        return column(self._steps, wrapping_row(panel, self._stage))

    def draw(self) -> None:
        model, stage = self.model, self.model.stage
        self._units = units_of(model.draft.present_plan, model.draft.given)
        self._steps.show(
            field("button", name, key == stage, lambda _, key=key: self._go(key))  # type: ignore[misc]
            for key, name in _STAGES.items()
        )
        found = self._found if stage == "check" else None
        is_compared = stage == "check" and model.layout != "mine" and model.draft.statement.has_members
        for part in (self._source, *self._tables):
            part.visible = stage == "state"
        self._braces.visible = stage == "state" and model.draft.present_plan.braces is not None
        for part in (self._downloads, self._print, *self._lists):
            part.visible = found is not None
        self._your_side.visible = self._beside.visible = is_compared
        self._settings.visible = stage != "optimise"
        self._messages.visible = stage == "state" or bool(model.error)
        self._draw_tools()
        {"state": self._draw_stating, "optimise": self._draw_optimising, "check": self._draw_checking}[stage]()

    @property
    def _found(self) -> Structure | None:
        """What the third step is about."""
        study = self.model.design
        return study.check() if self.model.layout == "mine" else study.sizing.found

    @property
    def _usable_tools(self) -> list[str]:
        model, has_members = self.model, self.model.draft.statement.has_members
        if model.stage == "state":
            first = ["member"] if model.draft.present_plan.rings else []
            tools = [*STATING_TOOLS, *(MEMBER_TOOLS if has_members else first)]
        else:
            tools = list(MEMBER_TOOLS) if (model.stage, model.layout) == ("check", "mine") else []
        return [key for key in tools if len(model.projection) == 2 or not TOOLS[key].is_for_planes]

    @property
    def _tool_in_use(self) -> str:
        usable = self._usable_tools
        return next((key for key in (self.tool, "select", "pin") if key in usable), "")

    def _draw_tools(self) -> None:
        model, editor, usable = self.model, self._editor, self._usable_tools
        self._picture.tool = in_use = self._tool_in_use
        self._tools.visible, self._selection.visible = bool(usable), "select" in usable
        fields = [
            field("button", TOOLS[key].name, key == in_use, lambda _, key=key: setattr(self, "tool", key))  # type: ignore[misc]
            for key in usable
        ]
        fields.append(button("Undo", model.undo, disabled=not model.can_undo()))
        fields.append(button("Redo", model.redo, disabled=not model.can_redo()))
        if model.stage == "state":
            fields.append(button("Clear", partial(model.replan, cleared)))
        if "member" in usable:
            fields.append(editor.mirror_field())
        self._tools.show(fields)
        self._picture.selected = editor.highlighted if "select" in usable else []
        if "select" in usable:
            self._selection.show(editor.fields(self._units))

    def _draw_stating(self) -> None:
        model, units, statement = self.model, self._units, self.model.draft.statement
        self._source.show(
            [stating.source_field(model), upload_field(model, self._source), *reading_fields(model, self._source)]
        )
        self._fields.show(stating.shape_fields(model, units))
        material = stating.material_fields(model, units, typed=self.typing, on_typed=partial(setattr, self, "typing"))
        self._settings.show([*material, *self._design_settings()])
        tables.show_supports(self._supports, model, units)
        tables.show_loads(self._loads, model, units)
        tables.show_braces(self._braces, model, units)
        show_combinations(self._combinations, model, units)
        mine = model.design.check()
        cases = reports.cases_report(model.draft.present_plan, is_combined=bool(statement.combinations))
        self._hint.object = self._tool_hint(mine) + cases
        if statement.has_members:
            self._report.object = reports.verdict_box(Findings(mine.analysis, mine)) if mine else self._why_unchecked()
            self._onward.show(self._next(name, "check", key) for key, name in _CHOICES.items())
        else:
            self._report.object = ""
            self._onward.show([self._next("Optimise", "optimise", model.layout)])
        self._whose.object = heading(_WHOSE["mine"]) if statement.has_members else ""
        self._show(self._picture, mine.analysis if mine else None, "clamp(320px, 100vh - 380px, 520px)")

    def _design_settings(self) -> Iterator[Field]:
        model, units = self.model, self._units
        if len(model.projection) == 2:
            yield bracing_field(model)
        if model.stage == "state":
            yield fold("Sections and limits", list(stating.check_fields(model, units)))
        yield fold("Rules for a design", list(rule_fields(model, units)))

    def _draw_optimising(self) -> None:
        model, search = self.model, self.model.design.simplifying
        result, step, analysis = model.results.get("auto"), model.design.step, self._optimum()
        report = ""
        if result and analysis:
            report = reports.optimum_report(result, int(analysis.members.sum()), analysis.mass, self._units)
        fields = []
        if found := search.found:
            counts = [0, *(each.members for each in found.steps)]

            def choose(at: float) -> None:
                model.param.update(members=counts[int(at)], layout="chosen" if at else "lightest")

            label = "From the optimum to the fewest members"
            fields = [field("range", label, counts.index(step.members if step else 0), choose, most=len(found.steps))]
            report += reports.step_report(found, step)
        self._fields.show(fields)
        self._report.object = report + self._progress(search, "Looking for simpler layouts")
        self._whose.object = heading("Our layout" if step else "Our optimum")
        self._hint.object = caption("Point at a bar for its forces. Nothing is checked yet.") if analysis else ""
        layout = "given" if model.layout == "mine" else model.layout
        self._onward.show([*self._stop(search), self._next("Size and check", "check", layout)])
        self._show(self._picture, step.analysis if step else analysis, "max(300px, 100vh - 170px)", is_checked=False)

    def _draw_checking(self) -> None:
        model, study, units, found = self.model, self.model.design, self._units, self._found
        self._fields.show([self._choice()])
        self._settings.show([*stating.check_fields(model, units), *self._design_settings()])
        search = study.simplifying if study.simplifying.running and model.layout == "chosen" else study.sizing
        if found:
            self._draw_findings(found)
        elif model.layout == "mine" or (model.valid and not study.problem.checks):
            self._report.object = self._why_unchecked()
        else:
            self._report.object = self._progress(search, "Searching")
        onward = [] if model.layout == "mine" else self._stop(search)
        if found and model.layout != "mine":
            onward.append(button("Make this mine, to edit it by hand", model.adopt, look="wrapping"))
        self._onward.show(onward)
        is_on_the_way = not found and search.best is not None
        self._whose.object = heading(_WHOSE[model.layout] + (": the best so far" if is_on_the_way else ""))
        self._hint.object = self._tool_hint(found)
        if not self._your_side.visible:
            self._show(self._picture, found.analysis if found else None, "max(300px, 100vh - 370px)", best=search.best)
            return
        mine, height = study.check(), "max(240px, 100vh - 480px)"
        self._beside.object = reports.side_by_side(mine, found, units) if mine and found else ""
        self._show(self._yours, mine.analysis if mine else None, height, has_loads=False)
        self._show(self._picture, found.analysis if found else None, height, best=search.best, has_loads=False)

    def _choice(self) -> Field:
        model, statement = self.model, self.model.draft.statement
        choose = partial(setattr, model, "layout")
        if statement.has_members:
            choices = _CHOICES | ({"chosen": "From step 2"} if model.layout == "chosen" else {})
            return field("choice", "What to do", model.layout, choose, options=list(map(list, choices.items())))
        few = len(statement.frame.ground.bars) <= _MOST_GIVEN and not model.draft.present_plan.rings
        layouts = {key: name for key, name in _LAYOUTS.items() if few or key != "given" or model.layout == key}
        return select("Layout", model.layout, layouts, choose)

    def _draw_findings(self, found: Structure) -> None:
        units, warnings = self._units, self.model.warnings
        findings = Findings(found.analysis, found, warnings)
        self._report.object = reports.verdict_box(findings) + reports.figures(findings, units)
        self._print.object = reports.small_print(found)
        self._lists[0].object = reports.cut_list(findings, units)
        self._lists[1].object = reports.reactions(found.analysis, units)
        contents = {kind: partial(export, found, kind, warnings=warnings) for kind in FORMATS}
        report = download("Report", "report.html", contents.pop("html"), look="primary")
        self._downloads.show(
            [report, *(download(kind.upper(), f"design.{kind}", each, look="fifth") for kind, each in contents.items())]
        )

    def _show(
        self,
        picture: Picture,
        analysis: Analysis | None,
        height: str,
        *,
        best: Any = None,
        is_checked: bool = True,
        has_loads: bool = True,
    ) -> None:
        """The analysis, or else a search's best so far, or else what has been stated."""
        model, units = self.model, self._units
        self._stage.styles = self._stage.styles | {"--picture-height": f"min({height}, 110vw)"}
        subject = (model.draft, analysis, id(best), is_checked, has_loads, model.marked)
        if subject == self._drawn.get(picture):
            return
        self._drawn[picture] = subject
        scene: Scene
        if analysis:
            scene = analysed_scene(model, units, analysis, is_checked=is_checked)
        else:
            scene = progress_scene(model, units, best) if best else stated_scene(model, units)
        picture.scene = scene if has_loads else scene | {"loads": []}

    def _optimum(self) -> Analysis | None:
        """With the mass that the material gives, and without the checks, which are not its concern."""
        if (result := self.model.results.get("auto")) is None:
            return None
        if not (self._analysis and self._analysis.areas is result.x):
            try:
                with collect_warnings():
                    self._analysis = Analysis(self.model.design.problem.replace(checks=None), result.x)
            except NumericalError:
                return None
        return self._analysis

    def _tool_hint(self, found: Structure | None) -> str:
        hint = TOOLS[tool].hint if (tool := self._tool_in_use) else ""
        if len(self.model.projection) == 3:
            hint += " Drag the background to turn it."
        cases = "" if self._your_side.visible else reports.case_legend(self.model.draft.present_plan)
        return cases + (reports.legend(found.analysis) if found else "") + caption(hint)

    def _why_unchecked(self) -> str:
        model, search = self.model, self.model.design.checking
        if not model.valid:
            moves = model.draft.statement.motion is not None
            return caption("The dashed lines show how it would move." if moves else "It is not complete yet.")
        if not model.design.problem.checks:
            return caption("It cannot be checked yet. Give the strengths of the material in step 1.")
        if model.design.problem.areas is None:
            return caption("Its members have no sections yet. Select all members and give them one, or size it.")
        return self._progress(search, "Checking")

    def _progress(self, search: Search, doing: str) -> str:
        if not self.model.valid:
            return caption("Complete the problem in step 1.")
        return reports.progress(doing, search.message) if search.running else caption(search.message)

    def _stop(self, search: Search) -> list[Field]:
        if search.running:
            return [button("Stop, and keep the best so far", search.stop, look="wrapping")]
        is_cut_short = search.message or getattr(search.found, "stopped", False)
        return [button("Search again", search.forget)] if is_cut_short else []

    def _next(self, name: str, stage: str, layout: str) -> Field:
        go, is_valid = partial(self._go, stage, layout=layout), self.model.valid
        return button(f"{name} →", go, value=is_valid, disabled=not is_valid)

    def _go(self, stage: str, **more: str) -> None:
        """The button that led here goes away, so the step's own takes the focus."""
        self.model.param.update(stage=stage, **more)
        self._steps.tell(_STAGES[stage])

    def _forget_tool(self, *_: Any) -> None:
        self.tool = None

    def _gesture(self, points: Points, *, adds: bool) -> None:
        if (tool := self._tool_in_use) in MEMBER_TOOLS:
            self._attempt(partial(self._editor.use, tool, points, adds=adds))
        elif tool and points:
            self._attempt(partial(use_tool, self.model, tool, points))

    def _attempt(self, action: Callable[[], None]) -> None:
        """What is refused goes back to its old value."""
        try:
            action()
        except SapgError as error:
            self.model.error = str(error)
        if self.model.error:
            for form in (self._source, self._fields, self._settings, self._selection, *self._tables):
                form.take_back()
        self.refresh()
