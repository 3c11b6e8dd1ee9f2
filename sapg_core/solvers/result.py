"""What a run returns."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..arrays import Floats
from ..drawing import html_card
from ..linalg import hertz
from ..optimize import History, Method, Status
from ..truss import Problem
from ..units import UNITLESS
from .supervision import name_of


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
    evaluations: int = 0  # the method's calls of `smoothed`. Those for the record or the proof count nowhere.
    note: str = ""  # what went wrong, if anything did

    @property
    def message(self) -> str:
        """How the run ended, and what to do about it."""
        if self.status is Status.FAILED:
            return self.note
        return f"{self.status.explanation} {self.note}".strip()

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

    @property
    def frequency(self) -> float | None:
        """The design's first, in Hz, if that was the goal."""
        return hertz(self.objective) if self._is_of_frequency else None

    @property
    def frequency_bound(self) -> float | None:
        """No design has a higher one."""
        return hertz(self.lower_bound) if self._is_of_frequency else None

    @property
    def _is_of_frequency(self) -> bool:
        return isinstance(self.problem, Problem) and self.problem.goal == "frequency"

    def summary(self) -> dict[str, Any]:
        """The figures of the run, as plain values."""
        names = ("objective", "lower_bound", "gap", "iterations", "evaluations", "factorizations", "seconds")
        of_the_goal = ("frequency", "frequency_bound") if self._is_of_frequency else ()
        return {name: getattr(self, name) for name in (*names, *of_the_goal)} | {"status": str(self.status)}

    def _rows(self) -> list[tuple[str, str]]:
        units = self.problem.units if isinstance(self.problem, Problem) else UNITLESS
        found = ("objective", units.plain("energy", self.objective))
        proven = [("lower bound", units.plain("energy", self.lower_bound)), ("gap", f"{self.gap:.2e}")]
        if self._is_of_frequency:
            found = ("frequency", f"{self.frequency:.7g} Hz")
            proven = [("upper bound", f"{self.frequency_bound:.7g} Hz"), ("gap", f"{self.gap:.2e}, on 1 / ω²")]
        return [
            ("method", name_of(self.method)),
            found,
            *(proven if self.lower_bound > -math.inf else []),
            *([] if self.mass is None else [("mass", units.text("mass", self.mass, 5))]),
            ("iterations", f"{self.iterations:,} in {self.seconds:.3g} s"),
            *([("evaluations", f"{self.evaluations:,}")] if self.evaluations else []),
            ("status", f"{self.status}. {self.message}"),
        ]

    def __str__(self) -> str:
        return "\n".join(f"{name:<12} {value}" for name, value in self._rows())

    def _repr_html_(self) -> str:
        return html_card(self._rows(), self.problem.to_svg(self.x) if hasattr(self.problem, "to_svg") else "")
