"""Load combinations, and the loadings that a truss must stand because of them."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import InputError, did_you_mean, listing
from .load_builders import combine_loads
from .loads import LoadCase

WEIGHT = "weight"  # stands for the self-weight among the factors
USES = ("strength", "service")
_MOST_RANGES = 5  # cases of one axis in a combination that are taken end by end, which doubles the work for each


@dataclass(frozen=True)
class Combination:
    """Load cases that act together, each times its factor.

    name      Results name the combination that governs.
    factors   By the names of the load cases, and "weight" for the self-weight. What is left out does not act.
    use       "strength" for the checks of strength and buckling, or "service" for that of deflection.

    >>> Combination("ULS", {"Dead": 1.35, "Live": 1.5, "weight": 1.35}).use
    'strength'
    """

    name: str
    factors: Mapping[str, float]
    use: Literal["strength", "service"] = "strength"

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.strip()):
            raise InputError(f"The name of a combination is {self.name!r}. Give some text, such as ULS 1.")
        place = f"combination {self.name!r}"
        if self.use not in USES:
            raise InputError(f"The use of {place} is {self.use!r}. Give 'strength' or 'service'.")
        if not isinstance(self.factors, Mapping):
            raise InputError(f'The factors of {place} name no load case. Give them like {{"Dead": 1.35, "Live": 1.5}}.')
        for case, factor in self.factors.items():
            if isinstance(factor, bool) or not (isinstance(factor, Real) and math.isfinite(factor)):
                raise InputError(f"The factor on {case!r} in {place} is {factor!r}. Give a finite number.")
        if not any(self.factors.values()):
            raise InputError(f"Nothing acts in {place}. Give a load case a factor, or remove it.")
        object.__setattr__(self, "factors", {str(case): float(factor) for case, factor in self.factors.items()})


class Loading(NamedTuple):
    """An ellipsoid of loads that the truss must stand: a load case alone, or all or part of a combination."""

    case: LoadCase  # with the name of its combination
    weight: float = 1.0  # the factor on the self-weight
    for_strength: bool = True
    for_service: bool = True
    is_enclosed: bool = False  # then it holds every load of its combination, and some worse ones


def fitting_combinations(given: Any, cases: Sequence[LoadCase], *, has_weight: bool) -> tuple[Combination, ...]:
    """With each factor under the very name of its case."""
    listed = list(given) if isinstance(given, Iterable) else [] if given is None else [given]
    if not all(isinstance(each, Combination) for each in listed):
        raise InputError('combinations is no list of them. Give [Combination("ULS", {"Dead": 1.35, "Live": 1.5})].')
    names = [case.name for case in cases]
    for kind, all_names in (("load cases", names), ("combinations", [each.name for each in listed])):
        folded = [name.strip().casefold() for name in all_names]
        if listed and len(set(folded)) < len(folded):
            twice = all_names[folded.index(max(folded, key=folded.count))]
            raise InputError(f"Two {kind} are named {twice!r}. To be combined, each needs a name of its own.")
    if listed and has_weight and WEIGHT in [name.strip().casefold() for name in names]:
        raise InputError(f"In a combination, {WEIGHT!r} stands for the self-weight. Give that load case another name.")
    return tuple(_with_known_names(each, names) for each in listed)


def _with_known_names(combination: Combination, names: list[str]) -> Combination:
    known = dict.fromkeys((WEIGHT, "self-weight", "self weight", "self_weight"), WEIGHT)
    known |= {name.strip().casefold(): name for name in names}
    factors: dict[str, float] = {}
    for typed, factor in combination.factors.items():
        if (name := known.get(typed.strip().casefold())) is None:
            raise InputError(
                f"Combination {combination.name!r} has a factor on {typed!r}, but no load case has that name. "
                f"{did_you_mean(typed, [*names, WEIGHT])}"
            )
        if name in factors:
            raise InputError(f"Combination {combination.name!r} has two factors on {name!r}. Keep one.")
        factors[name] = factor
    return Combination(combination.name, factors, combination.use)


def loadings_of(cases: Sequence[LoadCase], combinations: Sequence[Combination], dimension: int) -> tuple[Loading, ...]:
    """If all combinations have one use, they serve for the other too, so that no check goes without loads."""
    if not combinations:
        return tuple(map(Loading, cases))
    has_one_use = len({each.use for each in combinations}) == 1
    nothing = LoadCase(steady={0: np.zeros(dimension)})
    loadings = []
    for each in combinations:
        parts = [_scaled(case, factor) for case in cases if (factor := each.factors.get(case.name))] or [nothing]
        exact = _exactly_combinable(parts)
        uses = (has_one_use or each.use == use for use in USES)
        about = (each.factors.get(WEIGHT, 0.0), *uses, len(exact) < len(parts))
        for case in combine_loads(*exact):
            loadings.append(Loading(LoadCase(case.axes, each.name, steady=case.steady), *about))  # type: ignore[arg-type]
    return tuple(loadings)


def _scaled(case: LoadCase, factor: float) -> LoadCase:
    axes = [_times(axis, factor) for axis in case.axes]
    return LoadCase(axes, case.name, steady=_times(case.steady, factor))


def _times(forces: Mapping[int, list[float]], factor: float) -> list[tuple[int, np.ndarray]]:
    return [(node, factor * np.array(force)) for node, force in forces.items()]


def _exactly_combinable(parts: list[LoadCase]) -> list[LoadCase]:
    """A sum of ellipsoids is none. So all that have several axes, and any ranges too many, become one around them."""
    steady = [case for case in parts if not len(case.forces)]
    uncertain = sorted((case for case in parts if len(case.forces)), key=lambda case: len(case.forces))
    ranges = min(sum(len(case.forces) == 1 for case in uncertain), _MOST_RANGES)
    if len(uncertain) - ranges < 2:
        return parts
    return [*steady, *uncertain[:ranges], _enclosing(uncertain[ranges:])]


def _enclosing(cases: list[LoadCase]) -> LoadCase:
    """By Cauchy-Schwarz, axes A_i / √p_i with Σ p_i = 1 hold every Σ A_i c_i. Shares by size make them shortest."""
    sizes = np.array([np.linalg.norm(case.forces) for case in cases])
    shares = sizes / (sizes.sum() or 1)
    axes = [_times(axis, (share or 1) ** -0.5) for case, share in zip(cases, shares, strict=True) for axis in case.axes]
    return LoadCase(axes, steady=[force for case in cases for force in case.steady.items()])


def still_combined(combinations: Sequence[Combination], cases: Sequence[LoadCase]) -> list[Combination]:
    """Without the factors on cases that are gone."""
    names = {WEIGHT, *(case.name for case in cases)}
    left = ((each, {name: f for name, f in each.factors.items() if name in names}) for each in combinations)
    return [Combination(each.name, factors, each.use) for each, factors in left if any(factors.values())]


def doubts_about(
    combinations: Sequence[Combination], cases: Sequence[LoadCase], loadings: Sequence[Loading], *, has_weight: bool
) -> Iterator[str]:
    """What whoever wrote them may not have meant, or may not expect."""
    if not combinations:
        return
    for_strength = [each for each in combinations if each.use == "strength"]
    if not for_strength:
        yield "No combination is for strength, so strength is checked under those for service. Add factored ones."
    for case in cases:
        if not (case.forces.any() or (case.centre is not None and case.centre.any())):
            continue
        if not any(each.factors.get(case.name) for each in combinations):
            yield f"Load case {case.name!r} is in no combination, so it does not act at all. Give it a factor."
        elif for_strength and not any(each.factors.get(case.name) for each in for_strength):
            yield f"Load case {case.name!r} is in no combination for strength, so no member is checked for it."
    if has_weight and (without := [repr(each.name) for each in combinations if WEIGHT not in each.factors]):
        yield f"The self-weight does not act in {listing(without)}. Give a factor on {WEIGHT}, or 0 if that is meant."
    is_a_case = WEIGHT in [case.name for case in cases]
    if not (has_weight or is_a_case) and any(each.factors.get(WEIGHT) for each in combinations):
        yield f"There is a factor on {WEIGHT}, but no self-weight for it to act on. Give a density and gravity."
    if enclosed := list(dict.fromkeys(repr(each.case.name) for each in loadings if each.is_enclosed)):
        yield (
            f"Several ellipsoids of loads meet in {listing(enclosed)}. One that encloses their sum is taken in "
            "its place, which errs on the safe side."
        )
