"""A user's own objective, made ready for a run: its start, and the proof of its gap."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, as_floats
from ..errors import InputError
from ..optimize import (
    BoundedProblem,
    CertifiedProblem,
    Checked,
    Objective,
    SmoothedProblem,
    TangentBound,
    is_feasible,
    linear_minimizer,
)

_SINGLE_ROUNDING = 1e-6  # of the largest entry: a start in single precision may miss the set by so much


def require_objective(problem: object) -> None:
    if not isinstance(problem, SmoothedProblem) or isinstance(problem, type):
        what = f"The class {problem.__name__}" if isinstance(problem, type) else f"A {type(problem).__name__}"
        raise InputError(
            f"{'None' if problem is None else what} is not a problem. Give, or let build() return, a Problem "
            "(see load_problem and example), or an object with smoothed(x, mu) and project(x)."
        )


def can_prove(problem: SmoothedProblem) -> bool:
    return bool(linear_minimizer(problem)) or isinstance(problem, BoundedProblem)


def feasible_start(problem: SmoothedProblem, given: ArrayLike | None) -> Floats:
    if given is None and (given := getattr(problem, "start", None)) is None:
        raise InputError("There is no starting point. Give the objective a start, or give start=: a feasible point.")
    point, checked = as_floats("start", given), Checked(problem)
    if not (point.ndim and point.size and np.isfinite(point).all()):
        raise InputError("start is not an array of finite numbers. Give a vector or a matrix in the feasible set.")
    try:
        nearest = checked.project(point)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"project cannot take this start ({error}). Check its shape, {point.shape}.") from error
    if is_feasible(checked, point):
        return point
    if not np.abs(nearest - point).max() <= _SINGLE_ROUNDING * np.abs(point).max():
        raise InputError("start is not in the feasible set. Give problem.project(start).")
    return nearest


def with_proof(problem: SmoothedProblem, *, required: bool) -> SmoothedProblem:
    if (minimizer := linear_minimizer(problem)) and not isinstance(problem, CertifiedProblem):
        return TangentBound(Checked(problem), minimizer, required=required)
    if isinstance(problem, BoundedProblem):
        return problem
    if required and isinstance(problem, Objective) and not problem.has_set:
        raise InputError(
            "A tolerance needs a proven gap, and that needs a bounded set. Give the objective one, as in "
            "objective.over(Box(-10, 10)); or drop tol and atol, and give iterations or time_limit."
        )
    if required:
        raise InputError(
            "A tolerance needs a certified gap, and that needs minimize_linear(slope) beside project(x). "
            "Use the project of one of our sets, such as Box, or add your own; "
            "or drop tol and atol, and give iterations or time_limit."
        )
    return Checked(problem)
