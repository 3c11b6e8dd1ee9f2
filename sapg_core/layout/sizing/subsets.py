"""Choosing a few sections for many members.

Tables are (sections, members). `masses` is infinite where a section will not do. The entries of a choice in each of
the `limits` must add up to 1 at most.
"""

import itertools
from collections.abc import Iterator
from functools import cache

import numpy as np

from ...arrays import Floats, Indices

_MOST_TRIED = 10  # sections, of which every choice is tried
_MOST_TRIED_WITH_CARE = 14
_MOST_ENTRIES = 400_000  # choices × sections × members
_UNSUITABLE = 1e6  # times the heaviest: in place of infinity, so that choices that fail can still be compared
_PRICES = np.r_[0, np.geomspace(0.02, 8, 14)]  # of a limit, in units of the least mass


def quick_choice(masses: Floats, most: int | None) -> Indices:
    """A section for each member, with `most` different ones."""
    if most is None:
        return masses.argmin(axis=0)
    costs = _finite(masses)
    choices = _choices(costs, costs.argmin(axis=0), most, _MOST_TRIED)
    rows = choices[costs[choices].min(axis=1).sum(axis=1).argmin()]
    return rows[costs[rows].argmin(axis=0)]


def section_subsets(masses: Floats, limits: list[Floats], most: int) -> Iterator[tuple[float, Indices]]:
    """Sets of so many sections, the most promising first. Each has a bound on what a choice from it weighs.

    For any price, the least of mass + price · (limit − 1) is such a bound, and each member finds that by itself.
    """
    costs = _finite(masses)
    prices = _PRICES * costs.min(axis=0).sum()
    priced = [(costs + price * limit, price) for limit in limits for price in prices] or [(costs, 0.0)]
    priced.sort(key=lambda entry: entry[1] - entry[0].min(axis=0).sum())
    priced = [*priced[: len(_PRICES) // 2], (costs, 0.0)]  # those with the highest bounds for all sections together
    favourites = np.concatenate([table.argmin(axis=0) for table, _ in priced])
    choices = _choices(priced[0][0], favourites, most, _MOST_TRIED_WITH_CARE)
    bounds = np.max([table[choices].min(axis=1).sum(axis=1) - price for table, price in priced], axis=0)
    for at in np.argsort(bounds, kind="stable"):
        yield bounds[at], choices[at]


def _finite(masses: Floats) -> Floats:
    return np.minimum(masses, _UNSUITABLE * masses[np.isfinite(masses)].max(initial=1))


def _choices(costs: Floats, favourites: Indices, most: int, tried: int) -> Indices:
    """Rows of `most` sections. While the favourites are too many to try them all, the one that is missed least goes."""
    rows = np.union1d(favourites, costs.sum(axis=1).argmin())  # that one suits all members, if any does
    while len(rows) > most and (len(rows) > tried or _count(len(rows), most) * costs.shape[1] > _MOST_ENTRIES):
        lightest, second = np.partition(costs[rows], 1, axis=0)[:2]
        rows = np.delete(rows, np.bincount(costs[rows].argmin(axis=0), second - lightest, len(rows)).argmin())
    return rows[_combinations(len(rows), min(most, len(rows)))]


def _count(sections: int, most: int) -> int:
    return _combinations(sections, most).size


@cache
def _combinations(count: int, chosen: int) -> Indices:
    return np.array(list(itertools.combinations(range(count), chosen)))
