"""Problem + method → Result: the one way in for the dashboard, the command line and sweeps."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError, warn
from ..optimize import Method, SmoothedProblem, Status
from ..parallel import blas_threads
from ..truss import Problem
from .budget import Budget
from .mechanics import Mechanics
from .methods import choose_method
from .objectives import objective_of
from .own import feasible_start, require_objective, with_proof
from .profile import profile_of
from .result import Result
from .run import HistoryKind, Run
from .tuning import suited

_CALLBACK_SECONDS = 0.05


def solve(
    problem: Problem | SmoothedProblem,
    method: str | Method = "auto",
    *,
    callback: Callable[[Result], object] | None = None,
    cancel: threading.Event | None = None,
    **options: Any,
) -> Result:
    """Minimise a truss's worst compliance or its 1 / ω₁², or an objective of your own.

    The options are `start_run`'s.
    `callback` gets the result so far, up to 20 times a second. Setting `cancel`, or Ctrl-C, ends the run
    with the status `cancelled`, and still returns its design and gap.

    >>> result = solve(example("paper"), tol=1e-6)
    >>> round(result.objective, 3), result.gap <= 1e-6
    (9.398, True)
    """
    run = start_run(problem, method, **options)
    try:
        while run.status is Status.RUNNING and not (cancel and cancel.is_set()):
            run.advance(seconds=_CALLBACK_SECONDS)
            if callback:
                run.refresh()
                callback(run.result())
    except KeyboardInterrupt:
        pass  # the run is cancelled below
    run.cancel()
    return run.result()


def start_run(
    problem: Problem | SmoothedProblem,
    method: str | Method = "auto",
    *,
    iterations: int | None = None,
    tol: float | None = None,
    atol: float | None = None,
    time_limit: float | None = None,
    start: ArrayLike | Result | None = None,
    history: HistoryKind = "log",
    mu0: float | None = None,
    L: float | None = None,
    L_prime: float | None = None,
    step: float | None = None,
    clock: Callable[[], float] = time.perf_counter,
) -> Run:
    """A run at iteration 0, for its caller to advance.

    method      A name in METHODS, or a settings object such as `SAPG(mu0=1, L=1e5)`.
    iterations  The paper's methods take exactly this many steps (4000), unless `tol` is given.
    tol         Stop at this certified gap. `auto` has 1e-4 by default.
    atol        Or stop when objective − lower_bound is at most this, which suits an optimum of zero.
    time_limit  In seconds; the step under way is finished.
    start       An earlier result or design. By default the problem's own areas, or else uniform ones.
    history     "log" records 40 iterations a decade, "all" each one, "iterates" each with its x and z.
    clock       What counts the seconds. `time.thread_time` leaves out those spent waiting for a core.
    mu0, L, L_prime, step   Settings of the paper's methods; by default the paper's for a truss, and
                `suggest_settings` for any other objective.

    >>> run = start_run(example("paper"), "sapg")
    >>> run.advance(steps=100)
    >>> run.result().iterations
    100
    """
    chosen = choose_method(method, mu0=mu0, L=L, L_prime=L_prime, step=step)
    profile = profile_of(chosen)
    limits = profile.limits(iterations, tol, time_limit, atol)
    # A method that hands the work to another solver has to pass the limits on, and has fields of their names.
    chosen = choose_method(chosen, **{name: value for name, value in vars(limits).items() if hasattr(chosen, name)})
    point = start.x if isinstance(start, Result) else start
    if not isinstance(problem, Problem):
        require_objective(problem)
        if profile.needs_truss:
            raise InputError('auto and conic solve trusses. For your own objective, give SAPG(mu0, L) or "adaptive".')
        first, own = feasible_start(problem, point), with_proof(problem, required=limits.has_tolerance)
        return Run(own, suited(chosen, problem, first), first, limits, problem=problem, history=history, clock=clock)

    objective = objective_of(problem)
    if isinstance(start, Result) and start.certificate is not None:
        objective.bounds.reuse(start.certificate)
    mechanics = objective.mechanics
    work = profile.work(mechanics) if isinstance(mechanics, Mechanics) else mechanics.stiffness.layout.work
    return Run(
        objective,
        chosen,
        _truss_start(mechanics, problem.areas if point is None else point, refit=profile.needs_truss),
        limits,
        problem=problem,
        history=history,
        clock=clock,
        keep_best=profile.keeps_best,
        context=partial(blas_threads, work),
    )


def _truss_start(mechanics: Budget, given: ArrayLike | None, *, refit: bool) -> Floats:
    problem = mechanics.problem
    if given is None:
        return mechanics.plain_start
    areas = np.array(problem.truss.per_bar("start", given, or_zero=True))
    if not refit:
        if problem.is_feasible(areas):
            return np.maximum(areas, problem.min_area)
        warn("The starting areas break volume_limit or min_area, so they are rescaled to fit.")
    return mechanics.areas_of(mechanics.shares_of(areas))
