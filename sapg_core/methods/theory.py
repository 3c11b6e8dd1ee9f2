"""The paper's Lyapunov function and convergence bound, along a run of S-APG.

They hold only if the run's L and L′ are true Lipschitz constants. The L of a truss is tuned, not true.
"""

import itertools
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, as_floats
from ..errors import InputError
from ..optimize import History
from .sapg import SAPG


class Trace(Protocol):
    """What the theory needs of a run's result."""

    @property
    def problem(self) -> Any: ...
    @property
    def method(self) -> object: ...
    @property
    def history(self) -> History: ...


def lyapunov(result: Trace, minimizer: ArrayLike, beta: float) -> Floats:
    """E_k = (a_k² / L_k) (f_k(x_k) − f_k(x*) + beta mu_k) + ‖z_k − x*‖² / 2, for each record."""
    mu, lipschitz, a, _ = _schedule(result)
    best = as_floats("minimizer", minimizer)
    excess = [
        result.problem.smoothed(record.x, record.mu)[0] - result.problem.smoothed(best, record.mu)[0]
        for record in result.history
    ]
    distance = np.sum((result.history.column("z") - best) ** 2, axis=1)
    return a**2 / lipschitz * (np.array(excess) + beta * mu) + distance / 2


def lyapunov_allowance(result: Trace, beta: float) -> Floats:
    """beta a_(k+1) mu_k / L_k, for each record. By Lemma 1, E_(k+1) exceeds E_k by no more.

    It pays for the smoothing's bias, beta mu_k, whose weight in E grows by a_(k+1) / L_k in a step.
    Lowering mu never raises E.
    """
    mu, lipschitz, _, a_next = _schedule(result)
    return beta * a_next * mu / lipschitz


def theorem_bound(result: Trace, minimizer: ArrayLike, beta: float) -> Floats:
    """Theorem 1's bound on f(x_k) − f*, for each record; infinite at k = 0.

        2 L_k (‖x_0 − x*‖² + 3 beta mu0² (1 + log k) / L) / k²

    The paper has log k where its harmonic sum needs 1 + log k.
    """
    _, lipschitz, _, _ = _schedule(result)
    method = result.method
    assert isinstance(method, SAPG)
    if beta and not method.L:
        raise InputError("L is 0, which suits a smooth objective alone. Give beta = 0, or an L above zero.")
    k = result.history.column("iteration")[1:]
    distance = np.sum((result.history.column("x")[0] - as_floats("minimizer", minimizer)) ** 2)
    smoothing = 3 * beta * method.mu0**2 * (1 + np.log(k)) / method.L if beta else 0.0
    return np.r_[np.inf, 2 * lipschitz[1:] * (distance + smoothing) / k**2]


def _schedule(result: Trace) -> Floats:
    """Rows of mu_k, L_k, a_k and a_(k+1), with a column for each record."""
    if not isinstance(result.method, SAPG) or not result.history or result.history[0].x is None:
        raise InputError('The theory needs the iterates of S-APG. Solve with "sapg" and history="iterates".')
    rows = np.array(list(itertools.islice(result.method.schedule(), result.history[-1].iteration + 1)))
    return rows[[record.iteration for record in result.history], 1:].T
