"""Settings that make the paper's methods usable on any problem, in any units."""

import itertools
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import NumericalError
from ..methods import SAPG, SPG, Subgradient, estimates, rounded
from ..optimize import Method
from ..parallel import blas_threads
from ..running import built
from ..truss import Problem
from .objectives import objective_of

_TRIAL_STEPS = 20
_CAUTION = {"compliance": 5, "frequency": 20}  # S-APG's first step over the baselines', by the goal
_FIRST_SMOOTHING = 5  # the first objective over mu0
_LONGER_STEPS = (10, 7, 5, 3.5, 2.5, 1.7)  # times the suggested one, about √2 apart


class Suggestion(NamedTuple):
    """Each field is a method for `solve`."""

    sapg: SAPG
    spg: SPG
    subgradient: Subgradient


def suggest_settings(problem: Any, start: ArrayLike | None = None) -> Suggestion:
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
    if not isinstance(problem := built(problem), Problem):
        mu0, L, L_prime, step = estimates(problem, start).values()
        return Suggestion(SAPG(mu0, L, L_prime), SPG(mu0, L, L_prime), Subgradient(step))
    objective = objective_of(problem)
    with blas_threads(problem.truss.stiffness.layout.work):
        uniform = objective.mechanics.plain_start
        compliance = float(objective.eigenvalues(uniform)[0])
    step, mu0 = float(uniform @ uniform) / compliance, rounded(compliance / _FIRST_SMOOTHING)
    caution = _CAUTION[problem.goal]
    return Suggestion(
        SAPG(mu0, rounded(mu0 / step)), SPG(mu0, rounded(caution * mu0 / step)), Subgradient(rounded(step / caution))
    )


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
        steps = (rounded(factor * suggested) for factor in _LONGER_STEPS)
        return next(
            (step for step in steps if survives(Subgradient(step)) and survives(SPG(mu0, mu0 / step))), suggested
        )
