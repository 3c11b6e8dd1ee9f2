"""What a share of the volume does: it stiffens its bar and, with self-weight, loads the bar's ends."""

import numpy as np

from ...arrays import Floats
from ..mechanics import Mechanics


class Material:
    """Arrays over shares have an entry for each bar and, with self-weight, a last one for the unused volume."""

    def __init__(self, mechanics: Mechanics) -> None:
        feasible = mechanics.feasible
        self._stiffness, self._weight, self._carries = mechanics.stiffness, mechanics.weight, mechanics.carries
        self.bars = slice(len(feasible.lengths))
        self.area_per_share = feasible.spare_volume / feasible.lengths
        self.stiffness_per_share = mechanics.stiffness_per_area * feasible.spare_volume / feasible.lengths

    def forces(self, shares: Floats, displacements: Floats) -> Floats:
        """With which more of these shares would resist the displacements."""
        return self._stiffness.times(self.stiffness_per_share * shares[self.bars], displacements)

    def loads(self, shares: Floats) -> Floats | float:
        """Which more of these shares would add to P."""
        if not self._weight:
            return 0.0
        return np.outer(self._weight.matrix @ (self.area_per_share * shares[self.bars]), self._carries)

    def strain_energies(self, first: Floats, second: Floats) -> Floats:
        return self.stiffness_per_share * self._stiffness.stretch_products(first, second)

    def gains(self, energies: Floats, weighted: Floats) -> Floats:
        """G: the strain energies, less twice the work of each share's own weight through U W."""
        if not self._weight:
            return energies
        return np.append(energies - 2 * self.area_per_share * (self._weight.by_bars @ (weighted @ self._carries)), 0)
