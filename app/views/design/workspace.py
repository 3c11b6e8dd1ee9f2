"""Design: state a problem, optimise it, and take away a checked truss. It shows nothing of the algorithms."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param

from sapg_core import Analysis, NumericalError, SapgError, export
from sapg_core.errors import collect_warnings
from sapg_core.files import FORMATS

from ...model import cleared, units_of
from ..base import View
from ..form import Field, Form, button, download, field, select
from ..status import Messages
from ..style import caption, example_titles, text, wrapping_row
from ..upload import reading_fields, upload_field
from . import reports, stating, tables
from .picture import Picture, scene_of

_STAGES = {"state": "1  State", "optimise": "2  Optimise", "check": "3  Check and export"}
_LAYOUTS = {
    "lightest": "The lightest that can be found",
    "chosen": "The one chosen in step 2",
    "given": "Every given bar",
}
_MOST_GIVEN = 400


class DesignWorkspace(View):
    """Three steps on one large picture."""

    tool = param.Selector(default="pin", objects=list(stating.TOOLS))
    typing = param.Boolean(False, doc="Whether the material's values are open for typing.")

    watched = ("draft", "results", "error", "marked", "last_upload", "stage", "members", "layout", "running")

    def build(self) -> Any:
        model = self.model
        for search in (model.design.simplifying, model.design.sizing):
            search.param.watch(self.refresh, ["found", "running", "message"])
        self.param.watch(self.refresh, ["tool", "typing"])
        form, bar = partial(Form, self._attempt), partial(Form, self._attempt, bar=True)
        self._steps, self._tools, self._source, self._fields, self._onward = bar(), bar(), form(), form(), form()
        self._supports, self._loads, self._braces = (
            bar(styles={"--share": f"1 1 {width}px", "min-width": "0"}) for width in (420, 600, 320)
        )
        self._picture = Picture(self._gesture, sizing_mode="stretch_width", margin=0, css_classes=["picture"])
        report = partial(text, stylesheets=[reports.TABLE_STYLE])
        self._report, self._hint, self._print = report(css_classes=["report"]), text(), text()
        self._lists = [report(styles={"--share": f"1 1 {width}px", "min-width": "0"}) for width in (520, 300)]
        self._downloads = bar()
        self._downloads.show(download(kind.upper(), f"design.{kind}", partial(self._file, kind)) for kind in FORMATS)
        self._messages = pn.Column(Messages(model), sizing_mode="stretch_width", margin=0)
        self._analysis: Analysis | None = None
        self._drawn: tuple[object, ...] = ()
        panel = pn.Column(
            *(self._source, self._fields, self._messages, self._report, self._downloads, self._onward, self._print),
            sizing_mode="stretch_width",
            styles={"--share": "1 1 310px", "min-width": "0"},
        )
        self._stage = pn.Column(
            *(
                self._tools,
                self._picture,
                self._hint,
                wrapping_row(self._supports, self._loads, self._braces, *self._lists),
            ),
            sizing_mode="stretch_width",
            styles={"--share": "99 1 560px", "min-width": "0"},
        )
        return pn.Column(self._steps, wrapping_row(panel, self._stage), sizing_mode="stretch_width")

    def draw(self) -> None:
        model, stage = self.model, self.model.stage
        self._units = units_of(model.draft.present_plan, model.draft.given)
        buttons = [
            field("button", name, key == stage, partial(self._set, "stage", key)) for key, name in _STAGES.items()
        ]
        self._steps.show(buttons)
        found = model.design.sizing.found if stage == "check" else None
        for part in (self._source, self._tools, self._supports, self._loads):
            part.visible = stage == "state"
        self._braces.visible = stage == "state" and model.draft.present_plan.braces is not None
        for part in (self._downloads, self._print, *self._lists):
            part.visible = found is not None
        self._messages.visible = stage == "state" or bool(model.error)
        self._picture.tool = self.tool if stage == "state" else ""
        {"state": self._draw_stating, "optimise": self._draw_optimising, "check": self._draw_checking}[stage]()

    def _draw_stating(self) -> None:
        model, units = self.model, self._units
        sources = example_titles(sorted(model.param.example.objects, key="drawn".__ne__))
        start = select("Start from", model.example, sources, partial(setattr, model, "example"), half=True)
        self._source.show([start, upload_field(model, self._source), *reading_fields(model, self._source)])
        is_plane = len(model.projection) == 2
        material = stating.material_fields(model, units, typed=self.typing, on_typed=partial(setattr, self, "typing"))
        corners = [stating.corners_field(model, units)] if model.draft.present_plan.rings else []
        bracing = [stating.bracing_field(model)] if is_plane else []
        self._fields.show([*stating.shape_fields(model, units), *corners, *material, *bracing])
        tools = [
            field("button", name, key == self.tool, lambda _, key=key: setattr(self, "tool", key))  # type: ignore[misc]
            for key, (name, _) in stating.TOOLS.items()
            if is_plane or key not in ("brace", "outline", "hole")
        ]
        self._tools.show([
            *tools,
            button("Undo", model.undo, disabled=not model.can_undo()),
            button("Redo", model.redo, disabled=not model.can_redo()),
            button("Clear", partial(model.replan, cleared)),
        ])  # fmt: skip
        tables.show_supports(self._supports, model, units)
        tables.show_loads(self._loads, model, units)
        tables.show_braces(self._braces, model, units)
        self._hint.object = caption(stating.TOOLS[self.tool][1] + " Drag the background to turn it." * (not is_plane))
        self._report.object = reports.cases_report(model.draft.present_plan)
        self._onward.show([self._next("Optimise", "optimise")])
        self._show(None, "max(300px, 100vh - 360px)")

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
        self._hint.object = caption("Point at a bar for its forces. Nothing is checked yet." * bool(analysis))
        self._onward.show([*self._stop(search), self._next("Size and check", "check")])
        self._show(step.analysis if step else analysis, "max(300px, 100vh - 150px)")

    def _draw_checking(self) -> None:
        model, study, units = self.model, self.model.design, self._units
        few = len(model.draft.statement.frame.ground.bars) <= _MOST_GIVEN and not model.draft.present_plan.rings
        layouts = {key: name for key, name in _LAYOUTS.items() if few or key != "given" or model.layout == key}
        self._fields.show(
            [
                select("Layout", model.layout, layouts, partial(setattr, model, "layout")),
                *stating.check_fields(model, units),
            ]
        )
        search = study.simplifying if study.simplifying.running and model.layout == "chosen" else study.sizing
        if found := study.sizing.found:
            self._report.object, self._print.object = reports.design_report(found, units), reports.small_print(found)
            self._lists[0].object, self._lists[1].object = (
                reports.cut_list(found, units),
                reports.reactions(found, units),
            )
        elif model.valid and not study.problem.checks:
            self._report.object = caption("Give the strengths of the material in step 1.")
        else:
            self._report.object = self._progress(search, "Sizing")
        self._hint.object = reports.legend(found) if found else ""
        self._onward.show(self._stop(search))
        self._show(found.analysis if found else None, "max(300px, 100vh - 370px)", checked=found is not None)

    def _show(self, analysis: Analysis | None, height: str, *, checked: bool = False) -> None:
        self._stage.styles = self._stage.styles | {"--picture-height": f"min({height}, 110vw)"}
        if (subject := (self.model.draft, analysis, checked, self.model.marked)) != self._drawn:
            self._drawn = subject
            self._picture.scene = scene_of(self.model, self._units, analysis, checked=checked)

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

    def _progress(self, search: Any, doing: str) -> str:
        if not self.model.valid:
            return caption("Complete the problem in step 1.")
        return caption(f"{doing}: {search.message}…" if search.running else search.message)

    def _stop(self, search: Any) -> list[Field]:
        if search.running:
            return [button("Stop, and keep the best so far", search.stop)]
        is_cut_short = search.message or getattr(search.found, "stopped", False)
        return [button("Search again", search.forget)] if is_cut_short else []

    def _next(self, name: str, stage: str) -> Field:
        return field(
            "button", f"{name} →", self.model.valid, partial(self._set, "stage", stage), disabled=not self.model.valid
        )

    def _set(self, name: str, value: object, _: object) -> None:
        setattr(self.model, name, value)

    def _gesture(self, points: list[tuple[float, ...]]) -> None:
        self._attempt(partial(stating.use_tool, self.model, self.tool, points))

    def _attempt(self, action: Callable[[], None]) -> None:
        """What is refused goes back to its old value."""
        try:
            action()
        except SapgError as error:
            self.model.error = str(error)
        if self.model.error:
            for form in (self._source, self._fields, self._supports, self._loads, self._braces):
                form.take_back()
        self.refresh()

    def _file(self, kind: str) -> bytes:
        return export(self.model.design.sizing.found, kind)
