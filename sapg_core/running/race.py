"""Several runs on one problem, advanced side by side: here, or in a process that can be killed."""

import dataclasses
import math
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from ..errors import collect_warnings
from ..optimize import History, Status
from ..parallel import Helper
from .adapter import adapter_of
from .mistakes import Mistake, account_of
from .plugins import Portable
from .registry import choose_method, name_of
from .result import Result
from .run import Run
from .solving import start_run

_BATCH_OPTIONS = {"method", "iterations", "start", "time_limit"}  # with others, a run may want to see every step
_FEWEST_ROWS, _FEWEST_STEPS, _ROW_SECONDS = 8, 50, 1.5e-5
_PATIENCE = 3.0  # seconds for which a method that does not yield may hold up the others

Entries = Mapping[str, Mapping[str, Any]]  # the arguments of start_run, by any name
Targets = Mapping[str, float]  # the iteration that each run should reach
Results = dict[str, Result]


class Race:
    """A run that fails ends alone, with its cause as its message. All count processor time, to compare fairly."""

    def __init__(self, problem: Any, entries: Entries) -> None:
        self._problem, self._entries = problem, entries
        self._runs: dict[str, Run] = {}
        self._batched: dict[str, Any] = {}
        self._unstarted: Results = {}
        for name, options in entries.items():
            try:
                self._runs[name] = self._start(name, options)
            except Mistake as error:
                self._unstarted[name] = self._failure(options, error)

    def advance(self, targets: Targets, seconds: float, others: Mapping["Race", Targets] = {}) -> Results:
        """Bring each run nearer its target, sharing the time, and return all results so far.

        Runs of the `others` move too, wherever a batch of them and ours is cheaper than each on its own.
        """
        behind = self._behind(targets)
        together = self._step_in_batch({self: targets, **others}, seconds) if others else set()
        for name, run in self._runs.items():
            with _ending_alone(run):
                if name in behind and self._batched.get(name) not in together:
                    run.advance(behind[name], seconds / len(behind))
                run.refresh()
        results = self._unstarted | {name: run.result() for name, run in self._runs.items()}
        for name, stand_in in self._batched.items():
            results[name] = dataclasses.replace(results[name], method=stand_in.method)
        return {name: results[name] for name in self._entries}

    def close(self) -> None:
        self._runs.clear()

    def _start(self, name: str, options: Mapping[str, Any]) -> Run:
        may_batch = {"method", "iterations"} <= options.keys() <= _BATCH_OPTIONS
        stand_in = may_batch and adapter_of(self._problem).batched(options["method"], options["iterations"])
        if not stand_in:
            return start_run(self._problem, clock=time.thread_time, patience=_PATIENCE, **options)
        run = start_run(self._problem, **{**options, "method": stand_in}, clock=stand_in.clock)
        self._batched[name], stand_in.cost = stand_in, run.cost
        return run

    def _failure(self, options: Mapping[str, Any], error: BaseException) -> Result:
        """Of a run that has not even a first iterate."""
        method, start = choose_method(options.get("method", "auto")), options.get("start")
        x = adapter_of(self._problem).plain_start() if start is None else np.array(start)
        note = account_of(error, f"The run of {name_of(method)}")
        return Result(
            x, math.nan, -math.inf, Status.FAILED, 0, 0, 0.0, method, self._problem, None, History(), {}, note=note
        )

    def _behind(self, targets: Targets) -> dict[str, int]:
        """The steps that each run lacks."""
        return {
            name: int(min(targets[name] - run.state.iteration, 1e9))
            for name, run in self._runs.items()
            if run.status is Status.RUNNING and run.state.iteration < targets.get(name, 0)
        }

    def _step_in_batch(self, wishes: Mapping["Race", Targets], seconds: float) -> set[Any]:
        """Step our batched runs and all others of their kind, if there are enough. Returns their stand-ins."""
        kind = next(filter(None, (one.kind for one in self._batched.values())), None)
        rows = {
            one: (race._runs[name], min(steps, one.last - one.state.iteration))
            for race, targets in wishes.items()
            for name, steps in race._behind(targets).items()
            if kind and (one := race._batched.get(name)) and one.kind == kind
        }
        if len(rows) < _FEWEST_ROWS:
            return set()
        steps = min(max(int(seconds / (_ROW_SECONDS * len(rows))), _FEWEST_STEPS), *(most for _, most in rows.values()))
        next(iter(rows)).step_together(list(rows), steps)
        for one, (run, _) in rows.items():
            with _ending_alone(run):
                one.hand_over(run, steps)
        return set(rows)


@contextmanager
def _ending_alone(run: Run) -> Iterator[None]:
    """A run that has failed knows why, and its result says so."""
    try:
        yield
    except Mistake:
        if run.status is not Status.FAILED:
            raise


class RemoteRace:
    """A race in its own process. SciPy's LAPACK holds the interpreter lock, so a large one would freeze a server."""

    def __init__(self, problem: Any, entries: Entries, cancel: threading.Event) -> None:
        owners = (problem, *(options.get("method") for options in entries.values()))
        self._problem, self._helper = problem, Helper(cancel, _serve, Portable((problem, entries), *owners))

    def advance(self, targets: Targets, seconds: float) -> Results:
        self._helper.send((targets, seconds))
        return with_problem(self._helper.receive().value, self._problem)

    def close(self) -> None:
        self._helper.close()


def _serve(line: Connection, task: Portable) -> None:
    with collect_warnings():
        race = Race(*task.value)
        while True:
            line.send(Portable(with_problem(race.advance(*line.recv()), None)))


def with_problem(results: Results, problem: Any) -> Results:
    return {name: dataclasses.replace(result, problem=problem) for name, result in results.items()}
