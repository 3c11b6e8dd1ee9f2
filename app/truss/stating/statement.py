"""A problem as a visitor has stated it so far. It is immutable, and may be incomplete."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sapg_core import Combination, InputError, LoadCase, Problem, SapgError, Truss
from sapg_core.arrays import Flags, Floats
from sapg_core.errors import collect_warnings
from sapg_core.running import adapter_of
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
from .plan import Plan


@dataclass(frozen=True, eq=False)
class Frame:
    """The nodes and bars of `ground`, on supports of its own, which need not hold them yet."""

    ground: Truss
    restraints: Restraints

    def on(self, supports: Supports) -> "Frame":
        return Frame(self.ground, Restraints(supports, self.ground.labels, self.ground.dimension))

    @property
    def fixed(self) -> Flags:
        return self.restraints.fixed

    @property
    def supports(self) -> dict[int, Hold]:
        return self.restraints.supports

    @cached_property
    def truss(self) -> Truss:
        """Raises unless it is stable. That check is slow on a large truss, so moving a slider keeps the frame."""
        ground = self.ground
        if self.restraints is ground.restraints:
            return ground
        return Truss(
            ground.nodes,
            ground.bars,
            supports=self.supports,
            youngs_modulus=ground.youngs_modulus,
            labels=ground.labels,
        )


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
    """The one account of the problem. It may lack supports or loads, or be a mechanism: `validation` then says so."""

    given: Problem  # the example or the upload, which supplies whatever its plan leaves open
    base: Problem  # on its nodes and bars, with what no click edits, such as the material
    frame: Frame
    loads: tuple[Load, ...]
    volume_limit: float
    small_loads: float = 0.0
    fault: str = ""  # of the plan that it was made from
    combinations: tuple[Combination, ...] = ()
    masses: Mapping[int, float] = field(default_factory=dict)
    plan: Plan | None = None  # that it was made from, if any
    is_edited: bool = False  # whether Learn has changed its supports, loads or masses since
    has_own_volume: bool = False  # the same, of its volume limit
    has_members: bool = False  # whether its bars are someone's truss, and not a ground structure

    @classmethod
    def of(cls, problem: Problem) -> "Statement":
        require_servable(problem)
        frame = Frame(problem.truss, problem.truss.restraints)
        loads = tuple(map(Load.of, problem.load_cases))
        return cls(
            problem,
            problem,
            frame,
            loads,
            require_volume(problem),
            combinations=problem.combinations,
            masses=problem.masses,
        )

    def with_loads(self, index: int, *loads: Load) -> "Statement":
        """With these in place of the load at the index. The index after the last appends them."""
        return replace(self, loads=(*self.loads[:index], *loads, *self.loads[index + 1 :]), is_edited=True)

    @property
    def load_cases(self) -> list[LoadCase]:
        return [load.case for load in self.loads]

    @cached_property
    def validation(self) -> Validation:
        with collect_warnings() as notes:
            try:
                added = len(self.loads) * int(np.sum(~self.frame.fixed)) if self.small_loads else 0
                require_servable(problem := self._build(), axes_added=added)
            except SapgError as error:
                return Validation(None, error.with_traceback(None), [])
        return Validation(problem, None, notes)

    @property
    def stated(self) -> Problem:
        """The problem without its small loads. Raises while there is a fault."""
        if self.validation.problem is None:
            raise InputError(str(self.validation.fault))
        return self.validation.problem

    @property
    def warnings(self) -> list[str]:
        """A load or a mass along a line is meant to reach the supports at its ends."""
        plan = self.plan
        along_lines: dict[str, Any] = {}
        if plan:
            masses = plan.masses + plan.loads if plan.has_dead_mass else plan.masses
            along_lines = {LOAD_ON_A_SUPPORT: plan.loads, MASS_ON_A_PIN: masses}
        meant = tuple(start for start, items in along_lines.items() if any(item.end for item in items))
        return [note for note in self.validation.notes if not note.startswith(meant)]

    @cached_property
    def motion(self) -> Floats | None:
        """(nodes, dimension): how its members would move, if they are a mechanism on the supports so far."""
        try:
            with collect_warnings():
                self.frame.truss  # noqa: B018
        except SapgError as error:
            return getattr(error, "motion", None)
        return None

    def problem(self) -> Problem:
        """What is solved. It is not kept here: with small loads, a hundred steps of undo would fill the memory."""
        with collect_warnings():
            return (
                adapter_of(self.stated).varied({"small_loads": self.small_loads}) if self.small_loads else self.stated
            )

    def uniform_areas(self) -> Floats:
        lengths = self.frame.ground.lengths
        return np.full(len(lengths), self.volume_limit / lengths.sum())

    def typical_area(self) -> float:
        """Of a main bar in a good design."""
        return self.volume_limit / (3 * float(np.ptp(self.frame.ground.nodes, axis=0).max()))

    def _build(self) -> Problem:
        if self.fault:
            raise InputError(self.fault)
        missing = {"supports": not self.frame.supports, "a load": not (self.loads or self.masses)}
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
        return self.base.replace(truss=self.frame.truss, volume_limit=self.volume_limit, **loads)
