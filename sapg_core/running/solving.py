"""Problem + method → Result: the one way in for the dashboard, the command line and sweeps."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from ..optimize import Method, Status
from .adapter import adapter_of
from .naming import configured, with_settings
from .profile import profile_of
from .result import Result
from .run import HistoryKind, Run

_CALLBACK_SECONDS = 0.05


def solve(
    problem: Any,
    method: str | Method = "auto",
    *,
    callback: Callable[[Result], object] | None = None,
    cancel: threading.Event | None = None,
    **options: Any,
) -> Result:
    """Minimise a truss's worst compliance or its 1 / ω₁², an objective of your own, or a registered problem.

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
    problem: Any,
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
    patience: float = math.inf,
    **settings: Any,
) -> Run:
    """A run at iteration 0, for its caller to advance.

    problem     A truss, an objective, or a registered problem: its name, or settings such as `Circle(points=50)`.
    method      A registered name, or a settings object such as `SAPG(mu0=1, L=1e5)`.
    iterations  The paper's methods take exactly this many steps (4000), unless `tol` is given.
    tol         Stop at this certified gap. `auto` has 1e-4 by default.
    atol        Or stop when objective − lower_bound is at most this, which suits an optimum of zero.
    time_limit  In seconds; the step under way is finished.
    start       An earlier result or design. By default the problem's own areas, or else uniform ones.
    history     "log" records 40 iterations a decade, "all" each one, "iterates" each with its x and z.
    clock       What counts the seconds. `time.thread_time` leaves out those spent waiting for a core.
    patience    Seconds after which a method that keeps calling the problem, and does not yield, fails.
    settings    Any that the problem or the method declares. Where both have a name, "damped.pace" says which.
    mu0, L, L_prime, step   Settings of the paper's methods; by default the paper's for a truss, and
                `suggest_settings` for any other objective.

    >>> run = start_run(example("paper"), "sapg")
    >>> run.advance(steps=100)
    >>> run.result().iterations
    100
    """
    arguments = {"mu0": mu0, "L": L, "L_prime": L_prime, "step": step}
    problem, asked = configured(problem, method, arguments | settings)
    adapter = adapter_of(problem)
    point, certificate = (start.x, start.certificate) if isinstance(start, Result) else (start, None)
    chosen = suited(asked, problem, point)
    profile = profile_of(chosen)
    if tol is None and atol is None and adapter.can_prove:
        tol = profile_of(asked).tol
    limits = profile.limits(iterations, tol, time_limit, atol)
    if not profile.is_live:  # it hands the work to another solver, and has fields to pass the limits on
        given = {name: value for name, value in vars(limits).items() if value is not None}
        chosen = with_settings(chosen, {name: given[name] for name in given if hasattr(chosen, name)})
    objective, first, context = adapter.prepare(point, certificate, profile, limits)
    options: dict[str, Any] = {"history": history, "clock": clock, "patience": patience, "context": context}
    return Run(objective, chosen, first, limits, problem=problem, keep_best=profile.keeps_best, **options)


def suited(method: Method, problem: Any, start: ArrayLike | None = None) -> Method:
    """A method may have `suited_to(problem, start)`. It returns the method to run, or says why there is none."""
    return method.suited_to(problem, start) if hasattr(method, "suited_to") else method
