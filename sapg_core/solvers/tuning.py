"""Settings that make the paper's methods usable on any problem, in any units."""

import itertools
import math
import numbers
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, NumericalError
from ..optimize import SAPG, SPG, Adaptive, CertifiedProblem, Checked, Method, PaperValue, SmoothedProblem, Subgradient
from ..parallel import blas_threads
from ..truss import Problem
from .methods import choose_method
from .objectives import objective_of
from .own import feasible_start, require_objective

_TRIAL_STEPS, _SHORT_RUN = 20, 200
_SUGGESTED = ("mu0", "L", "L_prime", "step")
_CAUTION = {"compliance": 5, "frequency": 20}  # S-APG's first step over the baselines', by the goal
_FIRST_SMOOTHING = 5  # the first objective over mu0
_LONGER_STEPS = (10, 7, 5, 3.5, 2.5, 1.7)  # times the suggested one, about √2 apart


class Suggestion(NamedTuple):
    """Each field is a method for `solve`."""

    sapg: SAPG
    spg: SPG
    subgradient: Subgradient


def suggest_settings(problem: Problem | SmoothedProblem, start: ArrayLike | None = None) -> Suggestion:
    """Cautious settings for the paper's methods. Tuning by a sweep can do better.

    An objective of your own gets them from 200 steps of `adaptive`, from `start` or else from its own.

    A truss takes one factorisation. At the uniform design x, a gradient step of ‖x‖² / f(x) changes the areas by
    about their own size. S-APG starts with that step, as its averaging recovers from an emptied bar. The baselines
    do not recover, so they take a fifth of it, and for a frequency, which any emptied node ruins, a twentieth.
    The smoothing starts at a fifth of f(x), near a typical optimum.

    >>> problem = example("bracket")
    >>> solve(problem, suggest_settings(problem).sapg, iterations=50).iterations
    50
    """
    if not isinstance(problem, Problem):
        require_objective(problem)
        return _from_a_short_run(problem, feasible_start(problem, start))
    objective = objective_of(problem)
    with blas_threads(problem.truss.stiffness.layout.work):
        uniform = objective.mechanics.plain_start
        compliance = float(objective.eigenvalues(uniform)[0])
    step, mu0 = float(uniform @ uniform) / compliance, _rounded(compliance / _FIRST_SMOOTHING)
    caution = _CAUTION[problem.goal]
    return Suggestion(
        SAPG(mu0, _rounded(mu0 / step)), SPG(mu0, _rounded(caution * mu0 / step)), Subgradient(_rounded(step / caution))
    )


def suited(method: Method, problem: SmoothedProblem, start: Floats) -> Method:
    """The method, with suggested settings in place of defaults that are tuned to the paper's truss."""
    defaults = [name for name in _SUGGESTED if isinstance(getattr(method, name, None), PaperValue)]
    if not {"L", "step"} & set(defaults) or isinstance(problem, CertifiedProblem):
        return method
    sapg, _, subgradient = _from_a_short_run(problem, start)  # spg's are the same as sapg's
    like = subgradient if "step" in defaults else sapg
    return choose_method(method, **{name: getattr(like, name, None) for name in defaults})


def _from_a_short_run(problem: SmoothedProblem, start: Floats) -> Suggestion:
    """With D the way to the minimiser, mu0 = D √L / 4 about balances the two terms of Theorem 1.

    If the problem does not state L, the square of the steepest slope stands for it, as it would for a maximum of
    linear functions.
    """
    objective = Checked(problem)
    with np.errstate(all="ignore"):
        path = [state.x for state in itertools.islice(Adaptive().states(objective, start), _SHORT_RUN)]
        slopes = [objective.smoothed(x, 0.0)[1] for x in (*path[::5], path[-1])]
    distance = max(float(np.linalg.norm(x - start)) for x in path) or float(np.linalg.norm(start)) or 1.0
    steepest = float(np.nanmax(np.linalg.norm(np.reshape(slopes, (len(slopes), -1)), axis=1), initial=0)) or 1.0
    if not math.isfinite(steepest):
        raise InputError('The slopes of this objective have no bound, so no fixed step suits it. Use "adaptive".')
    stated = [getattr(problem, name, None) for name in ("L", "L_prime")]
    if all(isinstance(constant, numbers.Real) for constant in stated) and any(stated):
        L, L_prime = map(float, stated)  # type: ignore[arg-type]
    else:
        L, L_prime = _rounded(steepest**2), 0.0
    mu0 = _rounded(distance * (math.sqrt(L) or steepest) / 4)
    return Suggestion(SAPG(mu0, L, L_prime), SPG(mu0, L, L_prime), Subgradient(_rounded(distance / steepest / 2)))


def baseline_step(problem: Problem, mu0: float) -> float:
    """The longest first step that both baselines survive, from the paper's, for its scale, down to the suggested one.

    One that is too long empties a bar that the load needs, and on the paper's truss does so at once.
    """
    objective, suggested = objective_of(problem), suggest_settings(problem).subgradient.step
    start = objective.mechanics.plain_start

    def survives(method: Method) -> bool:
        states = itertools.islice(method.states(objective, start), 1, _TRIAL_STEPS)
        with np.errstate(all="ignore"), suppress(NumericalError):
            return all(objective.trial(state.x, 0.0)[0] < ceiling for state in states)
        return False

    with blas_threads(problem.truss.stiffness.layout.work):
        ceiling = 2 * objective.trial(start, 0.0)[0]
        steps = (_rounded(factor * suggested) for factor in _LONGER_STEPS)
        return next(
            (step for step in steps if survives(Subgradient(step)) and survives(SPG(mu0, mu0 / step))), suggested
        )


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def plain_start(problem: Problem) -> Floats:
    """The equal areas that a run starts from if the problem has none of its own."""
    with blas_threads(problem.truss.stiffness.layout.work):
        return objective_of(problem).mechanics.plain_start if problem.gravity is not None else problem.uniform_areas()
