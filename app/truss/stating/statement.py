"""The one value that the dashboard edits. Sliders, undo, links and runs all derive from it."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sapg_core import Combination, InputError, LoadCase, Problem, SapgError, Truss
from sapg_core.arrays import Floats
from sapg_core.errors import collect_warnings
from sapg_core.running import adapter_of
from sapg_core.solvers import ELLIPSE
from sapg_core.truss import (
    LOAD_ON_A_SUPPORT,
    MASS_ON_A_PIN,
    Ellipse,
    Hold,
    PartOfSpan,
    Restraints,
    Supports,
    as_ellipse,
    require_volume,
    still_combined,
)

from ...limits import require_servable
from .describing import plan_of
from .plan import Plan
from .source import Source


class Load(NamedTuple):
    """A load case and, if it is an ellipse, that ellipse as it was typed: 270° is not to come back as −90°."""

    case: LoadCase
    ellipse: Ellipse | None

    @classmethod
    def of(cls, case: LoadCase) -> "Load":
        if (ellipse := as_ellipse(case)) is None:
            return cls(case, None)
        a, b, tilt = (float(f"{value:.12g}") for value in ellipse[1:4])
        return cls(case, ellipse._replace(a=a, b=b, tilt=tilt))


class Validation(NamedTuple):
    problem: Problem | None
    fault: SapgError | None  # or else what is missing or wrong
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Statement:
    """A problem as a visitor has stated it so far. It may be incomplete, or a mechanism: `fault` then says so."""

    source: Source
    given: Problem  # the example or the upload, which supplies whatever its plan leaves open
    base: Problem  # on its nodes and bars, with what no click edits, such as the material
    restraints: Restraints  # which need not hold the nodes yet
    loads: tuple[Load, ...]
    combinations: tuple[Combination, ...]
    masses: Mapping[int, float]
    volume_limit: float
    small_loads: float = 0.0
    plan: Plan | None = None  # that it was generated from, if any
    plan_fault: str = ""
    is_edited: bool = False  # whether Learn has changed its supports, loads or masses since
    has_own_volume: bool = False  # the same, of its volume limit
    has_members: bool = False  # whether its bars are someone's truss, and not a ground structure
    case: int = 0  # the index of the selected load
    notes: tuple[str, ...] = ()  # about the edit that made it
    resized_from: "Statement | None" = field(default=None, repr=False)  # so that a size on the way loses nothing
    _opened: "Statement | None" = field(default=None, repr=False)
    # Edits hand this on, because the check of stability is slow on a large truss.
    _stable_trusses: WeakKeyDictionary[Restraints, Truss] = field(default_factory=WeakKeyDictionary, repr=False)
    _problem_id: object = field(default_factory=object, init=False, repr=False)  # `replace` renews it; `copy` does not

    @classmethod
    def of(cls, source: Source, problem: Problem) -> "Statement":
        return cls(source, problem, **_parts(problem))

    def changed(self, **fields: Any) -> "Statement":
        """The next statement, after an edit of these fields."""
        if fields.keys() & {"restraints", "loads", "masses"}:
            fields["is_edited"] = True
        if fields.get("volume_limit", self.volume_limit) != self.volume_limit:
            fields["has_own_volume"] = True
        fields["case"] = min(fields.get("case", self.case), max(len(fields.get("loads", self.loads)) - 1, 0))
        return replace(self, **fields, notes=(), resized_from=None, _opened=self.opened)

    def annotated(self, **fields: Any) -> "Statement":
        """With another `source`, `case`, `notes` or `resized_from`. The problem is the same, and keeps its checks."""
        other = copy(self)
        vars(other).update(fields, _opened=self.opened)
        return other

    def has_same_problem(self, other: object) -> bool:
        """Whether no edit lies between the two, but at most a selection."""
        return isinstance(other, Statement) and self._problem_id is other._problem_id

    def with_supports(self, supports: Supports) -> "Statement":
        return self.changed(restraints=restraints_on(self.ground, supports))

    def with_loads(self, index: int, *loads: Load) -> "Statement":
        """With these in place of the load at the index, which is selected. The index after the last appends them."""
        return self.changed(loads=(*self.loads[:index], *loads, *self.loads[index + 1 :]), case=index)

    def with_problem(self, problem: Problem, case: int) -> "Statement":
        return self.changed(**_parts(problem), plan_fault="", has_own_volume=True, case=case)

    @property
    def example(self) -> str:
        return self.source.example

    @property
    def remarks(self) -> list[str]:
        return [*self.warnings, *self.notes]

    @property
    def memory(self) -> tuple[object, int]:
        return self.restraints, len(self.ground.bars)

    @property
    def statement(self) -> "Statement":
        """Itself, for programs that read `model.draft.statement`."""
        return self

    @property
    def opened(self) -> "Statement":
        """Before Learn's clicks and sliders: a link holds only what differs from this."""
        return self._opened or self

    @property
    def origin(self) -> Problem:
        """The problem as it was opened. If that was incomplete, one of its size."""
        return self.opened.validation.problem or self.opened.base

    @cached_property
    def present_plan(self) -> Plan:
        return plan_of(self)

    @property
    def ground(self) -> Truss:
        """Its nodes and bars. The supports that count are those of `restraints`."""
        return self.base.truss

    @property
    def supports(self) -> dict[int, Hold]:
        return self.restraints.supports

    @property
    def load_cases(self) -> list[LoadCase]:
        return [load.case for load in self.loads]

    @property
    def load(self) -> Load | None:
        """The selected one."""
        return self.loads[self.case] if self.loads else None

    @property
    def values(self) -> dict[str, Any]:
        """What the model's parameters show of it. A load that is no ellipse has semi-axes of 0."""
        ellipse = self.load and self.load.ellipse
        return {
            **self.source._asdict(),
            "case": self.case,
            **{name: getattr(ellipse, part) if ellipse else 0.0 for name, part in ELLIPSE.items()},
            "volume_limit": self.volume_limit,
            "small_loads": self.small_loads,
            "added_mass": float(f"{sum(self.masses.values()):.12g}"),
        }

    @cached_property
    def validation(self) -> Validation:
        with collect_warnings() as notes:
            try:
                added = len(self.loads) * int(np.sum(~self.restraints.fixed)) if self.small_loads else 0
                require_servable(problem := self._build(), axes_added=added)
            except SapgError as error:
                return Validation(None, error.with_traceback(None), [])
        return Validation(problem, None, notes)

    @property
    def fault(self) -> SapgError | None:
        return self.validation.fault

    @property
    def is_complete(self) -> bool:
        return self.fault is None

    @property
    def edited(self) -> Problem:
        """The problem with the clicks and sliders applied, but no small loads. Raises while there is a fault."""
        if self.validation.problem is None:
            raise InputError(str(self.fault))
        return self.validation.problem

    @property
    def warnings(self) -> list[str]:
        """A load or a mass along a line is meant to reach the supports at its ends."""
        if not (plan := self.plan):
            return list(self.validation.notes)
        masses = plan.masses + plan.loads if plan.has_dead_mass else plan.masses
        along_lines: dict[str, Any] = {LOAD_ON_A_SUPPORT: plan.loads, MASS_ON_A_PIN: masses}
        meant = tuple(start for start, items in along_lines.items() if any(item.end for item in items))
        return [note for note in self.validation.notes if not note.startswith(meant)]

    @cached_property
    def motion(self) -> Floats | None:
        """(nodes, dimension): how its members would move, if they are a mechanism on the supports so far."""
        try:
            with collect_warnings():
                self._stable_truss()
        except SapgError as error:
            return getattr(error, "motion", None)
        return None

    def problem(self) -> Problem:
        """What is solved. It is not kept here: with small loads, a hundred steps of undo would fill the memory."""
        with collect_warnings():
            if not self.small_loads:
                return self.edited
            return adapter_of(self.edited).varied({"small_loads": self.small_loads})

    def uniform_areas(self) -> Floats:
        lengths = self.ground.lengths
        return np.full(len(lengths), self.volume_limit / lengths.sum())

    def typical_area(self) -> float:
        """Of a main bar in a good design."""
        return self.volume_limit / (3 * float(np.ptp(self.ground.nodes, axis=0).max()))

    def _stable_truss(self) -> Truss:
        """The ground on these supports. Raises if that is a mechanism."""
        ground, restraints = self.ground, self.restraints
        if restraints is ground.restraints:
            return ground
        if restraints not in self._stable_trusses:
            self._stable_trusses[restraints] = Truss(
                ground.nodes,
                ground.bars,
                supports=self.supports,
                youngs_modulus=ground.youngs_modulus,
                labels=ground.labels,
            )
        return self._stable_trusses[restraints]

    def _build(self) -> Problem:
        if self.plan_fault:
            raise InputError(self.plan_fault)
        missing = {"supports": not self.supports, "a load": not (self.loads or self.masses)}
        if any(missing.values()):
            wanted = " and ".join(name for name, absent in missing.items() if absent)
            raise InputError(f"The truss still needs {wanted}. Choose a tool above the truss, and click a node.")
        loads: dict[str, Any] = {
            "load_cases": self.load_cases,
            "combinations": still_combined(self.combinations, self.load_cases),
            "masses": self.masses,
            "goal": "frequency"
            if self.masses and not (self.loads and self.given.goal == "compliance")
            else "compliance",
        }
        if (checks := self.base.checks) and isinstance(checks.displacement, PartOfSpan):  # L follows the supports
            loads["checks"] = replace(checks, displacement=f"L/{checks.displacement.divisor:g}")
        return self.base.replace(truss=self._stable_truss(), volume_limit=self.volume_limit, **loads)


def restraints_on(truss: Truss, supports: Supports) -> Restraints:
    return Restraints(supports, truss.labels, truss.dimension)


def _parts(problem: Problem) -> dict[str, Any]:
    """The fields of a statement that a complete problem settles."""
    require_servable(problem)
    return {
        "base": problem,
        "restraints": problem.truss.restraints,
        "loads": tuple(map(Load.of, problem.load_cases)),
        "combinations": problem.combinations,
        "masses": problem.masses,
        "volume_limit": require_volume(problem),
    }
