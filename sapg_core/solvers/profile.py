"""How a method wants to be run. It says so in a class attribute, `profile`; the default suits first-order methods."""

from collections.abc import Callable
from typing import NamedTuple

from ..optimize import Method
from .mechanics import Mechanics
from .run import Limits


class Profile(NamedTuple):
    iterations: int = 4000  # the default limit
    iterations_to_tol: int = 100_000  # the same, for a run that has a tolerance
    tol: float | None = None
    keeps_best: bool = False  # whether it answers with its best iterate, rather than its last
    needs_truss: bool = False  # such a method works on shares of the volume, so any design will do as its start
    work: Callable[[Mechanics], float] = lambda mechanics: mechanics.stiffness.layout.work  # of one factorisation

    def limits(self, iterations: int | None, tol: float | None, time_limit: float | None, atol: float | None) -> Limits:
        """The caller's limits, with the defaults filled in."""
        if iterations is None:
            iterations = self.iterations_to_tol if tol or atol else self.iterations
        return Limits(iterations, self.tol if tol is None and atol is None else tol, time_limit, atol)


SECOND_ORDER = Profile(iterations=200, iterations_to_tol=200, keeps_best=True, needs_truss=True)


def profile_of(method: Method) -> Profile:
    return getattr(method, "profile", Profile())
