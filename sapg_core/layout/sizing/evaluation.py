"""The constraints of a layout with given sections, by the search's own mechanics."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...analysis import NO_FORCE, Demands
from ...arrays import Floats
from ...truss import Members, Sections
from ..model import Statics
from .modes import Modes, SwayShape, buckling_modes, sways, upright_offsets
from .second_order import Added, added, roughly_added
from .vibration import Vibrations, vibrations

MARGIN = 1 + 1e-6  # so that the analysis which has the last word agrees
_GROWTH_NEAR_A_LIMIT = 1.1  # of the stiffness, for each try, of a truss that is about to give way
_MOST_MOVEMENTS = 4  # that are watched at once
_MOST_OWN_MASS = 0.8  # of a mode's utilisation, that is taken as beyond the reach of thicker members
_MOST_GROWTH = 2.0  # that is asked for at once, since a mode's energy is far from linear in the areas
_STRUT_FROM = NO_FORCE / 10  # of the largest force: lower than in the analysis, so that the search misses no strut
_MOST_MODES, _CLOSE_MODES = 6, 0.7  # of buckling, that are mended at once: how many, and from what share of the worst
STEP = 1e-5  # of a finite difference


class Targets(NamedTuple):
    """What the search sizes for. They are raised if the analysis finds more than the search has."""

    displacement: float | None
    buckling: float = 1.3  # the least factor on the loads for buckling as a whole. Nearer, braces' forces grow fast.
    sway: float = 1.005  # the same, out of the plane
    frequency: float = MARGIN  # a factor on each limit
    added: Floats | float = 0.0  # (2, members): the least that the deformed shape adds to tension and compression


class StiffnessConstraint(NamedTuple):
    """On a displacement, or on a mode of buckling or vibration. Its utilisation is Σ parts, each as 1 / area."""

    utilisation: float
    parts: Floats
    is_sway: bool = False  # then it is the members' stiffness in bending that counts


class Evaluation:
    """A `rough` one leaves out the buckling of the whole, and takes the deformed shape by a rule of thumb.

    One that is `like` another, of nearly the same sections, takes over what the deformed shape adds.
    """

    def __init__(
        self,
        statics: Statics,
        sections: Sections,
        targets: Targets,
        *,
        rough: bool = False,
        like: "Evaluation | None" = None,
    ) -> None:
        if like and like.added.strained is None:
            self.added = like.added
        self.statics, self.targets, self.checks = statics, targets, statics.spec.checks
        self.members = Members(statics.lengths, sections, statics.materials)
        self.response = statics.respond(sections.area)
        self._is_thorough = not (rough or self.checks.is_linear)
        self.linear = statics.spec.extremes(self.response.forces * MARGIN)

    @cached_property
    def demands(self) -> Demands:
        tension, compression = self.linear + np.maximum(self.added.forces, self.targets.added)
        return Demands(tension, compression, self.linear[1] > _STRUT_FROM * self.linear.max())

    @cached_property
    def added(self) -> Added:
        if self.checks.is_linear:
            return Added(np.zeros(self.linear.shape), np.zeros(()))
        if not self._is_thorough:
            return roughly_added(self.statics, self.linear)
        if found := added(self.statics, self.response, self.checks.safety):
            return found
        rough = roughly_added(self.statics, self.linear)  # it has buckled, and that is mended first
        return rough if self._buckling else rough._replace(strained=self.response.areas * self.statics.lengths)

    @cached_property
    def movements(self) -> Floats:
        """(nodes × axes, columns), over what the limit leaves to linear theory."""
        moved, limit = self.statics.scatter(self.response.displacements), self.targets.displacement or math.inf
        left = np.maximum(limit - self.added.movements, limit / 2)
        return (moved.reshape(len(moved), -1) * (MARGIN / left)).T

    @cached_property
    def violated(self) -> list[StiffnessConstraint]:
        """The checks of the whole truss that fail."""
        if not self._is_thorough:
            return self.too_soft()
        found = self.too_soft() + self._buckling
        if not self._buckling and (parts := self.added.strained) is not None:
            found.append(StiffnessConstraint(_GROWTH_NEAR_A_LIMIT, _GROWTH_NEAR_A_LIMIT * parts / parts.sum()))
        return found + [self._swaying(sway) for sway in self.sways(near=1.0)]

    def nearly_active(self, above: float) -> list[StiffnessConstraint]:
        """The checks of the whole truss whose utilisation is about that high, or higher."""
        found = self.too_soft(above, _MOST_MOVEMENTS)
        if self._is_thorough:
            found += self._buckled(above) + [self._swaying(sway) for sway in self.sways(near=above)]
        return found

    def buckling_modes(self, above: float, within: float) -> Modes:
        return buckling_modes(self.statics, self.response, self.targets.buckling * self.checks.safety, above, within)

    def sways(self, near: float) -> list[SwayShape]:
        _, compression, is_strut = self.demands
        raised = np.divide(compression, self.linear[1], out=np.ones(len(is_strut)), where=is_strut)
        return sways(self.statics, self.response, self.members, raised, self.targets.sway * self.checks.safety, near)

    def sway_slopes(self, sway: SwayShape) -> tuple[float, Floats]:
        """Its energy, and the slopes of that by the logarithm of each area."""
        offsets, sections = upright_offsets(self.statics), self.members.sections
        step, power = STEP, self.statics.spec.family.power
        grown = sections._replace(
            area=sections.area * (1 + step),
            sway_inertia=sections.sway_inertia * (1 + power * step),
            torsion=sections.torsion * (1 + power * step),
        )
        energies = sway.energies(self.members, self.checks, offsets)
        more = sway.energies(self.members._replace(sections=grown), self.checks, offsets)
        return float(energies.sum()), (more - energies) / step

    def _swaying(self, sway: SwayShape) -> StiffnessConstraint:
        energy, slopes = self.sway_slopes(sway)
        utilisation = float(np.clip(1 - energy / slopes.sum(), 1 / _MOST_GROWTH, _MOST_GROWTH))
        return StiffnessConstraint(utilisation, utilisation * slopes / slopes.sum(), is_sway=True)

    @cached_property
    def _buckling(self) -> list[StiffnessConstraint]:
        return self._buckled(above=1.0)

    def _buckled(self, above: float) -> list[StiffnessConstraint]:
        modes = self.buckling_modes(above, within=_CLOSE_MODES)
        energies = self.response.bar_stiffness * (self.statics.elongation @ modes.shapes).T ** 2
        return [
            StiffnessConstraint(value, value * parts)
            for value, parts in zip(modes.utilisations[:_MOST_MODES], energies, strict=False)
        ]

    def too_soft(self, above: float = 1.0, most: int = 1) -> list[StiffnessConstraint]:
        """The largest displacements and the lowest modes, if their utilisation is above that."""
        slow = np.flatnonzero(self.vibrations.utilisations > above).tolist() if self.checks.frequencies else []
        return [*self._too_far(above, most), *map(self._vibrating, slow)]

    @cached_property
    def vibrations(self) -> Vibrations:
        return vibrations(self.statics, self.response, np.multiply(self.checks.frequencies, self.targets.frequency))

    def _vibrating(self, mode: int) -> StiffnessConstraint:
        """If all members grow alike, the part that is due to their own mass stays. So the rest must make up for it."""
        found = self.vibrations
        utilisation, strains, inertias = found.utilisations[mode], found.strains[mode], found.inertias[mode]
        staying = utilisation * inertias.sum()
        counted = min(staying, _MOST_OWN_MASS)
        parts = (utilisation * (strains - inertias) + (staying - counted) * strains) / (1 - counted)
        return StiffnessConstraint(float(parts.sum()), parts)

    def _too_far(self, above: float, most: int) -> list[StiffnessConstraint]:
        if not self.targets.displacement:
            return []
        middle, reach = self.statics.spec.ranges(self.movements, in_service=True)
        values = np.abs(middle) + reach
        worst = zip(*np.unravel_index(np.argsort(-values, axis=None, kind="stable")[:most], values.shape), strict=True)
        return [self._moving(at[0], at[1], middle[at], values[at]) for at in worst if values[at] > above]

    def _moving(self, row: int, case: int, middle: float, value: float) -> StiffnessConstraint:
        statics, response, movements = self.statics, self.response, self.movements
        mix = statics.spec.mixes(movements[[row]], np.array([case]), np.copysign([1.0], middle))[:, 0]
        unit = statics.gather(np.eye(1, len(movements), int(row)).reshape(1, *statics.layout.points.shape))[0]
        parts = (response.forces @ mix) * (statics.elongation @ response.solve(unit))
        return StiffnessConstraint(float(value), parts * (value / parts.sum()))
