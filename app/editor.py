"""The half of the model that turns inputs, clicks and uploads into a problem."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import param

from sapg_core import InputError, Problem, SapgError, read_problem
from sapg_core.drawing import projection, sketch_fault
from sapg_core.errors import collect_warnings
from sapg_core.limits import require_within
from sapg_core.sweeps import varied_problem
from sapg_core.truss import as_ellipse, require_ellipse

from . import edits
from .inputs import ELLIPSE, RUN, SHAPE, SOURCE, TUNING, Inputs
from .limits import MAX_UPLOAD_BYTES, require_servable
from .sources import built_in, ellipse_values, opening_values, suggested_values
from .undo import Draft, UndoHistory

_UNDONE = (*SOURCE, "case", *SHAPE)
_UNDONE_WITH_SOURCE = (*TUNING, "threshold", "methods", "shown")


class ProblemEditor(Inputs):
    """A fault never raises here. It shows in `error`, and `problem` stays the last good one."""

    problem = param.ClassSelector(class_=Problem, doc="The last good problem.")
    valid = param.Boolean(True, doc="Whether `problem` is what the sliders say. If not, nothing runs.")
    error = param.String("", doc="Why the last change was refused.")
    marked = param.List([], doc="The nodes that the error concerns.")
    error_sketch = param.String("", doc="Where those nodes are not on screen, an SVG that shows them.")
    notes = param.List([], doc="Warnings about the last change.")
    opened_with = param.Dict({}, doc="The values that the problem opened with.")
    revision = param.Integer(0, doc="Counts the changes that call for a new run.")

    def __init__(self, problem: Problem | None = None, **values: Any) -> None:
        for name in values.keys() - self.param.objects(instance=False).keys():
            raise InputError(f"The model has no parameter {name!r}. See docs/dashboard.md for the names.")
        super().__init__(**{name: values.pop(name) for name in SOURCE if name in values})
        self._history = UndoHistory()
        self._own: Problem | None = None
        self._adjusting = False
        self.param.watch(self._react, [*SOURCE, "case", *SHAPE, *RUN])
        if problem is None:
            self._open(self.example, built_in(self))
        else:
            self._open("own", problem)
        self.param.update(case=values.pop("case", 0))
        self.param.update(values)
        self.forget_past()

    @property
    def draft(self) -> Draft:
        return self._history.current

    @property
    def has_ellipse(self) -> bool:
        """Whether the selected load case is one that the ellipse's sliders can shape."""
        return as_ellipse(self.draft.edited.load_cases[self.case]) is not None

    @property
    def projection(self) -> np.ndarray:
        """The matrix that takes the problem's points to the page."""
        return projection(self.problem.truss.dimension, self.azimuth, self.elevation)

    def require_valid(self) -> None:
        if not self.valid:
            raise InputError(self.error, self.marked)

    def open(self, problem: Problem) -> None:
        """Work on a problem of your own."""
        with self._attempt():
            self._open("own", problem)

    def upload(self, files: Mapping[str, bytes]) -> None:
        """Open a JSON file, a workbook or CSV tables, from their contents by name."""
        self.receive(*read_upload(files))

    def receive(self, outcome: Problem | SapgError, notes: list[str]) -> None:
        """Take what `read_upload` found."""
        with self._attempt(marks=False) as shown:  # the nodes of a faulty file are not those on screen
            shown += notes
            if isinstance(outcome, SapgError):
                raise outcome
            self._open("own", outcome)

    def toggle_support(self, node: int, fixed: str | None = None) -> None:
        """Place or remove a support; by default, a pin."""
        directions = fixed or "xyz"[: self.problem.truss.dimension]
        self.edit(lambda problem: (edits.toggle_support(problem, node, directions), self.case))

    def toggle_load(self, node: int) -> None:
        """Add a load case at the node, or remove the node's load."""
        self.edit(lambda problem: edits.toggle_load(problem, self.case, node))

    def move_load(self, node: int) -> None:
        self.edit(lambda problem: (edits.move_load(problem, self.case, node), self.case))

    def edit(self, change: Callable[[Problem], tuple[Problem, int]]) -> None:
        """Apply a function that returns the changed problem and the index of the load case to select."""
        with self._attempt():
            edited, case = change(self.draft.edited)
            values = self.draft.values | {"case": case} | ellipse_values(edited, case)
            self._commit(Draft(self.draft.origin, edited, values))

    def forget_past(self) -> None:
        """Make the present state the one that undo stops at."""
        self._history.forget_past()

    def can_undo(self) -> bool:
        return not self.valid or self._history.can_move(-1)

    def can_redo(self) -> bool:
        return self._history.can_move(1)

    def undo(self) -> None:
        if self.can_undo():
            self._restore(-1 if self.valid else 0)

    def redo(self) -> None:
        if self.can_redo():
            self._restore(1)

    def suggest(self) -> None:
        """Set working values of mu0, L and the baselines' steps for the present problem."""
        self.param.update(suggested_values(self.problem))

    def _react(self, *events: Any) -> None:
        if self._adjusting:
            return
        changed = {event.name: event.new for event in events}
        if changed.keys() & set(SOURCE):
            self._change_source(changed)
        elif "case" in changed and self.case >= len(self.problem.load_cases):
            count = len(self.problem.load_cases)
            self._adjust(
                case=self.draft.values["case"], error=f"There is no load case {self.case}. Give 0 to {count - 1}."
            )
        elif changed.keys() & set(SHAPE) or ("case" in changed and not self.valid):
            self._reshape(changed)
        elif "case" in changed:
            self.draft.values.update(ellipse_values(self.draft.edited, self.case), case=self.case)
            self._adjust(**self.draft.values, revision=self.revision + bool(changed.keys() & set(RUN)))
        elif self.valid:
            self._adjust(error="", marked=[], revision=self.revision + 1)

    def _change_source(self, changed: dict[str, Any]) -> None:
        if "example" not in changed and self.example != "grid":
            self.draft.values.update({name: getattr(self, name) for name in SOURCE})
            return
        with self._attempt(marks=False):
            self._open(self.example, self._own if self.example == "own" and self._own else built_in(self))
        if self.error:
            self._adjust(**{name: self.draft.values[name] for name in SOURCE})
        else:
            self.param.update({name: value for name, value in changed.items() if name not in SOURCE})

    def _open(self, name: str, problem: Problem) -> None:
        require_servable(problem)
        if name == "own":
            self._own, self.param.example.objects = problem, [*Inputs.param.example.objects, "own"]
        opening = opening_values(name, problem)
        values = {key: getattr(self, key) for key in _UNDONE} | {"example": name} | opening
        self._commit(Draft(problem, problem, {key: values[key] for key in _UNDONE}), **opening, opened_with=opening)

    def _reshape(self, changed: dict[str, Any]) -> None:
        with self._attempt():
            edited = self.draft.edited
            values = {name: getattr(self, name) for name in _UNDONE}
            if "case" in changed:
                values |= ellipse_values(edited, self.case) | {k: v for k, v in changed.items() if k in ELLIPSE}
            case, shape = edited.load_cases[self.case], [values[name] for name in ELLIPSE]
            if changed.keys() & set(ELLIPSE) or list(ellipse_values(edited, self.case).values()) not in ([], shape):
                ellipse = require_ellipse(case)._replace(a=shape[0], b=shape[1], tilt=shape[2])
                edited = edits.with_case(edited, self.case, ellipse.load_case(case.name))
            draft = Draft(self.draft.origin, edited.replace(volume_limit=self.volume_limit), values)
            self._commit(draft, gesture=(self.case, frozenset(changed)))
        if self.error:
            self._adjust(valid=False, revision=self.revision + 1)

    def _restore(self, steps: int) -> None:
        with self._attempt():
            before, draft = self.draft, self._history.move(steps)
            extra: dict[str, Any] = {}
            if draft.origin is not before.origin:
                opening = opening_values(draft.values["example"], draft.origin)
                extra = {name: opening[name] for name in _UNDONE_WITH_SOURCE} | {"opened_with": opening}
            self._show(_full_problem(draft), draft.values | extra)

    def _commit(self, draft: Draft, gesture: object = None, **values: Any) -> None:
        problem = _full_problem(draft)
        self._history.push(draft, gesture)
        self._show(problem, draft.values | values)

    def _show(self, problem: Problem, values: dict[str, Any]) -> None:
        self._adjust(**values, problem=problem, valid=True, error="", marked=[], revision=self.revision + 1)

    def _adjust(self, **values: Any) -> None:
        """Set parameters without reacting to them as a visitor's changes."""
        if "error" in values:
            values.setdefault("error_sketch", "")
        was, self._adjusting = self._adjusting, True
        try:
            self.param.update(values)
        finally:
            self._adjusting = was

    @contextmanager
    def _attempt(self, *, marks: bool = True) -> Iterator[list[str]]:
        try:
            with collect_warnings() as notes:
                yield notes
        except SapgError as error:
            marked, picture = (list(getattr(error, "nodes", ())), "") if marks else ([], _fault_sketch(error))
            self._adjust(error=str(error), marked=marked, error_sketch=picture, notes=[])
        else:
            self.notes = notes


def read_upload(files: Mapping[str, bytes]) -> tuple[Problem | SapgError, list[str]]:
    """The problem or the fault, and the warnings. This touches no model, so it can run in a thread."""
    with collect_warnings() as notes:
        try:
            require_upload_size(sum(map(len, files.values())))
            return read_problem(files), notes
        except SapgError as error:
            return error, notes


def require_upload_size(size: int) -> None:
    require_within(size, MAX_UPLOAD_BYTES, "bytes to upload", "The file is too large: solve it with `sapg solve`.")


def _full_problem(draft: Draft) -> Problem:
    problem, size = draft.edited, draft.values["small_loads"]
    require_servable(problem, axes_added=len(problem.load_cases) * problem.truss.stiffness.size if size else 0)
    return varied_problem(problem, {"small_loads": size}) if size else problem


def _fault_sketch(error: SapgError) -> str:
    if not (isinstance(error, InputError) and error.nodes and error.geometry):
        return ""
    nodes, bars = error.geometry
    return sketch_fault(nodes, bars, error.nodes) if np.isfinite(nodes).all() else ""
