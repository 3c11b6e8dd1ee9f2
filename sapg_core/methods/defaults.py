"""Settings for the paper's methods on an objective that is not a truss."""

import itertools
import math
import numbers
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..optimize import CertifiedProblem, Checked, SmoothedProblem
from ..running import choose_method, feasible_start, settings_of, with_settings

_SHORT_RUN = 200

_Method = TypeVar("_Method")


class PaperValue(float):
    """A default that is tuned to the paper's truss. Its type shows that nobody chose it for the problem at hand."""


def with_estimates(method: _Method, problem: Any, start: ArrayLike | None) -> _Method:
    """With estimates in place of its defaults, unless the problem is a truss or the user has chosen the step."""
    defaults = [name for name in settings_of(method) if isinstance(getattr(method, name), PaperValue)]
    is_own = isinstance(problem, SmoothedProblem) and not isinstance(problem, CertifiedProblem)
    if not (is_own and {"L", "step"} & set(defaults)):
        return method
    found = estimates(problem, start)
    return with_settings(method, {name: found[name] for name in defaults})


def estimates(problem: SmoothedProblem, given: ArrayLike | None) -> dict[str, float]:
    """mu0, L, L_prime and step, from a short run of `adaptive`.

    With D the way to the minimiser, mu0 = D √L / 4 about balances the two terms of Theorem 1.

    If the problem does not state L, the square of the steepest slope stands for it, as it would for a maximum of
    linear functions.
    """
    start, objective = feasible_start(problem, given), Checked(problem)
    with np.errstate(all="ignore"):
        path = [state.x for state in itertools.islice(choose_method("adaptive").states(objective, start), _SHORT_RUN)]
        slopes = [objective.smoothed(x, 0.0)[1] for x in (*path[::5], path[-1])]
    distance = max(float(np.linalg.norm(x - start)) for x in path) or float(np.linalg.norm(start)) or 1.0
    steepest = float(np.nanmax(np.linalg.norm(np.reshape(slopes, (len(slopes), -1)), axis=1), initial=0)) or 1.0
    if not math.isfinite(steepest):
        raise InputError('The slopes of this objective have no bound, so no fixed step suits it. Use "adaptive".')
    stated = [getattr(problem, name, None) for name in ("L", "L_prime")]
    if all(isinstance(constant, numbers.Real) for constant in stated) and any(stated):
        L, L_prime = map(float, stated)  # type: ignore[arg-type]
    else:
        L, L_prime = rounded(steepest**2), 0.0
    mu0 = rounded(distance * (math.sqrt(L) or steepest) / 4)
    return {"mu0": mu0, "L": L, "L_prime": L_prime, "step": rounded(distance / steepest / 2)}


def rounded(value: float) -> float:
    return float(f"{value:.2g}")
