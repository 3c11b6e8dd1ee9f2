"""Whether a design passes its checks, and what stands in the way if not."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from ..errors import listing
from ..truss import Catalogue, Checks, Problem
from .buckling import MOST_TRIED_AXES, strut_capacity

_ROUNDING = 1e-9


class Outcome(NamedTuple):
    """Of one check."""

    name: str
    utilisation: float  # the demand over what is allowed: above 1, it fails
    places: list[str]  # those that fail, worst first, or else the worst one

    @property
    def passes(self) -> bool:
        return self.utilisation <= 1 + _ROUNDING

    def __str__(self) -> str:
        return (
            self.name
            + f" {self.utilisation:.5g}" * (self.utilisation < np.inf)
            + f" ({listing(self.places)})" * bool(self.places)
        )


@dataclass(frozen=True, eq=False)
class Verdict:
    outcomes: tuple[Outcome, ...]
    scope: str  # what was checked, and what was not
    utilisation: Floats = field(repr=False)  # of each bar's strength
    governing: list[str] = field(repr=False)  # the check that gives that

    @property
    def passes(self) -> bool:
        return all(outcome.passes for outcome in self.outcomes)

    def summary(self) -> dict[str, Any]:
        """As plain values."""
        checks = {o.name: {"passes": o.passes, "utilisation": o.utilisation, "places": o.places} for o in self.outcomes}
        return {"passes": self.passes, "text": str(self), "checks": checks, "scope": self.scope}

    def __str__(self) -> str:
        if self.passes:
            return "It passes every check."
        return f"It fails: {'; '.join(str(outcome) for outcome in self.outcomes if not outcome.passes)}."


class Demands(NamedTuple):
    """The extremes of a design's response, over every load of every case."""

    tension: Floats
    compression: Floats
    buckling_length: Floats
    movement: Floats  # of each node, along any one axis
    whole: tuple[float, Floats]  # of `whole_buckling`


def member_name(bar: int) -> str:
    return f"M{bar + 1}"


def judge(problem: Problem, checks: Checks, areas: Floats, demands: Demands) -> Verdict:
    truss, shape, squash = problem.truss, checks.shape, checks.compression * areas
    strength = {"tension": demands.tension / (checks.tension * areas), "compression": demands.compression / squash}
    if shape:
        euler = np.pi**2 * truss.youngs_modulus * shape.inertia(areas) / demands.buckling_length**2
        strength["buckling"] = demands.compression / strut_capacity(squash, euler, checks.imperfection)
    members = list(map(member_name, range(len(areas))))
    outcomes = [_outcome(name, values, members) for name, values in strength.items()]
    if shape:
        utilisation, energies = demands.whole
        yielding = _worst_first(energies, energies > energies.max() / 5, members)
        outcomes.append(Outcome("buckling as a whole", utilisation, yielding if utilisation > 0.5 else []))
    if checks.displacement:
        nodes = [f"node {label}" for label in truss.labels]
        outcomes.append(_outcome("displacement", demands.movement / checks.displacement, nodes))
    if checks.smallest_area:
        outcomes.append(_outcome("smallest area", checks.smallest_area / areas, members))
    if isinstance(shape, Catalogue) and (unlisted := shape.find(areas) < 0).any():
        outcomes.append(Outcome("area not in the catalogue", np.inf, _worst_first(areas, unlisted, members)))
    table = np.array(list(strength.values()))
    governing = np.where(table.max(axis=0) > 1e-6, np.array(list(strength))[table.argmax(axis=0)], "no force")
    return Verdict(tuple(outcomes), _scope(problem, checks), table.max(axis=0), governing.tolist())


def _outcome(name: str, utilisation: Floats, places: Sequence[str]) -> Outcome:
    failing = _worst_first(utilisation, utilisation > 1 + _ROUNDING, places)
    return Outcome(
        name, float(utilisation.max()), failing or [places[int(utilisation.argmax())]] * bool(utilisation.any())
    )


def _worst_first(values: Floats, chosen: Flags, places: Sequence[str]) -> list[str]:
    return [places[at] for at in np.argsort(-values, kind="stable") if chosen[at]]


def _scope(problem: Problem, checks: Checks) -> str:
    axes = {len(case.forces) for case in problem.load_cases}
    tried = {
        "each steady load": 0 in axes,
        "both ends of each single axis": 1 in axes,
        "the corners of a polytope that encloses each ellipsoid": any(1 < n <= MOST_TRIED_AXES for n in axes),
        "every bar's greatest compression at once": max(axes) > MOST_TRIED_AXES,
    }
    whole = f"Buckling as a whole is tried under {' and '.join(filter(tried.get, tried))}, which covers every load."
    plane = " The truss is taken to be held out of its plane." * (problem.truss.dimension == 2)
    buckling = whole + plane if checks.shape else "Buckling is not checked, as the section is none."
    return f"{buckling} This is no substitute for a code check of joints and details."
