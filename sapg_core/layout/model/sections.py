"""The sections that a search may use, and a smooth family that approximates them."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices
from ...truss import ROUND, Catalogue, Checks, Sections, Tube

_POWERS = (1.5, 3.0)  # of the area, that the inertias of real ranges follow
_ROUNDING = 1e-12  # so that a smallest area which is that of a section admits that section


class SectionFamily(NamedTuple):
    """Sections of any area A, with I = coefficient · A^power."""

    coefficient: float
    power: float
    torsion: float  # J / I
    curve: float

    def sections(self, areas: Floats) -> Sections:
        """They have no wall, since no area would mend one that is too thin."""
        inertias = self.coefficient * areas**self.power
        return Sections.plain(areas, inertias, self.torsion * inertias, self.curve)


def family_of(checks: Checks) -> SectionFamily:
    """A catalogue is fitted by those of its sections that no lighter one beats."""
    if not checks.catalogue:
        tube = checks.shape if isinstance(checks.shape, Tube) else ROUND
        return SectionFamily(tube.efficiency, 2.0, 2.0, tube.section(1.0).curve)
    listed = checks.catalogue.figures
    best = listed.at(np.flatnonzero(listed.inertia >= np.maximum.accumulate(listed.inertia)))
    areas, inertias = np.log(best.area), np.log(best.inertia)
    power = float(np.clip(np.polyfit(areas, inertias, 1)[0], *_POWERS)) if np.ptp(areas) > 1 else 2.0
    coefficient = float(np.exp(np.median(inertias - power * areas)))
    torsion, curve = float(np.median(best.torsion / best.inertia)), float(np.median(best.curve))
    return SectionFamily(coefficient, power, torsion, curve)


def usable(catalogue: Catalogue, smallest: float) -> Indices:
    """The places of the sections that are large enough; or of the largest, if none is."""
    places = np.flatnonzero(catalogue.areas >= smallest * (1 - _ROUNDING))
    return places if len(places) else np.array([len(catalogue.areas) - 1])
