"""The lightest choice of sections under limits that are linear in that choice. Tables are those of `subsets`."""

import itertools
import math

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ...arrays import Floats, Indices
from .subsets import section_subsets

_GAP = 1e-3  # of the mass: a subset that cannot save more is not tried
_MOST_ENTRIES = 30_000  # choices × members, that are followed at once
_FEWEST_CHOICES = 20  # that are followed however many members there are
_TAKEN = 1e-7  # a smaller part of a section is within the solver's tolerance of none


def lightest_choice(masses: Floats, limits: list[Floats], most: int | None, tries: int) -> Indices | None:
    """A section for each member, with `most` different ones, from the best of so many subsets. None if none do."""
    if most is None:
        return _programmed(masses, limits)
    best, least, each = None, math.inf, np.arange(masses.shape[1])
    for bound, rows in itertools.islice(section_subsets(masses, limits, most), tries):
        if bound >= least * (1 - _GAP):
            break
        choice = _programmed(masses[rows], [limit[rows] for limit in limits])
        if choice is not None and (mass := masses[rows[choice], each].sum()) < least:
            best, least = rows[choice], mass
    return best


def _programmed(masses: Floats, limits: list[Floats]) -> Indices | None:
    """A linear programme, in which a member may take parts of two sections, prices the limits.

    The lightest whole choice is then nearly always among those that are cheapest at these prices. An integer solver
    would be surer, but takes ten times as long, and prints to the terminal.
    """
    choice, each = masses.argmin(axis=0), np.arange(masses.shape[1])
    if not np.isfinite(masses).any(axis=0).all():
        return None
    if all(limit[choice, each].sum() <= 1 for limit in limits):
        return choice
    masses, shares = masses / masses.min(axis=0).sum(), np.array(limits)
    sections, members = np.nonzero(np.isfinite(masses))
    one_each = sparse.coo_array((np.ones(len(members)), (members, np.arange(len(members)))))
    ones = np.ones(len(shares)), np.ones(len(each))
    plan = linprog(masses[sections, members], shares[:, sections, members], ones[0], one_each, ones[1])
    if plan.x is None:
        return None
    rounded_up, is_taken = np.zeros(len(each), dtype=np.intp), plan.x > _TAKEN
    np.maximum.at(rounded_up, members[is_taken], sections[is_taken])
    priced = masses - np.tensordot(plan.ineqlin.marginals, shares, 1)
    choices = np.vstack([rounded_up, _cheapest(priced - priced.min(axis=0), masses[rounded_up, each].sum() - plan.fun)])
    is_within = np.all(shares[:, choices, each].sum(axis=2) <= 1, axis=0)
    return choices[np.where(is_within, masses[choices, each].sum(axis=1), np.inf).argmin()]


def _cheapest(regrets: Floats, enough: float) -> Indices:
    """As rows, the choices whose regrets add up to least. No section has more than `enough`."""
    most = max(_MOST_ENTRIES // regrets.shape[1], _FEWEST_CHOICES)
    choices, totals = regrets.argmin(axis=0)[None], np.zeros(1)
    for member, own in enumerate(regrets.T):
        sections = np.flatnonzero(own <= max(enough, _GAP))
        if len(sections) > 1:
            sums = (totals[:, None] + own[sections]).ravel()
            kept = np.argsort(sums, kind="stable")[:most]
            choices, totals = choices[kept // len(sections)], sums[kept]
            choices[:, member] = sections[kept % len(sections)]
    return choices
