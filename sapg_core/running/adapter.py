"""What runs, races and sweeps ask of a type of problem. `Adapter` answers for any objective."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import singledispatch
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from ..arrays import Floats
from ..optimize import Checked, Method, SmoothedProblem, feasible_set
from .mistakes import blaming
from .own import can_prove, feasible_start, require_objective, with_proof
from .profile import Limits, Profile
from .registry import choose_problem, name_of
from .settings import Setting

if TYPE_CHECKING:
    from .result import Result

_LARGE_FROM = 5000  # unknowns


class Prepared(NamedTuple):
    objective: SmoothedProblem  # which gathers the proof of this one run
    start: Floats
    context: Callable[[], AbstractContextManager[Any]] = nullcontext  # in which the run works


class Adapter:
    variables: ClassVar[Mapping[str, Setting]] = {}  # what can be set on any problem of this type
    options: ClassVar[tuple[str, ...]] = ()  # what a sweep may hold fixed, but not vary
    x_name: ClassVar[str] = "x"

    def __init__(self, problem: Any) -> None:
        self.problem = problem

    def require_problem(self) -> None:
        require_objective(self.problem)

    @property
    def can_prove(self) -> bool:
        return can_prove(self.problem)

    @property
    def is_large(self) -> bool:
        """Whether a single step would hold up the other threads of a server."""
        return np.size(getattr(self.problem, "start", 0)) >= _LARGE_FROM

    @property
    def feasible_set(self) -> Any:
        return feasible_set(self.problem)

    def plain_start(self) -> Floats:
        """The one that all methods of a race share."""
        return feasible_start(self.problem, None)

    def without_start(self) -> Any:
        """The problem, as one whose runs begin at the `plain_start`."""
        return self.problem

    def has_unknowns_of(self, other: Any) -> bool:
        """Whether an answer to the other problem can be a start here, whatever its feasible set was."""
        return other is self.problem

    def prepare(self, start: Any, certificate: Any, profile: Profile, limits: Limits) -> Prepared:
        """`certificate` is that of an earlier result, if the start is one."""
        first = feasible_start(self.problem, start)
        return Prepared(with_proof(self.problem, required=limits.has_tolerance), first)

    def batched(self, method: Method, iterations: int) -> Any:
        """A stand-in for the method whose steps can be taken together with those of other runs, if there is one."""
        return None

    def varied(self, values: Mapping[str, Any]) -> Any:
        """The problem with these `variables` and `options`."""
        return self.problem

    def require_variable(self, names: set[str], options: Mapping[str, Any]) -> None:
        """Refuse those `variables` and `options` that this problem lacks."""

    @property
    def figure_names(self) -> tuple[str, ...]:
        """Those of `figures` that a result's summary adds."""
        return ()

    def figures(self, result: "Result") -> dict[str, float | None]:
        return {}

    def rows(self, result: "Result") -> list[tuple[str, str]]:
        """What was found and proven, as text."""
        proven = [("lower bound", f"{result.lower_bound:.7g}"), ("gap", f"{result.gap:.2e}")]
        return [("objective", f"{result.objective:.7g}"), *(proven if result.lower_bound > -np.inf else [])]


@singledispatch
def adapter_of(problem: Any) -> Adapter:
    return Adapter(problem)


@singledispatch
def fingerprint(problem: Any) -> Any:
    """Plain data that differs between problems, so that a sweep resumes only its own: here, f at two points."""
    start, objective = feasible_start(problem, None), Checked(problem)
    step = np.random.default_rng(0).normal(size=start.shape) * (np.abs(start).max() or 1.0)
    nearby = (start + objective.project(start + step)) / 2
    return [start.shape, *(f"{objective.smoothed(x, 0.0)[0]:.9g}" for x in (start, nearby))]


def is_declared(problem: Any) -> bool:
    """Whether it is settings that build a problem, and not yet the problem."""
    return hasattr(problem, "build") and not isinstance(problem, type)


def built(problem: Any) -> Any:
    """The objective or the truss that a name or a declared problem stands for."""
    if not is_declared(problem := choose_problem(problem)):
        adapter_of(problem).require_problem()
        return problem
    with blaming(f"The problem {name_of(problem)}", "in build()"):
        made = problem.build()
    adapter_of(made).require_problem()
    return made
