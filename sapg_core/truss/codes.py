"""The usual load combinations of EN 1990 and ASCE 7, and the kinds of load that they are written in."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from ..errors import InputError, did_you_mean, listing
from .combinations import WEIGHT, Combination
from .loads import LoadCase
from .problem import Problem

# The words of a case's name that tell its kind, and the symbols that do so if they are all of it.
_NAMES = {
    "dead": ("dead permanent self selfweight finishes cladding eigengewicht eigenlast", "g gk d dl sdl sw"),
    "live": ("live imposed crowd traffic occupancy nutzlast verkehr", "q qk l ll"),
    "roof": ("maintenance", "lr"),
    "snow": ("snow schnee neige", "s sk sl"),
    "wind": ("wind vent", "w wk wl"),
}
KINDS_OF_LOAD = tuple(_NAMES)
ACT_ALONE = "each act ALONE"  # by which the warning is known, once combinations have made it moot


class _Recipe(NamedTuple):
    use: Literal["strength", "service"]
    dead: float
    leading: Mapping[str, float]  # by kind: one of these acts, unless there are none
    companions: Sequence[Mapping[str, float]] = ()  # and of each of these, one may


_PSI = {"live": 0.7, "roof": 0.0, "snow": 0.5, "wind": 0.6}  # the recommended ψ0 for buildings


def _en_1990() -> Iterator[_Recipe]:
    """Expression 6.10 for strength, also with a dead load that helps. For service, the characteristic combination."""
    yield _Recipe("strength", 1.35, {})
    for use, dead, variable in (("strength", 1.35, 1.5), ("strength", 1.0, 1.5), ("service", 1.0, 1.0)):
        for kind in _PSI:
            others = [{other: variable * psi} for other, psi in _PSI.items() if psi and other != kind]
            yield _Recipe(use, dead, {kind: variable}, others)  # type: ignore[arg-type]
    yield _Recipe("service", 1.0, {})


def _asce_7() -> Iterator[_Recipe]:
    """Of ASCE 7-16: those of strength design, and for service those of allowable stress design."""
    yield _Recipe("strength", 1.4, {})
    yield _Recipe("strength", 1.2, {"live": 1.6}, [{"roof": 0.5, "snow": 0.5}])
    yield _Recipe("strength", 1.2, {"roof": 1.6, "snow": 1.6}, [{"live": 1.0, "wind": 0.5}])
    yield _Recipe("strength", 1.2, {"wind": 1.0}, [{"live": 1.0}, {"roof": 0.5, "snow": 0.5}])
    yield _Recipe("strength", 0.9, {"wind": 1.0})
    yield _Recipe("service", 1.0, {})
    yield _Recipe("service", 1.0, {"live": 1.0, "roof": 1.0, "snow": 1.0, "wind": 0.6})
    yield _Recipe("service", 1.0, {"roof": 0.75, "snow": 0.75}, [{"live": 0.75}, {"wind": 0.45}])
    yield _Recipe("service", 1.0, {"live": 0.75}, [{"wind": 0.45}])


CODES = {"en1990": _en_1990, "asce7": _asce_7}


def kind_of_load(name: str) -> str | None:
    """None unless the name tells one kind, and one alone: "Dead + live" is a combination already."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name).casefold())
    kinds = {
        kind
        for kind, (names, symbols) in _NAMES.items()
        if set(words) & set(names.split()) or (len(words) == 1 and words[0] in symbols.split())
    }
    if kinds == {"live"} and "roof" in words:
        return "roof"
    return kinds.pop() if len(kinds) == 1 else None


def never_together(problem: Problem) -> str:
    """A warning, if cases that are named as the parts of a load are each taken for the whole."""
    kinds = {case.name: kind_of_load(case.name) for case in problem.load_cases}
    if problem.combinations or len(kinds) < 2 or "dead" not in kinds.values():
        return ""
    return each_alone(problem.load_cases)


def each_alone(cases: Sequence[LoadCase]) -> str:
    return (
        f"The load cases {listing([repr(case.name) for case in cases])} {ACT_ALONE}, and never together. "
        "If they add up, give combinations: `sapg combine` writes the usual ones."
    )


def usual_combinations(problem: Problem, code: str, kinds: Mapping[str, str] | None = None) -> list[Combination]:
    """Those of a design code, to be looked over and given to the problem.

    code    "en1990" or "asce7".
    kinds   By the name of a load case: "dead", "live", "roof" (live load on a roof), "snow" or "wind". A case whose
            name tells its kind may be left out.

    All dead loads act together, with the self-weight. Cases of snow, or of wind, are alternatives. Live loads are
    taken each alone, and all together.

    >>> from sapg_core import example
    >>> usual_combinations(example("paper"), "asce7", {"load": "live"})[0].factors
    {'load': 1.6}
    """
    return combinations_for(problem.load_cases, code, kinds, has_weight=problem.gravity is not None)


def combinations_for(
    cases: Sequence[LoadCase], code: str, kinds: Mapping[str, str] | None = None, *, has_weight: bool
) -> list[Combination]:
    if (recipes := CODES.get(re.sub(r"[\W_]", "", str(code)).lower())) is None:
        raise InputError(f"There are no combinations for the code {code!r}. {did_you_mean(str(code), CODES)}")
    names = _names_by_kind(cases, kinds or {})
    weight = [WEIGHT] if has_weight else []

    def choices(factors: Mapping[str, float]) -> Iterator[dict[str, float]]:
        for kind, factor in factors.items():
            yield from ({name: round(factor, 6)} for name in names[kind])
            if kind in ("live", "roof") and len(names[kind]) > 1:
                yield dict.fromkeys(names[kind], round(factor, 6))

    found: dict[str, Combination] = {}
    for use, dead, leading, companions in recipes():
        first = choices(leading) if leading else [{}]
        for parts in itertools.product(first, *([{}, *choices(each)] for each in companions)):
            variable = {name: factor for part in parts for name, factor in part.items()}
            if shown := dict.fromkeys(names["dead"] or weight, dead) | variable:
                name = " + ".join(case if factor == 1 else f"{factor:g} {case}" for case, factor in shown.items())
                name += " (service)" if use == "service" else ""
                found[name] = Combination(name, shown | dict.fromkeys(weight, dead), use)
    return sorted(found.values(), key=lambda each: each.use == "service")


def _names_by_kind(load_cases: Sequence[LoadCase], stated: Mapping[str, str]) -> dict[str, list[str]]:
    cases = {case.name.casefold(): case.name for case in load_cases}
    kinds = {name: kind_of_load(name) for name in cases.values()}
    for name, kind in stated.items():
        if name.casefold() not in cases:
            raise InputError(f"There is no load case {name!r}. {did_you_mean(name, cases.values())}")
        if kind.casefold() not in KINDS_OF_LOAD:
            raise InputError(f"The kind of load case {name!r} is {kind!r}. {did_you_mean(kind, KINDS_OF_LOAD)}")
        kinds[cases[name.casefold()]] = kind.casefold()
    if unknown := [name for name, kind in kinds.items() if kind is None]:
        raise InputError(
            f"The name of load case {listing(list(map(repr, unknown)))} does not tell its kind. Say which it is, of "
            f'{", ".join(KINDS_OF_LOAD)}: on the command line, as --kind "{unknown[0]}=live".'
        )
    return {kind: [name for name, own in kinds.items() if own == kind] for kind in KINDS_OF_LOAD}
