"""Design: state a problem, optimise it, and take away a checked truss. It shows nothing of the algorithms."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import panel as pn
import param

from sapg_core import Analysis, NumericalError, SapgError, export
from sapg_core.errors import collect_warnings
from sapg_core.files import FORMATS, Findings
from sapg_core.layout import Structure

from ..parts.form import Field, Form, button, download, field, fold, select
from ..parts.style import caption, share, text, wrapping_row
from ..parts.view import View
from ..race.status import Messages
from ..truss.searches import Search
from ..truss.stating.kinds import is_as_generated
from ..truss.stating.planning import is_combined, units_of
from ..truss.upload import reading_fields, upload_field
from . import reports, stating, tables
from .board import Board, Drawing
from .combinations import show_combinations
from .rules import bracing_field, rule_fields
from .tools import TOOLS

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


class DesignWorkspace(View):
    """Three steps on one large picture."""

    tool = param.Selector(default="pin", objects=list(TOOLS), doc="What a gesture on the picture does.")
    typing = param.Boolean(False, doc="Whether the material's values are open for typing.")

    watched = ("draft", "results", "error", "marked", "last_upload", "stage", "members", "layout", "running")
    needs_truss = True

    def build(self) -> Any:
        model = self.model
        for search in model.design.searches:
            search.param.watch(self.refresh, ["found", "running", "message"])
        self.param.watch(self.refresh, "typing")
        self.param.watch(self._take_tool, "tool")
        self._board = Board(model, self._attempt)
        form, bar = partial(Form, self._attempt), partial(Form, self._attempt, bar=True)
        self._steps = bar()
        self._source, self._fields, self._downloads, self._onward, self._settings = (form() for _ in range(5))
        self._tables = [bar(styles=share(width)) for width in (420, 320, 700, 700, 700)]
        self._supports, self._braces, self._loads, self._masses, self._combinations = self._tables
        report = partial(text, stylesheets=[reports.TABLE_STYLE])
        self._report, self._beside, self._scope = report(css_classes=["report"]), report(), text()
        self._lists = [report(styles=share(width)) for width in (520, 300)]
        self._analysis: Analysis | None = None
        column = partial(pn.Column, sizing_mode="stretch_width")
        self._messages = column(Messages(model), margin=0)
        panel = column(
            *(self._source, self._fields, self._messages, self._report),
            *(self._downloads, self._onward, self._settings, self._scope),
            styles=share(310),
        )
        lower = wrapping_row(*self._tables, *self._lists)
        stage = column(self._board.layout, self._beside, lower, styles=share(560, grow=99))
        return column(self._steps, wrapping_row(panel, stage))

    def draw(self) -> None:
        model, stage, plan = self.model, self.model.stage, self.model.draft.present_plan
        self._units = units_of(plan, model.draft.given)
        self._steps.show(button(name, partial(self._go, key), value=key == stage) for key, name in _STAGES.items())
        found = self._found if stage == "check" else None
        for part in (self._source, *self._tables):
            part.visible = stage == "state"
        self._braces.visible = stage == "state" and plan.braces is not None
        self._masses.visible = stage == "state" and bool(plan.masses or plan.frequencies or plan.has_dead_mass)
        for part in (self._downloads, self._scope, *self._lists):
            part.visible = found is not None
        self._beside.visible = found is not None and self._is_compared
        self._settings.visible = stage != "optimise"
        self._messages.visible = found is None or bool(model.error)  # a verdict has the warnings beneath it
        {"state": self._draw_stating, "optimise": self._draw_optimising, "check": self._draw_checking}[stage]()
        self.tool = self._board.tool_in_use or self.tool

    def _take_tool(self, _: Any) -> None:
        if self.tool != self._board.tool_in_use:  # or the board's usual tool would become a chosen one
            self._board.tool = self.tool
            self.refresh()

    @property
    def _is_compared(self) -> bool:
        return self.model.layout != "mine" and self.model.draft.has_members

    @property
    def _found(self) -> Structure | None:
        """What the third step is about."""
        study = self.model.design
        return study.check() if self.model.layout == "mine" else study.sizing.found

    def _draw_stating(self) -> None:
        model, units, statement = self.model, self._units, self.model.draft
        self._source.show(
            [stating.source_field(model), upload_field(model, self._source), *reading_fields(model, self._source)]
        )
        self._fields.show(stating.shape_fields(model, units))
        material = stating.material_fields(model, units, typed=self.typing, on_typed=partial(setattr, self, "typing"))
        self._settings.show([*material, *self._design_settings()])
        tables.show_supports(self._supports, model, units)
        tables.show_loads(self._loads, model, units)
        tables.show_masses(self._masses, model, units)
        tables.show_braces(self._braces, model, units)
        show_combinations(self._combinations, model, units)
        plan, mine = model.draft.present_plan, model.design.check()
        if statement.has_members:
            report = reports.verdict_box(mine) if mine else self._why_unchecked()
            if is_as_generated(plan):
                report += caption("These sections are only a start. Size mine chooses them for the loads.")
            self._report.object = report
            self._onward.show(self._next(name, "check", key) for key, name in _CHOICES.items())
        else:
            self._report.object = ""
            self._onward.show([self._next("Optimise", "optimise", model.layout)])
        cases = reports.cases_report(plan, is_combined=is_combined(plan, statement.given))
        self._board.show(self._mine() if statement.has_members else Drawing("The possible bars"), more=cases)

    def _mine(self) -> Drawing:
        mine = self.model.design.check()
        return Drawing(_WHOSE["mine"], mine.analysis if mine else None)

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
        layout = "given" if model.layout == "mine" else model.layout
        self._onward.show([*self._stop(search), self._next("Size and check", "check", layout)])
        hint = caption("Point at a bar for its forces. Nothing is checked yet.") if analysis else ""
        self._board.show(Drawing("Our layout", step.analysis) if step else Drawing("Our optimum", analysis), more=hint)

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
        if found:
            drawing = Drawing(_WHOSE[model.layout], found.analysis)
        elif model.layout == "mine":
            drawing = self._mine()
        elif search.best:
            drawing = Drawing(f"{_WHOSE[model.layout]}: the best so far", best=search.best)
        else:
            drawing = Drawing("Nothing of ours yet")
        if found and self._is_compared:
            mine = study.check()
            self._beside.object = reports.side_by_side(mine, found, units) if mine else ""
        self._board.show(drawing, beside=self._mine() if self._is_compared else None)

    def _choice(self) -> Field:
        model, statement = self.model, self.model.draft
        choose = partial(setattr, model, "layout")
        if statement.has_members:
            choices = _CHOICES | ({"chosen": "From step 2"} if model.layout == "chosen" else {})
            return field("choice", "What to do", model.layout, choose, options=list(map(list, choices.items())))
        few = len(statement.ground.bars) <= _MOST_GIVEN and not model.draft.present_plan.rings
        layouts = {key: name for key, name in _LAYOUTS.items() if few or key != "given" or model.layout == key}
        return select("Layout", model.layout, layouts, choose)

    def _draw_findings(self, found: Structure) -> None:
        units, warnings = self._units, self.model.warnings
        findings = Findings(found.analysis, found, warnings)
        self._report.object = reports.verdict_box(found, findings.warnings) + reports.figures(findings, units)
        self._scope.object = reports.scope_note(found)
        self._lists[0].object = reports.cut_list(findings, units)
        self._lists[1].object = reports.reactions(found.analysis, units)
        contents = {kind: partial(export, found, kind, warnings=warnings) for kind in FORMATS}
        report = download("Report", "report.html", contents.pop("html"), look="primary")
        self._downloads.show(
            [report, *(download(kind.upper(), f"design.{kind}", each, look="fifth") for kind, each in contents.items())]
        )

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

    def _why_unchecked(self) -> str:
        model, search = self.model, self.model.design.checking
        if not model.valid:
            moves = model.draft.motion is not None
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

    def _attempt(self, action: Callable[[], None]) -> None:
        """What is refused goes back to its old value."""
        try:
            action()
        except SapgError as error:
            self.model.error = str(error)
        if self.model.error:
            for form in (self._source, self._fields, self._settings, self._board.selection, *self._tables):
                form.take_back()
        self.refresh()
