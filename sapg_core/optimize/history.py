"""What is recorded of a run's iterations."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Floats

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
    evaluations: int = 0  # the method's calls of `smoothed` so far


class History(tuple[Record, ...]):
    """The recorded iterations, in order."""

    def column(self, name: str) -> Floats:
        """One field of every record, as an array: `history.column("objective")`."""
        return np.array([getattr(record, name) for record in self])

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd  # slow to import, and not needed to solve

        return pd.DataFrame(self, columns=Record._fields).drop(columns=["x", "z"])
