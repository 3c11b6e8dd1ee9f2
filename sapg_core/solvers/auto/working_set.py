"""What a share of the volume does: it stiffens its bar and, with self-weight, loads the bar's ends."""

import numpy as np

from ...arrays import Floats, Indices
from ..mechanics import Mechanics


class WorkingSet:
    """The bars that Newton's equations are solved for: the `chosen` ones, or all.

    Arrays over shares have an entry for each of those and, with self-weight, a last one for the unused volume.
    """

    def __init__(self, mechanics: Mechanics, chosen: Indices | None = None) -> None:
        self.stiffness, self.weight, self._carries = mechanics.stiffness, mechanics.weight, mechanics.carries
        feasible = mechanics.feasible
        if chosen is None:
            chosen = np.arange(len(feasible.lengths))
        else:
            self.stiffness, self.weight = self.stiffness.part(chosen), self.weight and self.weight.part(chosen)
        self.chosen, self.bars = chosen, slice(len(chosen))
        self.area_per_share = feasible.spare_volume / feasible.lengths[chosen]
        self.stiffness_per_share = mechanics.stiffness_per_area[chosen] * self.area_per_share
        self._all_bars, self._areas_of = len(feasible.lengths), mechanics.areas_of

    def of(self, shares: Floats) -> Floats:
        """From the shares of all bars, those of the chosen ones. They sum to 1 again."""
        shares = np.r_[shares[self.chosen], shares[self._all_bars :]]
        return shares / shares.sum()

    def spread(self, values: Floats) -> Floats:
        """An array over the shares of all bars, with 0 for those that are not chosen."""
        spread = np.append(np.zeros(self._all_bars), values[len(self.chosen) :])
        spread[self.chosen] = values[self.bars]
        return spread

    def areas(self, shares: Floats) -> Floats:
        """The design with these shares. The bars that are not chosen have min_area."""
        return self._areas_of(self.spread(shares))

    def forces(self, shares: Floats, displacements: Floats) -> Floats:
        """With which more of these shares would resist the displacements."""
        return self.stiffness.times(self.stiffness_per_share * shares[self.bars], displacements)

    def loads(self, shares: Floats) -> Floats | float:
        """Which more of these shares would add to P."""
        if not self.weight:
            return 0.0
        return np.outer(self.weight.matrix @ (self.area_per_share * shares[self.bars]), self._carries)

    def strain_energies(self, first: Floats, second: Floats) -> Floats:
        return self.stiffness_per_share * self.stiffness.stretch_products(first, second)

    def gains(self, energies: Floats, weighted: Floats) -> Floats:
        """G: the strain energies, less twice the work of each share's own weight through U W."""
        if not self.weight:
            return energies
        return np.append(energies - 2 * self.area_per_share * (self.weight.by_bars @ (weighted @ self._carries)), 0)
