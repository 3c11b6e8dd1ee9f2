"""Several runs on one problem, advanced side by side: here, or in a process that can be killed."""

import dataclasses
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import wait
from functools import cache
from typing import Any

from ..optimize import Status
from ..parallel import process_pool
from ..truss import Problem
from .auto import newton_work
from .mechanics import Mechanics
from .result import Result
from .solving import start_run

_LARGE_FROM = 3e8  # operations in a Newton step: some 10 ms

Entries = Mapping[str, Mapping[str, Any]]  # the arguments of start_run, by any name
Targets = Mapping[str, float]  # the iteration that each run should reach


def is_large(problem: Problem) -> bool:
    """Whether a single step would hold up the other threads of a server."""
    return newton_work(Mechanics(problem)) >= _LARGE_FROM


class Race:
    """Its runs count processor time, so that their seconds compare fairly on a busy server."""

    def __init__(self, problem: Problem, entries: Entries) -> None:
        self._runs = {name: start_run(problem, clock=time.thread_time, **options) for name, options in entries.items()}

    def advance(self, targets: Targets, seconds: float) -> dict[str, Result]:
        """Bring each run nearer its target, sharing the time, and return all results so far."""
        behind = {
            name: run
            for name, run in self._runs.items()
            if run.status is Status.RUNNING and run.state.iteration < targets.get(name, 0)
        }
        for name, run in behind.items():
            run.advance(int(min(targets[name] - run.state.iteration, 1e9)), seconds / len(behind))
            run.refresh()
        return {name: run.result() for name, run in self._runs.items()}

    def close(self) -> None:
        self._runs.clear()


class Abandoned(Exception):
    """A remote race was cancelled while its caller waited."""


class RemoteRace:
    """A race in its own process. SciPy's LAPACK holds the interpreter lock, so a large one would freeze a server."""

    def __init__(self, problem: Problem, entries: Entries, cancel: threading.Event) -> None:
        self._problem, self._cancel = problem, cancel
        self._pool = process_pool(1)
        self._pool.submit(_begin, problem, entries)

    def advance(self, targets: Targets, seconds: float) -> dict[str, Result]:
        future = self._pool.submit(_advance, targets, seconds)
        while not wait([future], timeout=0.05).done:
            if self._cancel.is_set():
                raise Abandoned
        return {name: dataclasses.replace(result, problem=self._problem) for name, result in future.result().items()}

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)


_remote: Callable[[], Race]  # in the worker process alone


def _begin(problem: Problem, entries: Entries) -> None:
    global _remote
    _remote = cache(lambda: Race(problem, entries))  # built on first use, so that a failure reaches the caller


def _advance(targets: Targets, seconds: float) -> dict[str, Result]:
    results = _remote().advance(targets, seconds)
    return {name: dataclasses.replace(result, problem=None) for name, result in results.items()}
