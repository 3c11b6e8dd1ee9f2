"""From areas of any size to a few sections of a catalogue."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Indices
from ...errors import NumericalError
from ...truss import Sections
from ..model import Layout, Statics
from .evaluation import Evaluation, StiffnessConstraint
from .programme import lightest_choice
from .sizer import Sizer, stiffened

_MOST_CUTS, _SUBSETS = 30, 3
_RESTARTS = (1.0, 1.01, 1.0, 1.03, 1.0)  # overloads: the limits are worked out anew at the best choice under each
_MOST_PROGRAMMED = 400  # groups; with more, members only grow until the whole passes
_NEAR = 0.75  # the utilisation from which a check of the whole truss is in the programme from the start
_THINNEST = 0.4  # of the areas at which the checks of the whole were worked out
_THINNEST_UNPROGRAMMED = 0.97  # the same where members only grow, so that they start near what passed


class Picked(NamedTuple):
    """The layout has the areas of its sections."""

    mass: float  # infinite if it does not pass
    layout: Layout
    ranks: Indices  # of each member's section, among the available ones
    cost: float = math.inf


class Picker:
    """Tables are (sections, members). `go_on` says whether there is time for more than a first choice that passes."""

    def __init__(self, sizer: Sizer, layout: Layout, may_continue: Callable[[], bool] = lambda: True) -> None:
        self._sizer, self._may_continue, self.statics = sizer, may_continue, Statics(sizer.spec, layout)
        self.sections: Sections = sizer.available
        self._leaders, self._group_of = np.unique(self.statics.groups, return_inverse=True)

    def lightest(self, restarts: int = 0) -> Picked:
        """From the layout's own areas. Restarts help where the forces depend on the sections."""
        best = self._passing(self._sizer.evaluate(self.statics, self.statics.layout.areas))
        for overload in _RESTARTS[:restarts] if math.isfinite(best.mass) else ():
            if not self._is_programmed or not self.evaluate(best.ranks).nearly_active(_NEAR):
                break
            ranks = best.ranks if overload == 1 else self.overloaded(best.ranks, overload)
            if ranks is not None:
                with suppress(NumericalError):
                    best = min(best, self._passing(self.evaluate(ranks)), key=lambda each: each.mass)
        return best

    def overloaded(self, ranks: Indices, overload: float) -> Indices | None:
        """The lightest choice if every limit were that much higher."""
        evaluation = self.evaluate(ranks)
        limits = [self._limit(evaluation, constraint) / overload for constraint in evaluation.nearly_active(_NEAR)]
        return self._choice(self._sizer.usage(self.statics, evaluation.demands) <= overload, limits, tries=1)

    def judged(self, ranks: Indices) -> Picked:
        evaluation = self.evaluate(ranks)
        is_strong = bool(self._suitable(evaluation)[ranks, self._each].all())
        return self._picked(ranks, passes=is_strong and not evaluation.violated)

    def evaluate(self, ranks: Indices) -> Evaluation:
        return Evaluation(self.statics, self.sections.at(ranks), self._sizer.targets)

    @property
    def _each(self) -> Indices:
        return np.arange(len(self._group_of))

    @property
    def _is_programmed(self) -> bool:
        return len(self._leaders) <= _MOST_PROGRAMMED and self._may_continue()

    def _passing(self, evaluation: Evaluation) -> Picked:
        """Each choice that fails rules out some sections, or adds a limit on the whole, so the next one differs."""
        suitable, areas = self._suitable(evaluation), evaluation.response.areas
        limits = [self._limit(evaluation, constraint) for constraint in evaluation.nearly_active(_NEAR)]
        if limits:
            suitable &= self._at_least((_THINNEST if self._is_programmed else _THINNEST_UNPROGRAMMED) * areas)
        for _ in range(_MOST_CUTS):
            ranks = self._choice(suitable, limits if self._is_programmed else [])
            if ranks is None:
                break
            try:
                evaluation = self.evaluate(ranks)
                now_suitable, violated = self._suitable(evaluation), evaluation.violated
            except NumericalError:
                break
            is_short = ~now_suitable[ranks, self._each]
            if not is_short.any() and not violated:
                return self._picked(ranks, passes=True)
            suitable[:, is_short] &= now_suitable[:, is_short]
            limits += [self._limit(evaluation, constraint) for constraint in violated]
            if violated and not self._is_programmed:
                grown = [stiffened(evaluation.response.areas, self.statics, constraint) for constraint in violated]
                suitable &= self._at_least(self.statics.shared(np.max(grown, axis=0)))
        return self._strongest(suitable)

    def _strongest(self, suitable: Flags) -> Picked:
        """A last try, which gives a verdict something to name if it fails."""
        largest = len(suitable) - 1
        found = self.judged(np.full(len(self._group_of), largest))
        suitable[largest] = True
        nearest = self._choice(suitable, [])
        return found if math.isfinite(found.mass) or nearest is None else self.judged(nearest)

    def _choice(self, suitable: Flags, limits: list[Floats], tries: int = _SUBSETS) -> Indices | None:
        if not suitable.any(axis=0).all():
            return None
        areas, most = self.sections.area[:, None], self.statics.spec.rules.most_sections
        masses = self._by_group(np.where(suitable, areas * self.statics.unit_masses, np.inf))
        ranks = lightest_choice(masses, list(map(self._by_group, limits)), most, tries)
        return None if ranks is None else ranks[self._group_of]

    def _limit(self, evaluation: Evaluation, constraint: StiffnessConstraint) -> Floats:
        """Each member's part in a utilisation, with each section."""
        if not constraint.is_sway:
            return constraint.parts * evaluation.response.areas / self.sections.area[:, None]
        stiffer = self.sections.sway_inertia[:, None] / evaluation.members.sections.sway_inertia
        return constraint.parts / stiffer ** (1 / self.statics.spec.family.power)

    def _suitable(self, evaluation: Evaluation) -> Flags:
        return self._sizer.usage(self.statics, evaluation.demands) <= 1

    def _at_least(self, areas: Floats) -> Flags:
        return self.sections.area[:, None] >= np.minimum(areas, self.sections.area[-1])

    def _by_group(self, table: Floats) -> Floats:
        summed = np.zeros((len(self._leaders), len(table)))
        np.add.at(summed, self._group_of, table.T)
        return summed.T

    def _picked(self, ranks: Indices, *, passes: bool) -> Picked:
        areas = self.sections.area[ranks]
        mass = float(areas @ self.statics.unit_masses) if passes else math.inf
        return Picked(
            mass, self.statics.layout._replace(areas=areas), ranks, mass * self._sizer.price(self.statics.layout)
        )
