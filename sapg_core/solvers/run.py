"""The one loop that drives every method: stopping, history, best-so-far and cancelling."""

import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass
from typing import Any, Literal, get_args

import numpy as np

from ..arrays import Floats
from ..errors import InputError, NumericalError, did_you_mean, require_count, require_positive
from ..optimize import BoundedProblem, CertifiedProblem, History, Method, Record, SmoothedProblem, State, Status
from .result import Result, relative_gap

HistoryKind = Literal["none", "log", "all", "iterates"]

_GAP_CHECK_EVERY = 10  # a check costs a first-order method about two steps
_EIGENVALUES_KEPT = 4
# S-APG's first steps overshoot and recover. A run still this far above its start, this late, has blown up.
_BLOWN_UP_FACTOR, _BLOWN_UP_AFTER = 10, 50


@dataclass(frozen=True)
class Limits:
    iterations: int
    tol: float | None = None
    time_limit: float | None = None

    def __post_init__(self) -> None:
        require_count("iterations", self.iterations, least=0)
        for name in ("tol", "time_limit"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))


class Run:
    """A run that its caller moves on: `advance` it a little, look at its `result`, and repeat.

    Get one from `sapg_core.start_run`. Only the time inside `advance` counts against its time limit.
    """

    def __init__(
        self,
        objective: SmoothedProblem,
        method: Method,
        start: Floats,
        limits: Limits,
        *,
        problem: Any,
        history: HistoryKind = "log",
        keep_best: bool = False,
        context: Callable[[], AbstractContextManager[Any]] = nullcontext,
        clock: Callable[[], float] = time.perf_counter,
    ) -> None:
        if history not in get_args(HistoryKind):
            raise InputError(f"history is {history!r}. {did_you_mean(str(history), get_args(HistoryKind))}")
        self.status = Status.RUNNING
        self._objective, self._method, self._limits, self._problem = objective, method, limits, problem
        self._history_kind, self._keep_best, self._context = history, keep_best, context
        self._certified = objective if isinstance(objective, CertifiedProblem) else None
        self._bounded = objective if isinstance(objective, BoundedProblem) else None
        self._records: list[Record] = []
        self._next_record = 0
        self._bound: tuple[float, Any] = (-math.inf, None)
        self._clock, self._seconds = clock, 0.0
        self._states = method.states(objective, start)
        with context():
            self._clock_zero = self._clock()
            self.state: State = next(self._states)
            self._answer = self._latest = self._measure()
            self._first_objective = self._answer.objective
            self._check()
            self._seconds = self._clock() - self._clock_zero

    def advance(self, steps: int | None = None, seconds: float | None = None) -> None:
        """Go on for at most so many steps and seconds; with neither, to the end. Ctrl-C cancels the run."""
        if self.status is not Status.RUNNING:
            return
        now = self._clock()
        self._clock_zero = now - self._seconds
        deadline = self._clock_zero + (self._limits.time_limit or math.inf)
        pause = min(deadline, now + (math.inf if seconds is None else seconds))
        last = math.inf if steps is None else self.state.iteration + steps
        # Overflow is a way to diverge, which the status reports.
        with self._context(), np.errstate(all="ignore"):
            try:
                while self.status is Status.RUNNING and self.state.iteration < last:
                    self.state = next(self._states)
                    if self._is_checkpoint():
                        self._check()
                    if self._clock() >= pause:
                        break
                if self.status is Status.RUNNING and self._clock() >= deadline:
                    self._finish(Status.TIME_LIMIT)
            except StopIteration as end:
                self._finish(end.value)
            except NumericalError:
                self._finish(Status.DIVERGED)
            except KeyboardInterrupt:
                self._finish(Status.CANCELLED)
        self._seconds = self._clock() - self._clock_zero

    def cancel(self) -> None:
        if self.status is Status.RUNNING:
            self._clock_zero = self._clock() - self._seconds
            with self._context(), np.errstate(all="ignore"):
                self._finish(Status.CANCELLED)

    def result(self) -> Result:
        """The run so far: while it is under way, as of the last iteration that it measured."""
        answer = self._answer
        assert answer.x is not None
        return Result(
            x=answer.x,
            objective=answer.objective,
            lower_bound=min(self._bound[0], answer.objective),  # they cross by rounding alone
            status=self.status,
            iterations=self._latest.iteration,
            factorizations=self._certified.factorizations if self._certified else 0,
            seconds=self._seconds,
            method=self._method,
            problem=self._problem,
            certificate=self._bound[1],
            history=History(self._records),
            limits={name: value for name, value in asdict(self._limits).items() if value is not None},
        )

    def refresh(self) -> None:
        """Measure the present iterate, so that `result` shows it. Neither history nor bound changes."""
        if self.status is Status.RUNNING and self._latest.iteration != self.state.iteration:
            self._clock_zero = self._clock() - self._seconds
            with self._context(), np.errstate(all="ignore"):
                try:
                    self._accept(self._measure())
                except NumericalError:
                    self.status = Status.DIVERGED

    def _is_checkpoint(self) -> bool:
        k = self.state.iteration
        return (
            k >= self._next_record
            or k >= self._limits.iterations
            or self._keep_best
            or (self._limits.tol is not None and k % _GAP_CHECK_EVERY == 0)
        )

    def _check(self) -> None:
        self._observe()
        if self._limits.tol is not None and self._gap() <= self._limits.tol:
            self._finish(Status.CONVERGED)
        elif self.state.iteration >= self._limits.iterations:
            self._finish(Status.ITERATION_LIMIT)

    def _gap(self) -> float:
        return relative_gap(self._answer.objective, self._bound[0])

    def _measure(self) -> Record:
        k, x, y, z, mu, step = self.state
        top = tuple(self._certified.eigenvalues(x)[:_EIGENVALUES_KEPT].tolist()) if self._certified else ()
        value = (
            top[0] if top else float((self._bounded.trial if self._bounded else self._objective.smoothed)(x, 0.0)[0])
        )
        if not math.isfinite(value):
            raise NumericalError(f"The objective is {value} at iteration {k}. Check the problem's scale.")
        seconds = self._clock() - self._clock_zero
        return Record(k, seconds, value, self._bound[0], mu, step, float(y.min()), top, x, z)

    def _accept(self, record: Record) -> None:
        self._latest = record
        if not self._keep_best or record.objective <= self._answer.objective:
            self._answer = record

    def _observe(self, *, final: bool = False) -> None:
        if self._latest.iteration != self.state.iteration:
            self._accept(self._measure())
        if self._bounded:
            self._bound = self._bounded.best_bound()
        k, kind = self.state.iteration, self._history_kind
        if kind == "none":
            self._next_record = self._limits.iterations
        elif (final or k >= self._next_record) and not (self._records and self._records[-1].iteration == k):
            record = self._latest._replace(lower_bound=self._bound[0])
            self._records.append(record if kind == "iterates" else record._replace(x=None, z=None))
            self._next_record = next_on_log_scale(k) if kind == "log" else k + 1

    def _finish(self, status: Status) -> None:
        try:
            self._observe(final=True)
        except NumericalError:
            status = Status.DIVERGED  # the answer stays the last iterate that could be measured
        rise = self._answer.objective - self._first_objective
        if (
            status in (Status.ITERATION_LIMIT, Status.TIME_LIMIT)
            and self.state.iteration >= _BLOWN_UP_AFTER
            and rise > _BLOWN_UP_FACTOR * abs(self._first_objective) > 0
        ):
            status = Status.DIVERGED
        if status is Status.CONVERGED and self._gap() > (self._limits.tol or math.inf):
            status = Status.STALLED  # a method's own idea of convergence may be looser than the caller's
        self.status = status
        self._states.close()


def next_on_log_scale(k: int) -> int:
    """1, 2, …, 30, 32, …, 50, 55, …, 100, 110, …: round numbers, 40 to the decade."""
    decade = 10 ** max(len(str(k)) - 2, 0)
    stride = decade * (1 if k < 30 * decade else 2 if k < 50 * decade else 5)
    return (k // stride + 1) * stride
