"""The one value that the dashboard edits. Sliders, undo, links and runs all derive from it."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sapg_core import Problem, example
from sapg_core.truss import cantilever
from sapg_core.units import IMPLIED_SI

from .statement import Load, Statement

ELLIPSE = {"ellipse_a": "a", "ellipse_b": "b", "tilt": "tilt"}  # the sliders' names for an Ellipse's fields


class Source(NamedTuple):
    """Where a problem comes from. The grid's size is remembered while another problem is open."""

    example: str
    grid_columns: int
    grid_rows: int
    grid_reach: float

    def problem(self) -> Problem:
        if self.example == "grid":
            return cantilever(self.grid_columns, self.grid_rows, self.grid_reach).replace(units=IMPLIED_SI)
        return example(self.example)


@dataclass(frozen=True, eq=False)
class Draft:
    source: Source
    statement: Statement
    case: int = 0  # the selected load case
    notes: tuple[str, ...] = ()  # about the edit that made it
    resized_from: "Draft | None" = field(default=None, repr=False)  # so that a size on the way loses nothing

    def restated(self, statement: Statement, case: int | None = None) -> "Draft":
        last = max(len(statement.loads) - 1, 0)
        return Draft(self.source, statement, min(self.case if case is None else case, last))

    def changed(self, **fields: Any) -> "Draft":
        """With other fields in its statement."""
        return self.restated(replace(self.statement, **fields))

    @property
    def origin(self) -> Problem:
        """The problem as it was opened."""
        return self.statement.origin

    @property
    def edited(self) -> Problem:
        """The problem with the clicks and sliders applied, but no small loads. Raises while it is incomplete."""
        return self.statement.stated

    @property
    def is_complete(self) -> bool:
        return self.statement.verdict.fault is None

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
        }
