"""When a run ends, and how a method wants to be run. It says so in a class attribute, `profile`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..errors import require_count, require_positive


def relative_gap(objective: float, lower_bound: float) -> float:
    """Against whichever of the two is nearer zero. If zero lies between them, no relative error is proven."""
    if lower_bound > 0:
        return objective / lower_bound - 1
    return lower_bound / objective - 1 if objective < 0 else math.inf


@dataclass(frozen=True)
class Limits:
    iterations: int
    tol: float | None = None
    time_limit: float | None = None
    atol: float | None = None

    def __post_init__(self) -> None:
        require_count("iterations", self.iterations, least=0)
        for name in ("tol", "time_limit", "atol"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))

    @property
    def has_tolerance(self) -> bool:
        return self.tol is not None or self.atol is not None

    def are_met_by(self, objective: float, bound: float) -> bool:
        """Either tolerance will do."""
        is_near = self.tol is not None and relative_gap(objective, bound) <= self.tol
        return is_near or (self.atol is not None and objective - bound <= self.atol)


class Profile(NamedTuple):
    """The defaults suit first-order methods."""

    iterations: int = 4000  # the default limit
    iterations_to_tol: int = 100_000  # the same, for a run that has a tolerance
    tol: float | None = None  # the default, wherever a gap can be proven
    keeps_best: bool = False  # whether it answers with its best iterate, rather than its last
    refits_start: bool = False  # whether any design will do as its start, since it works on shares of the volume
    is_live: bool = True  # whether it yields its iterates as it goes, and so can be watched
    work: Callable[[Any], float] | None = None  # of one of its own factorisations, from a truss's mechanics

    def limits(self, iterations: int | None, tol: float | None, time_limit: float | None, atol: float | None) -> Limits:
        """The caller's limits, with the default count of iterations filled in."""
        if iterations is None:
            iterations = self.iterations_to_tol if tol or atol else self.iterations
        return Limits(iterations, tol, time_limit, atol)


SECOND_ORDER = Profile(iterations=200, iterations_to_tol=200, keeps_best=True, refits_start=True)


def profile_of(method: Any) -> Profile:
    profile = getattr(method, "profile", None)
    return profile if isinstance(profile, Profile) else Profile()
