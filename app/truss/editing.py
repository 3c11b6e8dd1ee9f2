"""Opening and editing a truss. Each edit maps one statement to the next."""

from collections.abc import Callable, Mapping
from typing import Any

from sapg_core import InputError, Problem, SapgError
from sapg_core.errors import did_you_mean
from sapg_core.files import NeedsTables
from sapg_core.truss import ACT_ALONE

from ..race.inputs import OWN, Inputs, Stated
from .parameters import TrussParameters
from .stating import edits
from .stating.kinds import TRUSS_TYPES, plan_for
from .stating.plan import Plan
from .stating.planning import statement_of
from .stating.source import Source
from .stating.statement import Statement
from .stating.uploads import Upload, fault_sketch, read_upload


class Editing(TrussParameters):
    def open(self, problem: Problem) -> None:
        """Work on a problem of your own."""
        self.receive(problem, [])

    def upload(self, files: Mapping[str, bytes], meanings: str = "") -> None:
        """Open a JSON file, a workbook or CSV tables, from their contents by name. `meanings` has lines as for --as."""
        self.take_upload(read_upload(files, meanings))

    def receive(self, outcome: Problem | SapgError, notes: list[str]) -> None:
        """Take a problem with its warnings, or show why there is none."""
        self.take_upload(Upload(outcome, tuple(notes)))

    def take_upload(self, upload: Upload) -> None:
        """Take what `read_upload` found."""
        source, outcome = self.draft.source._replace(example=OWN), upload.outcome
        self.last_upload = upload if upload.files else None
        try:
            if isinstance(outcome, NeedsTables):
                statement = edits.open_drawing(source, outcome)
            elif isinstance(outcome, SapgError):
                raise outcome
            else:
                statement = edits.open_source(source, outcome)
        except SapgError as error:  # the nodes of a faulty file are not those on screen
            self._show({"error": str(error), "error_sketch": fault_sketch(error), "marked": [], "notes": []})
        else:
            self._problems.own = statement
            self._history.push(self._restated(self._history.current, statement, self._as_an_upload_opens(statement)))
            self._show(notes=upload.notes)

    def start_from(self, kind: str) -> None:
        """Begin a design with the usual numbers of a kind of truss, such as "roof" or "bridge"."""
        if kind not in TRUSS_TYPES:
            raise InputError(f"There is no kind {kind!r}. {did_you_mean(kind, TRUSS_TYPES)}")
        source, plan = (
            self.draft.source._replace(example="drawn"),
            plan_for(kind, self.draft.present_plan.units or "m, kN"),
        )
        self._restate(lambda _: statement_of(source, source.problem(), plan), layout="mine", members=0)

    def start_from_example(self, name: str) -> None:
        """As setting `example` does, but in the units that Design has been given."""
        units = self.draft.plan.units if self.draft.plan else ""

        def opened(draft: Any) -> Statement:
            draft = self._problems.opened(name, dict(self._history.current.values), {}, draft)
            if not isinstance(draft, Statement):
                raise draft.fault or InputError(f"{name} is no truss, so it cannot be designed. Open it in Learn.")
            if units in ("", draft.present_plan.units) or name == OWN or not draft.given.units:
                return draft
            return edits.replan(draft, lambda plan: plan._replace(units=units))

        self._restate(opened, layout="lightest", members=0)

    def adopt(self) -> None:
        """Make the design that has been found the visitor's own truss. Undo brings back what they had."""
        if found := self.design.sizing.found:
            self._restate(lambda draft: edits.adopt(draft, found.problem), layout="mine")

    @property
    def warnings(self) -> list[str]:
        """All that was said of the problem in reading and stating it. A design's exports carry them."""
        upload, statement, own = self.last_upload, self.draft, self._problems.own
        read = upload.notes if upload and self.example == OWN and isinstance(upload.outcome, Problem) else ()
        outdated = own.validation.notes if isinstance(own, Statement) else ()  # the statement says those afresh
        read = tuple(words for words in read if words not in outdated)
        said = dict.fromkeys([*read, *self.draft.notes, *statement.warnings])
        return [words for words in said if not (statement.combinations and ACT_ALONE in words)]

    def toggle_support(self, node: int, fixed: str | None = None) -> None:
        """Place or remove a support; by default, a pin."""
        self._click(edits.toggle_support, node, fixed)

    def toggle_load(self, node: int) -> None:
        """Add a load case at the node, or remove the node's load."""
        self._click(edits.toggle_load, node)

    def move_load(self, node: int) -> None:
        self._click(edits.move_load, node)

    def edit(self, change: Callable[[Problem], tuple[Problem, int]]) -> None:
        """Apply a function that returns the changed problem and the index of the load case to select."""
        self._click(edits.rewrite, change)

    def replan(self, change: Callable[[Plan], Plan]) -> None:
        """Apply a function to the plan: the outline, material, supports and loads that Design shows."""
        had_members = self.draft.has_members
        self._restate(lambda draft: edits.replan(draft, change))
        if self.draft.has_members and not had_members:
            self.layout = "mine"

    def clear(self) -> None:
        """Remove all supports and loads, to build from nothing."""
        self._restate(edits.clear)

    def _stated(self, problem: Any) -> Stated:
        if not isinstance(problem, Problem):
            return super()._stated(problem)
        return edits.open_source(Source(OWN), problem)

    def _as_an_upload_opens(self, draft: Statement) -> dict[str, str]:
        """Someone's own members are checked as they are."""
        if not draft.has_members:
            return {}
        is_ready = draft.is_complete and draft.given.checks and self.workspace == "design"
        return {"layout": "mine", "stage": "check" if is_ready else self.stage}

    def _click(self, edit: Callable[..., Statement], *arguments: Any) -> None:
        """A click may not break a complete problem. On an incomplete one, it is a step on the way."""

        def guarded(draft: Statement) -> Statement:
            edited = edit(draft, *arguments)
            if draft.is_complete and (fault := edited.fault):
                raise fault
            return edited

        self._restate(guarded)

    def _restate(self, edit: Callable[[Statement], Statement], **display: Any) -> None:
        self._apply(lambda inputs: self._restated(inputs, edit(self.draft), display))

    def _restated(self, inputs: Inputs, statement: Statement, display: Mapping[str, Any]) -> Inputs:
        """Another plan, or a grid of another size, keeps whatever the visitor has set. Another problem does not."""
        before = inputs.statement
        is_same = statement.opened is before.opened or (statement.example == before.example and statement.plan)
        inputs = inputs._replace(statement=statement) if is_same else self._problems.carried_over(inputs, statement)
        return inputs._replace(values={**inputs.values, **display})
