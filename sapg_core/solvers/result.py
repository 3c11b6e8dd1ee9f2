"""What a run returns."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..arrays import Floats
from ..drawing import html_card
from ..optimize import History, Method, Status
from ..truss import Problem
from ..units import UNITLESS


def relative_gap(objective: float, lower_bound: float) -> float:
    """Against whichever of the two is nearer zero. If zero lies between them, no relative error is proven."""
    if lower_bound > 0:
        return objective / lower_bound - 1
    return lower_bound / objective - 1 if objective < 0 else math.inf


@dataclass(frozen=True, eq=False)
class Result:
    """A feasible point, with lower_bound ≤ min f ≤ objective. Without a proof the bound is −∞."""

    x: Floats = field(repr=False)
    objective: float
    lower_bound: float
    status: Status
    iterations: int
    factorizations: int
    seconds: float
    method: Method
    problem: Any = field(repr=False)
    certificate: Any = field(repr=False)
    history: History = field(repr=False)
    limits: dict[str, float] = field(repr=False)

    @property
    def areas(self) -> Floats:
        """x, by its name for a truss."""
        return self.x

    @property
    def mass(self) -> float | None:
        """Of a truss whose problem has a density."""
        return self.problem.mass(self.x) if isinstance(self.problem, Problem) else None

    @property
    def gap(self) -> float:
        """objective / lower_bound − 1: no design is better than this one by more."""
        return relative_gap(self.objective, self.lower_bound)

    def summary(self) -> dict[str, Any]:
        """The figures of the run, as plain values."""
        names = ("objective", "lower_bound", "gap", "iterations", "factorizations", "seconds")
        return {name: getattr(self, name) for name in names} | {"status": str(self.status)}

    def _rows(self) -> list[tuple[str, str]]:
        units = self.problem.units if isinstance(self.problem, Problem) else UNITLESS
        proven = [("lower bound", units.plain("energy", self.lower_bound)), ("gap", f"{self.gap:.2e}")]
        return [
            ("method", self.method.name),
            ("objective", units.plain("energy", self.objective)),
            *(proven if self.lower_bound > -math.inf else []),
            *([] if self.mass is None else [("mass", units.text("mass", self.mass, 5))]),
            ("iterations", f"{self.iterations:,} in {self.seconds:.3g} s"),
            ("status", f"{self.status}. {self.status.explanation}"),
        ]

    def __str__(self) -> str:
        return "\n".join(f"{name:<12} {value}" for name, value in self._rows())

    def _repr_html_(self) -> str:
        return html_card(self._rows(), self.problem.to_svg(self.x) if hasattr(self.problem, "to_svg") else "")
