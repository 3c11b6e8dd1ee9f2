"""The lightest choice of sections under limits that are linear in that choice. Tables are those of `palette`."""

import itertools
import math

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from ...arrays import Floats, Indices
from .palette import palettes

_GAP, _MOST_NODES = 1e-3, 200  # a count, and not a time, so that every machine finds the same
_MOST_WHOLE = 40  # members. With more, one may take parts of two sections, and then gets the larger.


def lightest_choice(masses: Floats, limits: list[Floats], most: int | None, tries: int) -> Indices | None:
    """A section for each member, with `most` different ones, from the best of so many palettes. None if none do."""
    if most is None:
        return _programmed(masses, limits)
    best, least, each = None, math.inf, np.arange(masses.shape[1])
    for bound, rows in itertools.islice(palettes(masses, limits, most), tries):
        if bound >= least * (1 - _GAP):
            break
        choice = _programmed(masses[rows], [limit[rows] for limit in limits])
        if choice is not None and (mass := masses[rows[choice], each].sum()) < least:
            best, least = rows[choice], mass
    return best


def _programmed(masses: Floats, limits: list[Floats]) -> Indices | None:
    """As an integer programme, with an unknown for each section of each member."""
    choice, count = masses.argmin(axis=0), masses.shape[1]
    if not np.isfinite(masses).any(axis=0).all():
        return None
    if all(limit[choice, np.arange(count)].sum() <= 1 for limit in limits):
        return choice
    sections, members = np.nonzero(np.isfinite(masses))
    one_each = sparse.coo_array((np.ones(len(members)), (members, np.arange(len(members)))))
    shares = np.array([limit[sections, members] for limit in limits])
    plan = milp(
        1e3 * masses[sections, members] / masses.min(axis=0).sum(),
        constraints=[LinearConstraint(one_each, 1, 1), LinearConstraint(shares, ub=1)],
        integrality=int(count <= _MOST_WHOLE),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": _GAP, "node_limit": _MOST_NODES},
    )
    if plan.x is None:
        return None
    choice, is_taken = np.zeros(count, dtype=np.intp), plan.x > 1e-4
    np.maximum.at(choice, members[is_taken], sections[is_taken])
    return choice
