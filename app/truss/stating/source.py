"""Where a problem comes from."""

from typing import NamedTuple

import numpy as np

from sapg_core import Problem, example
from sapg_core.truss import cantilever
from sapg_core.units import IMPLIED_SI

from .placeholder import placeholder_problem
from .plan import BLANK


class Source(NamedTuple):
    """The grid's size is remembered while another problem is open."""

    example: str
    grid_columns: int = 9
    grid_rows: int = 5
    grid_reach: float = 70.0

    def problem(self) -> Problem:
        if self.example == "drawn":
            corners = np.array(BLANK.rings[0], dtype=float)
            return placeholder_problem(corners, np.array([[0, 1], [0, 2], [0, 3]]), name="Drawn")
        if self.example == "grid":
            return cantilever(self.grid_columns, self.grid_rows, self.grid_reach).replace(units=IMPLIED_SI)
        return example(self.example)
