"""Areas that pass the checks, by quick rules: each member follows its own force, and then the soft parts grow."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...analysis import Demands, compressive_resistance, slenderness, slenderness_limits, utilisations
from ...arrays import Floats
from ...errors import NumericalError
from ...truss import Materials, Members, Sections, euler_load
from ..model import Layout, Specification, Statics, usable
from .evaluation import MARGIN, Evaluation, StiffnessConstraint, Targets
from .subsets import quick_choice
from .vibration import vibrations

_SIZES = np.geomspace(1, 1e4, 236)  # over the smallest, 4 % apart: for a few sections of any size
_THINNEST = 0.003  # of the largest area, unless the checks name a smallest area
_PRICE = 0.012  # of the mass: what one more member must save, in a truss of few with sections of any size
_CATALOGUE_PRICE = 0.2  # the same for 100 % more members. It can be lower, since a brace takes a whole section.
_RESIZES, _REPAIRS = 3, 30
_SETTLED = 1e-3  # the change of every area, below which another resizing is not worth its time
_FAR_SHORT = 1.02  # a member's excess that is mended before the whole is looked at, since the forces will change
_MEMBERS_FIRST = 3  # times at most
_NEARLY = 1.002  # a utilisation that is mended by growing all members alike
_ALIKE = 1.08  # a growth within which the deformed shape is not worked out again
_LOCAL_REPAIRS = 12  # after so many, all members grow alike
_UNOBTAINABLE = 10  # times its mass: the price of a member that no available section will do for
_WATCHED = 0.7  # the utilisation from which a displacement may fail in other sections
_ROUNDING_UP = 1.005  # of the mass, for growing by whole sections
_RUNAWAY = 1e6  # times the first areas: it will never carry its own weight
_PRICE_HALVED_AT = 400  # members: in a large truss, one more joint is a smaller part of the cost
_NUDGE = 1.001  # on an area, to see how its resistance grows
_SPARE = 1e-4  # of a utilisation, so that a growth does not end just over 1


class Sized(NamedTuple):
    mass: float  # infinite if the layout could not be made to pass
    layout: Layout
    cost: float = math.inf  # what the search lowers: its mass in the sections that may be used, times its price


@dataclass(frozen=True)
class Sizer:
    """It uses sections of any size, from the specification's family."""

    spec: Specification
    smallest: float
    targets: Targets
    thickest: float = 0.0  # about the largest area that the loads call for

    @classmethod
    def for_(cls, spec: Specification, layout: Layout, min_area: float) -> "Sizer":
        """For layouts like this one."""
        checks, statics = spec.checks, Statics(spec, layout)
        response = statics.respond(np.full(len(layout.areas), layout.areas.mean()))
        forces = spec.extremes(response.forces)
        areas = cls(spec, 0.0, Targets(None)).at_yield_or_euler(statics.lengths, statics.materials, *forces)
        thickest = float(areas.max())
        if checks.frequencies:  # the equal areas that the added masses alone would need
            found = vibrations(statics, response, np.array(checks.frequencies))
            thickest = max(thickest, np.max(found.utilisations * (1 - found.inertias.sum(axis=1))) * response.areas[0])
        stated = max(checks.smallest_area or 0.0, checks.catalogue.areas[0] if checks.catalogue else 0.0)
        return cls(spec, max(stated or _THINNEST * thickest, min_area), Targets(checks.displacement), thickest)

    @cached_property
    def available(self) -> Sections:
        """The catalogue's sections that are large enough, from the lightest. Without one, a fine range of sizes."""
        if catalogue := self.spec.checks.catalogue:
            return catalogue.figures.at(usable(catalogue, self.smallest))
        return self.spec.family.sections(max(self.smallest, _THINNEST * self.thickest) * _SIZES)

    @property
    def must_pick(self) -> bool:
        return bool(self.spec.checks.catalogue or self.spec.rules.most_sections)

    def price(self, layout: Layout) -> float:
        """A factor on the mass. Without a price for joints, the search would brace every brace."""
        count = len(layout.areas)
        return (
            count**_CATALOGUE_PRICE
            if self.spec.checks.catalogue
            else math.exp(_PRICE * count / (1 + count / _PRICE_HALVED_AT))
        )

    def usage(self, statics: Statics, demands: Demands) -> Floats:
        """(available sections, members): the utilisation that each would have, at its worst in the member's group."""
        sections = Sections(*(values[:, None] for values in self.available))
        used = utilisations(Members(statics.lengths, sections, statics.materials), self.spec.checks, demands)
        return statics.shared(np.max(list(used.values()), axis=0).T).T

    def evaluate(
        self, statics: Statics, areas: Floats, *, rough: bool = False, like: Evaluation | None = None
    ) -> Evaluation:
        return Evaluation(statics, self.spec.family.sections(areas), self.targets, rough=rough, like=like)

    def sized(
        self, layout: Layout, *, resizes: int = _RESIZES, to_beat: float = math.inf, rough: bool = False
    ) -> Sized:
        """With no resizes, areas only grow. It gives up early on a layout that cannot beat a mass.

        A `rough` mass is only an estimate, to compare with others of its kind.
        """
        try:
            statics = Statics(self.spec, layout)
            areas = statics.shared(np.maximum(layout.areas, self.smallest))
            for _ in range(resizes):
                areas, before = self.required(statics, self.evaluate(statics, areas, rough=True).demands), areas
                if np.abs(areas / before - 1).max() < _SETTLED:
                    break
            if resizes and not rough and not self.spec.checks.is_linear:  # the rule of thumb may have been generous
                areas = self.required(statics, self.evaluate(statics, areas).demands)
            return self._grown(statics, areas, to_beat, rough=rough)
        except NumericalError:
            return Sized(math.inf, layout)

    def at_yield_or_euler(self, lengths: Floats, materials: Materials, tension: Floats, compression: Floats) -> Floats:
        """The areas of members with no imperfection."""
        checks, family = self.spec.checks, self.spec.family
        at_yield = checks.safety * np.maximum(tension / materials.tension, compression / materials.compression)
        areas = np.maximum(at_yield, self.smallest)
        if checks.is_linear:
            return areas
        at_unit_area = euler_load(materials.modulus * family.coefficient, lengths)
        needed = checks.safety * np.maximum(compression, 0) / at_unit_area
        return np.maximum(areas, needed ** (1 / family.power))

    def required(self, statics: Statics, demands: Demands) -> Floats:
        """The least areas that meet these demands."""
        checks, family = self.spec.checks, self.spec.family

        def members(areas: Floats) -> Members:
            return Members(statics.lengths, family.sections(areas), statics.materials)

        least = self.at_yield_or_euler(statics.lengths, statics.materials, demands.tension, demands.compression)
        if checks.slenderness:
            excess = MARGIN * slenderness(members(least)) / slenderness_limits(checks, demands.is_strut)
            least = least * np.maximum(excess, 1) ** (2 / (family.power - 1))
        areas, compression = least, np.maximum(demands.compression, 0)
        for _ in range(0 if checks.is_linear or checks.common_curve == 0 else 3):  # Newton's method, in logarithms
            resistance, more = compressive_resistance(members(areas * [[1], [_NUDGE]]), checks)
            areas = np.maximum(
                areas * (compression / resistance) ** (math.log(_NUDGE) / np.log(more / resistance)), least
            )
        return statics.shared(areas)

    def _grown(self, statics: Statics, areas: Floats, to_beat: float, *, rough: bool) -> Sized:
        first, has_weight = areas, self.spec.gravity is not None or bool(self.spec.checks.frequencies)
        fresh: Evaluation | None = None
        for attempt in range(_REPAIRS):
            if not areas @ statics.unit_masses < to_beat or areas.max() > _RUNAWAY * first.max():
                break
            if fresh and np.all(areas < _ALIKE * fresh.response.areas):
                evaluation = self.evaluate(statics, areas, rough=rough, like=fresh)
            else:
                evaluation = fresh = self.evaluate(statics, areas, rough=rough)
            needed = self.required(statics, evaluation.demands)
            excess = float(np.max(needed / areas))
            if excess > _FAR_SHORT and attempt < _MEMBERS_FIRST:
                areas = np.maximum(areas, needed)
                continue
            failing = evaluation.violated
            excess = max([excess, *(constraint.utilisation for constraint in failing)])
            if excess > _NEARLY and attempt < _LOCAL_REPAIRS:
                grown = [areas, needed, *(stiffened(areas, statics, constraint) for constraint in failing)]
                areas = statics.shared(np.max(grown, axis=0))
            elif excess > _NEARLY or (excess > 1 and has_weight):
                areas = areas * excess ** (1 + attempt / 4 * has_weight) * MARGIN  # a weight grows too
            else:
                areas = areas * max(excess, 1)  # the forces stay as they are
                mass = float(areas @ statics.unit_masses)
                discrete = max(self._discrete_mass(evaluation, areas), mass) if self.must_pick else mass
                return Sized(mass, statics.layout._replace(areas=areas), discrete * self.price(statics.layout))
        return Sized(math.inf, statics.layout._replace(areas=first))

    def _discrete_mass(self, evaluation: Evaluation, areas: Floats) -> float:
        """Each member gets a section that carries its forces. If the whole is then too soft, its parts grow in turn."""
        statics, available = evaluation.statics, self.available.area[:, None]
        masses = np.where(self.usage(statics, evaluation.demands) <= 1, available * statics.unit_masses, np.inf)
        masses[-1] = np.minimum(masses[-1], _UNOBTAINABLE * np.maximum(areas, available[-1]) * statics.unit_masses)
        ranks = quick_choice(masses, self.spec.rules.most_sections)
        picked = masses[ranks, np.arange(len(ranks))] / statics.unit_masses
        if np.isfinite(picked).all():
            for constraint in evaluation.too_soft(_WATCHED):
                parts = constraint.parts * evaluation.response.areas / picked
                if parts.sum() > 1:
                    picked = _ROUNDING_UP * stiffened(picked, statics, StiffnessConstraint(parts.sum(), parts))
        return float(picked @ statics.unit_masses)


def stiffened(areas: Floats, statics: Statics, constraint: StiffnessConstraint) -> Floats:
    """The lightest growth that would bring the utilisation to 1 if the forces stayed as they are."""
    parts = np.maximum(constraint.parts, 0)
    worth = np.sqrt(parts / (areas * statics.unit_masses))  # each grows to c · worth times its area, if that is more
    order = np.argsort(-worth)[: np.count_nonzero(worth)]
    grown = np.cumsum(parts[order])
    room = 1 - _SPARE - (constraint.utilisation - grown)
    levels = np.cumsum(parts[order] / worth[order])[room > 0] / room[room > 0]
    return areas * np.maximum(levels.min() * worth, 1)
