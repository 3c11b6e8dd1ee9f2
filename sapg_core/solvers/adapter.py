"""What runs, races and sweeps need to know of a truss."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, warn
from ..linalg import hertz
from ..parallel import blas_threads
from ..running import Adapter, Limits, Prepared, Profile, Result, Setting, adapter_of
from ..truss import Problem, require_ellipse, scaled_masses, with_small_loads
from .auto import newton_work
from .batch import BATCHABLE, BatchedMethod
from .budget import Budget
from .mechanics import Mechanics
from .objectives import objective_of

ELLIPSE = {"ellipse_a": "a", "ellipse_b": "b", "tilt": "tilt"}  # the variables' names for an Ellipse's fields

_LARGE_FROM = 4e8  # operations in a Newton step: some 10 ms
_MOST_SMALL_MODES = 150  # free directions: the same, for the eigenvalues of one step


class TrussAdapter(Adapter):
    problem: Problem

    variables: ClassVar = dict.fromkeys(("volume_limit", *ELLIPSE, "small_loads", "added_mass"), Setting(None))
    options = ("case",)
    x_name = "areas"
    can_prove = True

    def require_problem(self) -> None:
        """A Problem is checked when it is made."""

    @property
    def is_large(self) -> bool:
        if self.problem.goal == "frequency":
            return self.problem.truss.stiffness.size > _MOST_SMALL_MODES
        return newton_work(Mechanics(self.problem)) >= _LARGE_FROM

    @property
    def feasible_set(self) -> Any:
        return Budget(self.problem).feasible

    def plain_start(self) -> Floats:
        """Equal areas, whatever areas the problem has of its own."""
        problem = self.problem
        if problem.gravity is None:
            return problem.uniform_areas()
        with blas_threads(problem.truss.stiffness.layout.work):
            return objective_of(problem).mechanics.plain_start

    def without_start(self) -> Problem:
        return self.problem.replace(areas=None)

    def has_unknowns_of(self, other: Any) -> bool:
        return isinstance(other, Problem) and np.array_equal(other.truss.bars, self.problem.truss.bars)

    def prepare(self, start: Any, certificate: Any, profile: Profile, limits: Limits) -> Prepared:
        objective = objective_of(self.problem)
        if certificate is not None:
            objective.bounds.reuse(certificate)
        mechanics = objective.mechanics
        work = mechanics.stiffness.layout.work
        if profile.work and isinstance(mechanics, Mechanics):
            work = profile.work(mechanics)
        first = _start(mechanics, self.problem.areas if start is None else start, refit=profile.refits_start)
        return Prepared(objective, first, partial(blas_threads, work))

    def batched(self, method: Any, iterations: int) -> BatchedMethod | None:
        is_batchable = type(method) in BATCHABLE and self.problem.goal == "compliance"  # a subclass has its own steps
        return BatchedMethod(method, iterations) if is_batchable else None

    def varied(self, values: Mapping[str, Any]) -> Problem:
        problem = self.problem
        cases, index = list(problem.load_cases), values.get("case", 0)
        if shape := {field: values[name] for name, field in ELLIPSE.items() if name in values}:
            cases[index] = require_ellipse(cases[index])._replace(**shape).in_place_of(cases[index])
        if values.get("small_loads"):
            cases = [with_small_loads(case, problem.truss, values["small_loads"]) for case in cases]
        masses = scaled_masses(problem.masses, values["added_mass"]) if "added_mass" in values else problem.masses
        volume_limit = values.get("volume_limit", problem.volume_limit)
        return problem.replace(load_cases=cases, volume_limit=volume_limit, masses=masses)

    def require_variable(self, names: set[str], options: Mapping[str, Any]) -> None:
        cases, index = self.problem.load_cases, options.get("case", 0)
        if "added_mass" in names and not self.problem.masses:
            raise InputError("added_mass is the sum of the problem's masses, but it has none. Give masses.")
        if names & {*ELLIPSE, "small_loads", "case"} and not cases:
            raise InputError("The problem has no load case, so no load can be varied. Vary added_mass or volume_limit.")
        if cases and index not in range(len(cases)):
            raise InputError(f"case is {index!r}. Give an index from 0 to {len(cases) - 1}.")
        if names & ELLIPSE.keys():
            require_ellipse(cases[index])

    @property
    def figure_names(self) -> tuple[str, ...]:
        return ("frequency", "frequency_bound") if self.problem.goal == "frequency" else ()

    def figures(self, result: Result) -> dict[str, float | None]:
        frequencies = map(hertz, (result.objective, result.lower_bound))
        return {"mass": self.problem.mass(result.x), **dict(zip(self.figure_names, frequencies, strict=False))}

    def rows(self, result: Result) -> list[tuple[str, str]]:
        units = self.problem.units
        found = ("objective", units.plain("energy", result.objective))
        proven = [("lower bound", units.plain("energy", result.lower_bound)), ("gap", f"{result.gap:.2e}")]
        if self.problem.goal == "frequency":
            found = ("frequency", f"{result.frequency:.7g} Hz")
            proven = [("upper bound", f"{result.frequency_bound:.7g} Hz"), ("gap", f"{result.gap:.2e}, on 1 / ω²")]
        mass = [] if result.mass is None else [("mass", units.text("mass", result.mass, 5))]
        return [found, *(proven if result.lower_bound > -np.inf else []), *mass]


adapter_of.register(Problem, TrussAdapter)


def _start(mechanics: Budget, given: ArrayLike | None, *, refit: bool) -> Floats:
    problem = mechanics.problem
    if given is None:
        return mechanics.plain_start
    areas = np.array(problem.truss.per_bar("start", given, or_zero=True))
    if not refit:
        if problem.is_feasible(areas):
            return np.maximum(areas, problem.min_area)
        warn("The starting areas break volume_limit or min_area, so they are rescaled to fit.")
    return mechanics.areas_of(mechanics.shares_of(areas))
