"""The one loop that drives every method: stopping, history, best-so-far and cancelling."""

import math
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import Any, Literal, get_args

import numpy as np

from ..arrays import Floats
from ..errors import InputError, MethodError, NumericalError, SapgError, did_you_mean
from ..optimize import (
    BoundedProblem,
    CertifiedProblem,
    History,
    Method,
    Record,
    SmoothedProblem,
    State,
    Status,
    TangentBound,
    is_feasible,
)
from .counting import Cost, Counted
from .mistakes import Mistake, described, place_of, place_of_function
from .profile import Limits
from .registry import is_built_in, name_of
from .result import Result
from .supervision import Supervisor

HistoryKind = Literal["none", "log", "all", "iterates"]

_GAP_CHECK_EVERY = 10  # a check costs a first-order method about two steps
_EIGENVALUES_KEPT = 4
# S-APG's first steps overshoot and recover. A run still this far above its start, this late, has blown up.
_BLOWN_UP_FACTOR, _BLOWN_UP_AFTER = 10, 50
_ROUNDING = 1e-9  # of the objective: at an exact optimum, it and the bound may cross by so much


class Run:
    """A run that its caller moves on: `advance` it a little, look at its `result`, and repeat.

    Get one from `sapg_core.start_run`. Only the time inside `advance` counts against its time limit.
    After an error, its status is `failed`, and its result is the last sound iterate.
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
        patience: float = math.inf,
    ) -> None:
        if history not in get_args(HistoryKind):
            raise InputError(f"history is {history!r}. {did_you_mean(str(history), get_args(HistoryKind))}")
        self.status, self.cost = Status.RUNNING, Cost(clock, patience=patience)
        self._objective, self._method, self._limits, self._problem = objective, method, limits, problem
        self._history_kind, self._keep_best, self._context = history, keep_best, context
        self._certified = objective if isinstance(objective, CertifiedProblem) else None
        self._bounded = objective if isinstance(objective, BoundedProblem) else None
        self._tangents = objective if isinstance(objective, TangentBound) else None
        self._is_feasible = getattr(objective, "is_feasible", None) or partial(is_feasible, objective)
        # Tests hold our own methods to the rules, so a run checks only those of their steps that it measures.
        self._is_built_in, self._supervisor = is_built_in(method), Supervisor(method, objective.project, start)
        self._records: list[Record] = []
        self._next_record, self._note = 0, ""
        self._bound: tuple[float, Any] = (-math.inf, None)
        self._clock = clock
        # A truss is not itself an objective, so its methods get the objective that was made of it.
        shown = problem if isinstance(problem, SmoothedProblem) else objective
        counted = Counted(shown, objective, self.cost, stays_inside=self._is_built_in)
        self._step_under_way = 0
        with self._working():
            began = self.cost.step_began = clock()
            self._states = self._supervisor.watch(method.states(counted, np.array(start)))
            first = next(self._states, None)
            self.cost.seconds += clock() - began
            if first is None:
                raise self._supervisor.error("ended without yielding a state. Yield a State at each step, from step 0.")
            self.state: State = first if self._is_built_in else self._supervisor.accepted(first, None)
            self._answer = self._latest = self._measure()
            self._first_objective = self._answer.objective
            self._check()
            self._elapsed = clock() - began

    def advance(self, steps: int | None = None, seconds: float | None = None) -> None:
        """Go on for at most so many steps and seconds; with neither, to the end. Ctrl-C cancels the run."""
        if self.status is not Status.RUNNING:
            return
        began = now = self._clock()
        deadline = began - self._elapsed + (self._limits.time_limit or math.inf)
        pause = min(deadline, now + (math.inf if seconds is None else seconds))
        last = math.inf if steps is None else self.state.iteration + steps
        with self._working():
            try:
                while self.status is Status.RUNNING and self.state.iteration < last:
                    now = self._step(now)
                    if now >= pause:
                        break
                if self.status is Status.RUNNING and now >= deadline:
                    self._finish(Status.TIME_LIMIT)
            except StopIteration as end:
                self._finish(self._ending(end.value))
            except NumericalError as error:
                self._note = self._account_of(error)
                self._finish(Status.DIVERGED)
            except KeyboardInterrupt:
                self._finish(Status.CANCELLED)
        self._elapsed += self._clock() - began

    def cancel(self) -> None:
        if self.status is Status.RUNNING:
            with self._working():
                self._finish(Status.CANCELLED)

    def result(self) -> Result:
        """The run so far: while it is under way, as of the last iteration that it measured."""
        answer, fault = self._answer, self._tangents.fault if self._tangents else ""
        assert answer.x is not None
        # A proof that has failed was never one, so its earlier bounds go too.
        records = [record._replace(lower_bound=-math.inf) for record in self._records] if fault else self._records
        return Result(
            x=answer.x,
            objective=answer.objective,
            lower_bound=-math.inf if fault else self._bound[0],
            status=self.status,
            iterations=self._latest.iteration,
            factorizations=self._certified.factorizations if self._certified else 0,
            seconds=self.cost.seconds,
            method=self._method,
            problem=self._problem,
            certificate=self._bound[1],
            history=History(records),
            limits={name: value for name, value in vars(self._limits).items() if value is not None},
            evaluations=self.cost.evaluations,
            note=self._note or fault,
        )

    def refresh(self) -> None:
        """Measure the present iterate, so that `result` shows it. The history does not change."""
        if self.status is Status.RUNNING and self._latest.iteration != self.state.iteration:
            with self._working():
                try:
                    self._accept(self._measure())
                    self._take_bound(self._bound)
                except NumericalError as error:
                    self.status, self._note = Status.DIVERGED, self._account_of(error)

    @contextmanager
    def _working(self) -> Iterator[None]:
        try:
            with self._context(), np.errstate(all="ignore"):  # overflow is a way to diverge, which the status reports
                yield
        except Mistake as error:
            self.status, self._note = Status.FAILED, self._account_of(error)
            if self._note != str(error):
                error.add_note(self._note)
            raise

    def _account_of(self, error: BaseException) -> str:
        """With the step, and the place in the user's code if it has one there."""
        if isinstance(error, MethodError) or (isinstance(error, SapgError) and not place_of(error)):
            return str(error)
        return described(error, f"The run of {name_of(self._method)}", f"at step {self._step_under_way}")

    def _step(self, began: float) -> float:
        """Returns the time at its end: on a small problem, reading the clock is a good part of a step."""
        self._step_under_way, self.cost.step_began, self.cost.calls_in_step = self.state.iteration + 1, began, 0
        try:
            state = next(self._states)
        finally:
            now = self._clock()
            self.cost.seconds += now - began
        self.state = state if self._is_built_in else self._supervisor.accepted(state, self.state)
        if self._is_checkpoint():
            self._check()
        elif self._is_built_in:
            return now
        return self._clock()

    def _ending(self, returned: object) -> Status:
        """What a method returns is a claim. Only the proof can say that it has converged."""
        if not isinstance(returned, Status) or returned is Status.RUNNING:
            return Status.ENDED
        return Status.ENDED if returned is Status.CONVERGED and not self._is_built_in else returned

    def _is_checkpoint(self) -> bool:
        k = self.state.iteration
        return (
            k >= self._next_record
            or k >= self._limits.iterations
            or self._keep_best
            or (k % _GAP_CHECK_EVERY == 0 and self._limits.has_tolerance)
        )

    def _check(self) -> None:
        self._observe()
        if self._is_within_tolerance():
            self._finish(Status.CONVERGED)
        elif self.state.iteration >= self._limits.iterations:
            self._finish(Status.ITERATION_LIMIT)

    def _is_within_tolerance(self) -> bool:
        return self._limits.are_met_by(self._answer.objective, self._bound[0])

    def _measure(self) -> Record:
        k, x, y, z, mu, step = self.state
        if not self._is_feasible(x):
            x = self._supervisor.nearest(k, x)
        top = tuple(self._certified.eigenvalues(x)[:_EIGENVALUES_KEPT].tolist()) if self._certified else ()
        value = top[0] if top else self._value(x)
        if not math.isfinite(value):
            place = place_of_function(getattr(self._problem, "smoothed", None))
            raise NumericalError(f"The objective{place} is {value} at step {k}. Check the problem's scale.")
        cost = self.cost
        return Record(k, cost.seconds, value, self._bound[0], mu, step, float(y.min()), top, x, z, cost.evaluations)

    def _value(self, x: Floats) -> float:
        if self._tangents:
            return self._tangents.value(x)
        return float((self._bounded.trial if self._bounded else self._objective.smoothed)(x, 0.0)[0])

    def _accept(self, record: Record) -> None:
        self._latest = record
        if not self._keep_best or record.objective <= self._answer.objective:
            self._answer = record

    def _observe(self, *, final: bool = False) -> None:
        if self._latest.iteration != self.state.iteration:
            self._accept(self._measure())
        if self._bounded:
            self._take_bound(
                self._tangents.confirmed_bound() if final and self._tangents else self._bounded.best_bound()
            )
        k, kind = self.state.iteration, self._history_kind
        if kind == "none":
            self._next_record = self._limits.iterations
        elif (final or k >= self._next_record) and not (self._records and self._records[-1].iteration == k):
            record = self._latest._replace(lower_bound=self._bound[0])
            self._records.append(record if kind == "iterates" else record._replace(x=None, z=None))
            self._next_record = next_on_log_scale(k) if kind == "log" else k + 1

    def _take_bound(self, found: tuple[float, Any]) -> None:
        (bound, proof), value = found, self._answer.objective
        if bound - value > _ROUNDING * max(abs(value), _ROUNDING * abs(self._first_objective)):
            if self._tangents:  # it knows the likely cause, and whether that is an error
                self._bound = self._tangents.refuted(bound - value)
                return
            self._bound = (-math.inf, None)
            raise SapgError(
                f"The lower bound {bound:.10g} is above the objective {value:.10g} at step {self._answer.iteration}, "
                "so one of them is wrong. Check the problem's scale, and its best_bound if that is your own."
            )
        self._bound = (min(bound, value), proof)

    def _finish(self, status: Status) -> None:
        try:
            self._observe(final=True)
        except NumericalError as error:
            # The answer stays the last iterate that could be measured.
            status, self._note = Status.DIVERGED, self._note or self._account_of(error)
        rise = self._answer.objective - self._first_objective
        if (
            status in (Status.ITERATION_LIMIT, Status.TIME_LIMIT)
            and self.state.iteration >= _BLOWN_UP_AFTER
            and rise > _BLOWN_UP_FACTOR * abs(self._first_objective) > 0
        ):
            status = Status.DIVERGED
        if status is Status.ENDED and self._is_within_tolerance():
            status = Status.CONVERGED
        if status is Status.CONVERGED and self._limits.has_tolerance and not self._is_within_tolerance():
            status = Status.STALLED  # a method's own idea of convergence may be looser than the caller's
        self.status = status
        if isinstance(self._states, Generator):
            self._states.close()


def next_on_log_scale(k: int) -> int:
    """1, 2, …, 30, 32, …, 50, 55, …, 100, 110, …: round numbers, 40 to the decade."""
    decade = 10 ** max(len(str(k)) - 2, 0)
    stride = decade * (1 if k < 30 * decade else 2 if k < 50 * decade else 5)
    return (k // stride + 1) * stride
