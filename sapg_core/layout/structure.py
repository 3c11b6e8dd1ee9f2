"""What `simplify` and `design` both give: a truss that stands by itself."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..analysis import Analysis
from ..arrays import Floats
from ..markup import html_card
from ..truss import Problem, crossing_pairs


@dataclass(frozen=True, eq=False, repr=False)
class Structure:
    problem: Problem  # an ordinary one: its bars are the members, and its areas the design

    @property
    def areas(self) -> Floats:
        assert self.problem.areas is not None
        return self.problem.areas

    @cached_property
    def analysis(self) -> Analysis:
        """From scratch, with none of the search's own mechanics."""
        return Analysis(self.problem, self.areas)

    @property
    def members(self) -> int:
        return len(self.areas)

    @property
    def volume(self) -> float:
        return float(self.areas @ self.problem.truss.lengths)

    @property
    def mass(self) -> float | None:
        return self.problem.mass(self.areas)

    @property
    def crossings(self) -> int:
        """Of two members, without a joint."""
        return len(crossing_pairs(self.problem.truss.nodes, self.problem.truss.bars))

    def summary(self) -> dict[str, Any]:
        """Its figures, as plain values."""
        return {name: getattr(self, name) for name in ("members", "crossings", "volume", "mass")}

    def rows(self) -> list[tuple[str, str]]:
        """The same, as names and texts."""
        mass = [] if self.mass is None else [("mass", self.problem.units.text("mass", self.mass, 6))]
        crossings = "1 crossing" if self.crossings == 1 else f"{self.crossings:,} crossings"
        members = f"{self.members:,}, with {crossings} without a joint"
        return [("members", members), ("volume", self.problem.units.text("volume", self.volume, 6)), *mass]

    def __repr__(self) -> str:
        return "\n".join(f"{name:<12} {text}" for name, text in self.rows())

    def _repr_html_(self) -> str:
        return html_card(self.rows(), self.problem.to_svg())


def as_it_is(problem: Problem, **_: object) -> Structure:
    """With its verdict worked out. It takes a search's other arguments, so that it can run as one does."""
    structure = Structure(problem)
    structure.analysis.verdict  # noqa: B018
    return structure
