"""What a run returns."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays import Floats
from .problem import Method
from .status import Status

if TYPE_CHECKING:
    import pandas as pd


class Record(NamedTuple):
    """One iteration of a history."""

    iteration: int
    seconds: float
    objective: float
    lower_bound: float
    mu: float
    step: float
    smallest_y: float  # the least entry of the point where the gradient is taken
    eigenvalues: tuple[float, ...]  # the top few, if f is a largest eigenvalue
    x: Floats | None = None
    z: Floats | None = None


class History(tuple[Record, ...]):
    """The recorded iterations, in order."""

    def column(self, name: str) -> Floats:
        """One field of every record, as an array: `history.column("objective")`."""
        return np.array([getattr(record, name) for record in self])

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd  # slow to import, and not needed to solve

        return pd.DataFrame(self, columns=Record._fields).drop(columns=["x", "z"])


def relative_gap(objective: float, lower_bound: float) -> float:
    return objective / lower_bound - 1 if lower_bound > 0 else math.inf


@dataclass(frozen=True, eq=False)
class Result:
    """A feasible point, with lower_bound ≤ min f ≤ objective. Without a certificate the bound is −∞."""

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
    def gap(self) -> float:
        """objective / lower_bound − 1: no design is better than this one by more."""
        return relative_gap(self.objective, self.lower_bound)

    def summary(self) -> dict[str, Any]:
        """The figures of the run, as plain values."""
        names = ("objective", "lower_bound", "gap", "iterations", "factorizations", "seconds")
        return {name: getattr(self, name) for name in names} | {"status": str(self.status)}

    def _rows(self) -> list[tuple[str, str]]:
        proven = [("lower bound", f"{self.lower_bound:.7g}"), ("gap", f"{self.gap:.2e}")]
        return [
            ("method", self.method.name),
            ("objective", f"{self.objective:.7g}"),
            *(proven if self.certificate is not None else []),
            ("iterations", f"{self.iterations:,} in {self.seconds:.3g} s"),
            ("status", f"{self.status}. {self.status.explanation}"),
        ]

    def __str__(self) -> str:
        return "\n".join(f"{name:<12} {value}" for name, value in self._rows())

    def _repr_html_(self) -> str:
        return html_card(self._rows(), self.problem.to_svg(self.x) if hasattr(self.problem, "to_svg") else "")


def html_card(rows: Sequence[tuple[str, str]], svg: str) -> str:
    """A picture beside a table of facts, for a notebook cell."""
    cells = "".join(
        f'<tr><th>{html.escape(name)}</th><td style="text-align:left">{html.escape(value)}</td></tr>'
        for name, value in rows
    )
    picture = f'<div style="width:360px">{svg}</div>' if svg else ""
    return (
        '<div style="display:flex;flex-wrap:wrap;gap:1.5em;align-items:center">'
        f'{picture}<table style="max-width:34em">{cells}</table></div>'
    )
