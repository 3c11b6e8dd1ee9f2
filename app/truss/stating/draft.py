"""The one value that the dashboard edits. Sliders, undo, links and runs all derive from it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sapg_core import Problem, example
from sapg_core.truss import cantilever
from sapg_core.units import IMPLIED_SI

from .describing import plan_of
from .placeholder import placeholder_problem
from .plan import BLANK, Plan
from .planning import statement_of
from .sketch import has_members
from .statement import Load, Statement

ELLIPSE = {"ellipse_a": "a", "ellipse_b": "b", "tilt": "tilt"}  # the sliders' names for an Ellipse's fields


class Source(NamedTuple):
    """Where a problem comes from. The grid's size is remembered while another problem is open."""

    example: str
    grid_columns: int
    grid_rows: int
    grid_reach: float

    def problem(self) -> Problem:
        if self.example == "drawn":
            return placeholder_problem(
                np.array(BLANK.rings[0], dtype=float), np.array([[0, 1], [0, 2], [0, 3]])
            ).replace(name="Drawn")
        if self.example == "grid":
            return cantilever(self.grid_columns, self.grid_rows, self.grid_reach).replace(units=IMPLIED_SI)
        return example(self.example)


@dataclass(frozen=True, eq=False)
class Draft:
    """A statement, with where it came from and which load case is selected."""

    source: Source
    statement: Statement
    opened: Statement  # before Learn's clicks and sliders: a link holds only what differs from this
    case: int = 0
    notes: tuple[str, ...] = ()  # about the edit that made it
    resized_from: "Draft | None" = field(default=None, repr=False)  # so that a size on the way loses nothing

    @classmethod
    def of(cls, source: Source, given: Problem, plan: Plan | None = None) -> "Draft":
        opened = statement_of(plan, given) if plan else Statement.of(given)
        if not plan and source.example == "own":
            opened = replace(opened, has_members=has_members(given))
        return cls(source, opened, opened)

    @property
    def given(self) -> Problem:
        return self.statement.given

    @property
    def plan(self) -> Plan | None:
        return self.statement.plan

    @cached_property
    def present_plan(self) -> Plan:
        return plan_of(self.statement)

    def restated(self, statement: Statement, case: int | None = None) -> "Draft":
        case = min(self.case if case is None else case, max(len(statement.loads) - 1, 0))
        return replace(self, statement=statement, case=case, notes=(), resized_from=None)

    def changed(self, **fields: Any) -> "Draft":
        """With other fields in its statement."""
        if fields.keys() & {"frame", "loads", "masses"}:
            fields["is_edited"] = True
        if fields.get("volume_limit", self.statement.volume_limit) != self.statement.volume_limit:
            fields["has_own_volume"] = True
        return self.restated(replace(self.statement, **fields))

    @property
    def origin(self) -> Problem:
        """The problem as it was opened. If that was incomplete, one of its size."""
        return self.opened.validation.problem or self.opened.base

    @property
    def edited(self) -> Problem:
        """The problem with the clicks and sliders applied, but no small loads. Raises while it is incomplete."""
        return self.statement.stated

    @property
    def is_complete(self) -> bool:
        return self.statement.validation.fault is None

    @property
    def load(self) -> Load | None:
        """The selected one."""
        return self.statement.loads[self.case] if self.statement.loads else None

    @property
    def values(self) -> dict[str, Any]:
        """What the model's parameters show of it. A load that is no ellipse has semi-axes of 0."""
        ellipse = self.load and self.load.ellipse
        return {
            **self.source._asdict(),
            "case": self.case,
            **{name: getattr(ellipse, part) if ellipse else 0.0 for name, part in ELLIPSE.items()},
            "volume_limit": self.statement.volume_limit,
            "small_loads": self.statement.small_loads,
            "added_mass": float(f"{sum(self.statement.masses.values()):.12g}"),
        }
