"""From areas of any size to sections of a catalogue."""

from collections.abc import Callable

import numpy as np

from ...analysis import Demands, utilisations
from ...arrays import Flags, Indices
from ...truss import Catalogue, Members
from ..drafting import Layout, Statics
from .appraisal import Appraisal
from .sizer import Sizer, stiffened
from .stock import usable

_MOST_TRIMMED = 400  # members


def picked(sizer: Sizer, layout: Layout, catalogue: Catalogue, go_on: Callable[[], bool]) -> Indices:
    """Each member's place in the catalogue. If no sections will do, it gives some that fail.

    They rise until all checks pass, and then fall one by one while they still do, and while it may `go_on`.
    """
    picker = _Picker(sizer, Statics(sizer.brief, layout), catalogue)
    choice = picker.raised(picker.lightest(picker.sections.area[:, None] >= 0.95 * layout.areas))
    if len(choice) <= _MOST_TRIMMED and picker.passes(choice):
        choice = picker.trimmed(choice, go_on)
    return picker.places[choice]


class _Picker:
    """A choice has a rank for each member, among the sections that may be used. Tables are (ranks, members)."""

    def __init__(self, sizer: Sizer, statics: Statics, catalogue: Catalogue) -> None:
        self._sizer, self._statics = sizer, statics
        self.places = usable(catalogue, sizer.smallest)
        self.sections = catalogue.figures.at(self.places)
        self._ranks, self._each = np.arange(len(self.places))[:, None], np.arange(len(statics.lengths))

    def lightest(self, suitable: Flags) -> Indices:
        return np.where(suitable.any(axis=0), suitable.argmax(axis=0), len(self.places) - 1)

    def passes(self, choice: Indices, like: Appraisal | None = None) -> bool:
        appraisal = self._appraise(choice, like)
        return bool(self._suitable(appraisal.demands)[choice, self._each].all()) and not appraisal.softnesses

    def raised(self, choice: Indices) -> Indices:
        while True:
            appraisal = self._appraise(choice)
            suitable = self._suitable(appraisal.demands)
            raised = self.lightest(suitable & (self._ranks >= choice))
            if np.array_equal(raised, choice) and appraisal.softnesses:
                areas = self.sections.area[choice]
                grown = np.max([stiffened(areas, self._statics, softness) for softness in appraisal.softnesses], axis=0)
                growth = self._statics.shared(np.where(choice < len(self.places) - 1, grown / areas - 1, 0))
                wanted = (growth > 0) & (growth >= growth.max() / 2)
                raised = self.lightest(suitable & (self._ranks >= choice + (wanted if wanted.any() else 1)))
            if np.array_equal(raised, choice):
                return choice
            choice = raised

    def trimmed(self, choice: Indices, go_on: Callable[[], bool]) -> Indices:
        groups, refused = self._statics.groups, set()
        while True:
            before, appraisal = choice, self._appraise(choice)
            suitable = self._suitable(appraisal.demands)
            for member in np.argsort(-self.sections.area[choice] * self._statics.unit_masses, kind="stable"):
                lighter = np.flatnonzero(suitable[: choice[member], member])
                for rank in dict.fromkeys([*lighter[:1], *lighter[-1:]]):
                    if (groups[member], rank) in refused or not go_on():  # the truss only gets softer
                        continue
                    trial = np.where(groups == groups[member], rank, choice)
                    if self.passes(trial, like=appraisal) and self.passes(trial):  # most fail the quicker test
                        choice = trial
                        break
                    refused.add((groups[member], rank))
            if choice is before:
                return choice

    def _appraise(self, choice: Indices, like: Appraisal | None = None) -> Appraisal:
        return Appraisal(self._statics, self.sections.at(choice), self._sizer.aims, like=like)

    def _suitable(self, demands: Demands) -> Flags:
        """For the whole of each member's group."""
        table = Members(self._statics.lengths, self.sections.at(self._ranks), self._statics.materials)
        used = np.max(list(utilisations(table, self._sizer.brief.checks, demands).values()), axis=0)
        return self._statics.shared(used.T).T <= 1
