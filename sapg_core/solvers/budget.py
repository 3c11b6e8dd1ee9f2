"""The volume that a problem has to spend, and its division among the bars."""

import numpy as np

from ..arrays import Floats
from ..optimize import VolumeSet
from ..truss import Problem, require_volume

_ROUNDING = 1e-12  # of a limit


class Budget:
    """What the solvers know of a truss whatever its goal."""

    may_leave_unused = False  # whether more material can do harm

    def __init__(self, problem: Problem) -> None:
        self.problem, self.stiffness = problem, problem.truss.stiffness
        self.feasible = VolumeSet(problem.truss.lengths, require_volume(problem), problem.min_area)
        self.factorizations = 0

    @property
    def plain_start(self) -> Floats:
        return self.problem.uniform_areas()

    def contains(self, areas: Floats) -> bool:
        """Up to rounding. It is quicker than projecting."""
        feasible = self.feasible
        is_thick_enough = areas.min() >= feasible.min_area * (1 - _ROUNDING)
        return bool(is_thick_enough and areas @ feasible.lengths <= feasible.volume_limit * (1 + _ROUNDING))

    def areas_of(self, shares: Floats) -> Floats:
        """The design that divides the spare volume in proportion to these shares."""
        feasible = self.feasible
        used = shares[: len(feasible.lengths)]
        return feasible.min_area + used * (feasible.spare_volume / shares.sum()) / feasible.lengths

    def shares_of(self, areas: Floats) -> Floats:
        """Each bar's part of the volume that a design has above min_area; by length if it has none.

        Where more material can do harm, a last share is the volume that is left unused.
        """
        feasible = self.feasible
        shares = feasible.lengths * np.maximum(areas - feasible.min_area, 0)
        if self.may_leave_unused:
            shares = np.append(shares, max(feasible.spare_volume - shares.sum(), 0))
        if not shares.any():
            shares[: len(areas)] = feasible.lengths
        return shares / shares.sum()
