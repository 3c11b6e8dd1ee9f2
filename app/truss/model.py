"""The dashboard's model: inputs in, results out. It has no widgets and no figures."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sapg_core import Analysis, InputError, NumericalError, Problem, Result, SapgError, Status
from sapg_core.analysis import Equilibrium
from sapg_core.drawing import projection
from sapg_core.errors import did_you_mean
from sapg_core.files import NeedsTables
from sapg_core.running import Results
from sapg_core.truss import ACT_ALONE
from sapg_core.units import Units

from ..limits import MAX_PINNED_RUNS, Allowance
from ..race.baselines import STEPS, Baselines
from ..race.parameters import DISPLAY, METHOD_NAMES, RUN, Parameters
from ..race.runs import RunInputs, Runs
from ..race.scenes import SCENES, with_its_scene
from ..race.sweeps import SweepStudy
from . import links
from .directions import direction_mixes
from .opening import is_published, opening_settings, suggested_values
from .robustness import RobustnessStudy
from .searches import DesignStudy
from .stating import edits
from .stating.kinds import TRUSS_TYPES, plan_for
from .stating.plan import Plan
from .stating.planning import statement_of
from .stating.source import Source
from .stating.statement import Statement
from .stating.undo import UndoHistory
from .stating.uploads import Upload, fault_sketch, read_upload

_TUNED_BY = {
    "mu0": ("sapg", "extrapolating", "spg"),
    "L": ("sapg", "extrapolating"),
    "spg_L": ("spg",),
    "step": ("subgradient",),
}


class Pinned(NamedTuple):
    label: str
    result: Result
    optimum: float


class TrussModel(Parameters):
    """Set parameters, then `run()` and read `results`.

    Once a view shows the model, it is live: each change cancels the run under way and starts another.
    A faulty edit never raises. It shows in `error`, and `problem` stays the last good one.
    """

    def __init__(self, problem: Problem | None = None, **values: Any) -> None:
        if unknown := sorted(values.keys() - self.param.objects(instance=False).keys()):
            name = unknown[0]
            raise InputError(f"The model has no parameter {name!r}. See docs/dashboard.md for the names.")
        super().__init__(**{name: values.pop(name) for name in Source._fields if name in values})
        source = Source(*(getattr(self, name) for name in Source._fields))
        allowance = Allowance()
        self._history = UndoHistory(edits.open_source(source._replace(example="own") if problem else source, problem))
        self._own = self._history.current if problem else None  # the last upload, as it opened
        self._runs, self.baselines = Runs(allowance), Baselines()
        self._analysis: Analysis | None = None
        self._before_tour: tuple[Statement, dict[str, Any]] | None = None
        self._show()
        self.param.watch(self._take_inputs, [*self.draft.values, *RUN, *DISPLAY])
        self.robustness, self.sweep = RobustnessStudy(self, allowance), SweepStudy(self, allowance)
        self.design = DesignStudy(self, allowance)
        self.param.update(case=values.pop("case", 0))
        self.baselines.hold(values)
        self.param.update(values)
        self.forget_past()
        self.param.watch(self._go_live, "live")
        self._go_live()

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
        source, outcome = self.draft.source._replace(example="own"), upload.outcome
        self.last_upload = upload if upload.files else None
        try:
            if isinstance(outcome, NeedsTables):
                draft = edits.open_drawing(source, outcome)
            elif isinstance(outcome, SapgError):
                raise outcome
            else:
                draft = edits.open_source(source, outcome)
            self._history.push(draft)
        except SapgError as error:  # the nodes of a faulty file are not those on screen
            self._show({"error": str(error), "error_sketch": fault_sketch(error), "marked": [], "notes": []})
        else:
            self._own = draft
            self._show(self._as_an_upload_opens(draft), notes=upload.notes)

    def _as_an_upload_opens(self, draft: Statement) -> dict[str, str]:
        """Someone's own members are checked as they are."""
        if not draft.has_members:
            return {}
        is_ready = draft.is_complete and draft.given.checks and self.workspace == "design"
        return {"layout": "mine", "stage": "check" if is_ready else self.stage}

    def start_from(self, kind: str) -> None:
        """Begin a design with the usual numbers of a kind of truss, such as "roof" or "bridge"."""
        if kind not in TRUSS_TYPES:
            raise InputError(f"There is no kind {kind!r}. {did_you_mean(kind, TRUSS_TYPES)}")
        source, plan = (
            self.draft.source._replace(example="drawn"),
            plan_for(kind, self.draft.present_plan.units or "m, kN"),
        )
        self._apply(lambda _: statement_of(source, source.problem(), plan), values={"layout": "mine", "members": 0})

    def start_from_example(self, name: str) -> None:
        """As setting `example` does, but in the units that Design has been given."""
        units = self.draft.plan.units if self.draft.plan else ""

        def opened(draft: Statement) -> Statement:
            source = draft.source._replace(example=name)
            draft = self._own if self._own and name == "own" else edits.open_source(source)
            if units in ("", draft.present_plan.units) or name == "own" or not draft.given.units:
                return draft
            return edits.replan(draft, lambda plan: plan._replace(units=units))

        self._apply(opened, values={"layout": "lightest", "members": 0})

    def adopt(self) -> None:
        """Make the design that has been found the visitor's own truss. Undo brings back what they had."""
        if found := self.design.sizing.found:
            self._apply(lambda draft: edits.adopt(draft, found.problem), values={"layout": "mine"})

    @property
    def warnings(self) -> list[str]:
        """All that was said of the problem in reading and stating it. A design's exports carry them."""
        upload, statement = self.last_upload, self.draft
        read = upload.notes if upload and self.example == "own" and isinstance(upload.outcome, Problem) else ()
        outdated = self._own.validation.notes if self._own else ()  # the statement says those afresh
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
        self._apply(lambda draft: edits.replan(draft, change))
        if self.draft.has_members and not had_members:
            self.layout = "mine"

    def clear(self) -> None:
        """Remove all supports and loads, to build from nothing."""
        self._apply(edits.clear)

    def can_undo(self) -> bool:
        return self._history.can_move(-1)

    def can_redo(self) -> bool:
        return self._history.can_move(1)

    def undo(self) -> None:
        if self.can_undo():
            self._history.move(-1)
            self._show()

    def redo(self) -> None:
        if self.can_redo():
            self._history.move(1)
            self._show()

    def forget_past(self) -> None:
        """Make the present state the one that undo stops at."""
        self._history.forget_past()

    def suggest(self) -> None:
        """Set working values of mu0 and L for the present problem, and let the baselines' steps follow it."""
        if self.valid:
            self.baselines.held.clear()
            self._show({name: value for name, value in suggested_values(self.problem).items() if name in ("mu0", "L")})

    def mend(self) -> None:
        """Shorten the steps of each method that has blown up, by its own control."""
        values, diverged = {}, [name for name, result in self.results.items() if result.status is Status.DIVERGED]
        for method in diverged:
            if (name := STEPS.get(method)) in self.baselines.held:
                self.baselines.held.remove(name)
            elif name:
                self.baselines.hold([name])
                values[name] = getattr(self, name) * (4 if method == "spg" else 1 / 4)
            elif method in ("sapg", "extrapolating"):
                safe = suggested_values(self.problem)
                values["L"] = float(f"{max(self.mu0 * safe['L'] / safe['mu0'], 10 * self.L):.2g}")
        self._show(values)

    @property
    def link(self) -> str:
        """The query of an address that restores this model. Empty for an upload, which no link can carry."""
        return "" if self.example == "own" else self.changes

    @property
    def changes(self) -> str:
        """The same query. For an upload, it restores the model once that is open again."""
        return links.to_query(self, following=set(STEPS.values()) - self.baselines.held)

    def follow(self, link: str) -> list[str]:
        """Take on the state in a query. Every good value applies, and each bad one gets a message that names it."""
        draft, settings, faults = links.read_query(with_its_scene(link.lstrip("?")), self.draft)
        self._history.push(draft)
        self._show(settings, notes=faults)
        return faults

    def move_in_tour(self, scenes: int) -> None:
        """Go on by so many scenes, or back. The first and the last are as far as it goes."""
        if 1 <= self.tour + scenes <= len(SCENES):
            if not self.tour:
                self._before_tour = self.draft, {name: getattr(self, name) for name in (*RUN, *DISPLAY)}
            self.follow(f"tour={self.tour + scenes}")

    def leave_tour(self) -> None:
        """Go back to what the visitor had before it. After a scene's link, that scene stays."""
        (draft, settings), self._before_tour = self._before_tour or (self.draft, {}), None
        self._history.push(draft)
        following = set(STEPS.values()) - self.baselines.held
        self._show({name: value for name, value in settings.items() if name not in following} | {"tour": 0})

    def run(self) -> Results:
        """Run the chosen methods to the end, and wait for them. A faulty input raises."""
        self.require_valid()
        self.start(animate=False)
        self._runs.wait()
        self.poll()
        return self.results

    def start(self, *, paused: bool = False, animate: bool | None = None) -> None:
        """Start from iteration 0, in the background."""
        self.param.update(self._runs.begin(self._runs.inputs, go=True, paused=paused, paced=animate))

    def open_to_class(self) -> None:
        """Go live, sharing the first run with everyone who opens the same link."""
        self._runs.shares_first = self.live = True

    def pause(self) -> None:
        if self.running:
            self._runs.hold(True)
            self.paused = True

    def resume(self) -> None:
        """Go on after a pause, or start again after the end."""
        if self.running:
            self._runs.hold(False)
            self.param.update(paused=False, frame=None)
        else:
            self.start()

    def single_step(self) -> None:
        """Pause, and take one step. After the end, go back to iteration 0."""
        if self.running:
            self._runs.hold(True, steps=1)
            self.param.update(paused=True, frame=None)
        else:
            self.start(paused=True)

    def stop(self) -> None:
        self._runs.cancel()
        self.poll()

    def close(self) -> None:
        """End all of this model's work."""
        self.robustness.cancel()
        self.sweep.cancel()
        self.design.close()
        self.stop()

    def poll(self) -> bool:
        """Collect what the workers have found. Returns whether any is still at work."""
        studies_busy = self.robustness.poll() | self.sweep.poll()
        if self.running:
            self.param.update(self._runs.news())
        return self.design.poll() or studies_busy or self.running

    def pin(self) -> None:
        """Keep the curve of the method on show, to compare with later runs."""
        if self.optimum and (result := self.results.get(self.shown_method)):
            settings = ", ".join(f"{k} {v:.3g}" for k, v in vars(result.method).items() if k != "L_prime")
            label = f"{METHOD_NAMES[self.shown_method]} {settings}".strip()
            curve = Pinned(label, dataclasses.replace(result, problem=None, certificate=None), self.optimum.value)
            self.pinned = [*self.pinned, curve][-MAX_PINNED_RUNS:]

    @property
    def shown_method(self) -> str:
        """`shown`, if it is among the methods; otherwise the first of them."""
        return self.shown if self.shown in self.methods or not self.methods else self.methods[0]

    @property
    def on_show(self) -> Results:
        """`results`, or the frame that is being replayed."""
        return (
            self.results
            if self.frame is None or not self.frames
            else self.frames[min(self.frame, len(self.frames) - 1)]
        )

    def analysis(self) -> Analysis | None:
        """Of the design on show."""
        if (result := self.on_show.get(self.shown_method)) is None:
            return None
        if not (self._analysis and self._analysis.areas is result.x):
            try:
                self._analysis = Analysis(result.problem, result.x)
            except NumericalError:
                return None
        return self._analysis

    def equilibrium(self) -> Equilibrium | None:
        """The design on show, under its worst load or the chosen direction."""
        if not self.problem.load_cases:
            return None
        if not ((analysis := self.analysis()) and self.use_direction):
            return analysis.worst if analysis else None
        mix = direction_mixes(self.draft.edited.load_cases[self.case], np.array([self.direction]))[0]
        return analysis.under(self.case, np.pad(mix, (0, len(self.problem.load_cases[self.case].forces) - len(mix))))

    @property
    def has_ellipse(self) -> bool:
        """Whether the selected load case is one that the ellipse's sliders can shape."""
        return bool(self.draft.load and self.draft.load.ellipse)

    @property
    def units(self) -> Units:
        return self.draft.base.units

    @property
    def objective_unit(self) -> str:
        return "s²" if self.problem.goal == "frequency" else "J"

    @property
    def projection(self) -> np.ndarray:
        """The matrix that takes the problem's points to the page."""
        return projection(self.draft.ground.dimension, self.azimuth, self.elevation)

    def _take_inputs(self, *events: Any) -> None:
        """An input that differs from the draft is an edit. What `_show` sets never differs, so this does not loop."""
        self.baselines.hold(event.name for event in events if event.new != self._shown_steps.get(event.name))
        changed = {name: value for name, shown in self.draft.values.items() if (value := getattr(self, name)) != shown}
        if changed:
            gesture = None if "example" in changed else (self.case, frozenset(changed))
            set_along = {event.name: event.new for event in events if event.name in (*RUN, *DISPLAY)}
            self._apply(lambda draft: edits.set_values(draft, changed, self._own), gesture, set_along)
        elif self._settings({}) != self._runs.inputs.settings:
            self._show(self._showing_what_was_tuned({event.name for event in events}))

    def _showing_what_was_tuned(self, names: set[str]) -> dict[str, str]:
        """Otherwise a control would seem to do nothing, beside the design of a method that it does not reach."""
        tuned = [method for name in sorted(names) for method in _TUNED_BY.get(name, ()) if method in self.methods]
        if not tuned or "shown" in names or self.shown_method in tuned:
            return {}
        return {"shown": tuned[0]}

    def _click(self, edit: Callable[..., Statement], *arguments: Any) -> None:
        """A click may not break a complete problem. On an incomplete one, it is a step on the way."""

        def guarded(draft: Statement) -> Statement:
            edited = edit(draft, *arguments)
            if draft.is_complete and (fault := edited.fault):
                raise fault
            return edited

        self._apply(guarded)

    def _apply(
        self, edit: Callable[[Statement], Statement], gesture: object = None, values: Mapping[str, Any] = {}
    ) -> None:
        try:
            self._history.push(edit(self.draft), gesture)
        except SapgError as error:
            values = {**values, **_fault_values(error), "notes": []}
        self._show(values)

    def _show(self, values: Mapping[str, Any] = {}, notes: Sequence[str] = ()) -> None:
        """Derive every parameter from the present draft, and set all at once. `values` take precedence."""
        draft, before = self._history.current, self.draft
        fault, warnings = draft.fault, draft.warnings
        shown = {"draft": draft, "valid": fault is None, **draft.values, **_fault_values(fault)}
        shown["notes"] = list(dict.fromkeys([*notes, *warnings, *draft.notes]))
        if self._own:
            self.param.example.objects = [*Parameters.param.example.objects, "own"]
        if before is None or draft.opened is not before.opened:
            shown |= self._opening(draft, before)
        if fault and before is None:
            shown["problem"] = draft.origin
        if not fault and (before is None or not draft.has_same_problem(before)):
            shown["problem"] = draft.problem()
        if not draft.has_members and self.layout == "mine":
            shown["layout"] = "lightest"
        shown |= values
        self.baselines.hold(values)
        if not fault and set(STEPS) & set(self._settings(shown)["methods"]):
            problem, mu0 = shown.get("problem", self.problem), shown.get("mu0", self.mu0)
            shown |= self.baselines.following(problem, mu0, tuned=is_published(draft))
        self._shown_steps = {name: shown.get(name, getattr(self, name)) for name in STEPS.values()}
        inputs = RunInputs(None if fault else shown.get("problem", self.problem), self._settings(shown))
        if inputs != self._runs.inputs:
            shown |= self._runs.begin(inputs, go=self.live) | {"revision": self.revision + 1}
        self.param.update({name: value for name, value in shown.items() if value is not getattr(self, name)})

    def _opening(self, draft: Statement, before: Statement | None) -> dict[str, Any]:
        """Another plan, or a grid of another size, needs other steps, but keeps whatever the visitor has set."""
        settings = opening_settings(draft)
        opened_with = {name: value for name, value in draft.opened.values.items() if name not in Source._fields}
        resized = (
            before and draft.source.example == before.source.example and (draft.plan or draft.source.example == "grid")
        )
        usual = settings | self.opened_with
        kept = [name for name in settings if resized and getattr(self, name) != usual[name]]
        if not resized:
            self.baselines.held.clear()
        kept = [name for name in kept if name not in STEPS.values()] + list(self.baselines.held)
        return {name: settings[name] for name in settings if name not in kept} | {"opened_with": opened_with | settings}

    def _settings(self, values: Mapping[str, Any]) -> dict[str, Any]:
        settings = {name: values.get(name, getattr(self, name)) for name in RUN}
        if values.get("workspace", self.workspace) == "design":
            is_idle = values.get("draft", self.draft).has_members and values.get("stage", self.stage) != "optimise"
            return settings | {
                "methods": () if is_idle else ("auto",),
                "tol": 1e-4,
                "iterations": 200,
                "animate": False,
                "alone": True,
            }
        return settings | {"methods": tuple(settings["methods"])}

    def _go_live(self, *_: Any) -> None:
        if self.live and not (self.results or self.running):
            self.start()


def rehearse(model: TrussModel) -> None:
    """Compute the run that this model's link opens with, so that its visitors only play it."""
    model._runs.shares_first = True
    model.run()


def _fault_values(fault: SapgError | None) -> dict[str, Any]:
    return {"error": str(fault or ""), "marked": list(getattr(fault, "nodes", ())), "error_sketch": ""}
