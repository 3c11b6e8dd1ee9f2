"""What a run returns."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..arrays import Floats
from ..markup import html_card
from ..optimize import History, Method, Status
from .adapter import adapter_of
from .profile import relative_gap
from .registry import is_built_in, name_of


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
        if self.status is Status.FAILED or (
            self.status is Status.DIVERGED and self.note and not is_built_in(self.method)
        ):
            return self.note
        if self.status in (Status.ITERATION_LIMIT, Status.TIME_LIMIT) and self._needs_atol:
            return (
                "The run reached its limit with f about 0, where no relative gap can be proven. "
                f"Give atol: f is proven to be within {self.objective - self.lower_bound:.2g} of its minimum."
            )
        if self.status is Status.STALLED and not self.limits.keys() & {"tol", "atol"}:
            return f"The method has gone as far as rounding lets it. {self.note}".strip()
        return f"{self.status.explanation} {self.note}".strip()

    @property
    def _needs_atol(self) -> bool:
        """Whether only a relative gap was asked for, and f has fallen to about 0, with the bound below that."""
        first = abs(self.history[0].objective) if len(self.history) else 1.0
        is_about_zero = -1e-12 * first <= self.objective <= 1e-4 * first and -math.inf < self.lower_bound <= 0
        return is_about_zero and "tol" in self.limits and "atol" not in self.limits

    @property
    def areas(self) -> Floats:
        """x, by its name for a truss."""
        return self.x

    @property
    def mass(self) -> float | None:
        """Of a truss whose problem has a density."""
        return self._figure("mass")

    @property
    def gap(self) -> float:
        """objective / lower_bound − 1: no design is better than this one by more."""
        return relative_gap(self.objective, self.lower_bound)

    @property
    def frequency(self) -> float | None:
        """The design's first, in Hz, if that was the goal."""
        return self._figure("frequency")

    @property
    def frequency_bound(self) -> float | None:
        """No design has a higher one."""
        return self._figure("frequency_bound")

    def _figure(self, name: str) -> float | None:
        return adapter_of(self.problem).figures(self).get(name)

    def summary(self) -> dict[str, Any]:
        """The figures of the run, as plain values."""
        names = ("objective", "lower_bound", "gap", "iterations", "evaluations", "factorizations", "seconds")
        of_the_goal = adapter_of(self.problem).figure_names
        return {name: getattr(self, name) for name in (*names, *of_the_goal)} | {"status": str(self.status)}

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("method", name_of(self.method)),
            *adapter_of(self.problem).rows(self),
            ("iterations", f"{self.iterations:,} in {self.seconds:.3g} s"),
            *([("evaluations", f"{self.evaluations:,}")] if self.evaluations else []),
            ("status", f"{self.status}. {self.message}"),
        ]

    def __str__(self) -> str:
        return "\n".join(f"{name:<12} {value}" for name, value in self._rows())

    def _repr_html_(self) -> str:
        return html_card(self._rows(), self.problem.to_svg(self.x) if hasattr(self.problem, "to_svg") else "")
