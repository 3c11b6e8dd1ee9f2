"""Several runs on one problem, advanced side by side: here, or in a process that can be killed."""

import dataclasses
import threading
import time
from collections.abc import Mapping
from multiprocessing.connection import Connection
from typing import Any

from ..errors import collect_warnings
from ..optimize import Status
from ..parallel import Helper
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


class RemoteRace:
    """A race in its own process. SciPy's LAPACK holds the interpreter lock, so a large one would freeze a server."""

    def __init__(self, problem: Problem, entries: Entries, cancel: threading.Event) -> None:
        self._problem, self._helper = problem, Helper(cancel, _serve, problem, entries)

    def advance(self, targets: Targets, seconds: float) -> dict[str, Result]:
        self._helper.send((targets, seconds))
        return with_problem(self._helper.receive(), self._problem)

    def close(self) -> None:
        self._helper.close()


def _serve(line: Connection, problem: Problem, entries: Entries) -> None:
    with collect_warnings():
        race = Race(problem, entries)
        while True:
            line.send(with_problem(race.advance(*line.recv()), None))


def with_problem(results: dict[str, Result], problem: Problem | None) -> dict[str, Result]:
    return {name: dataclasses.replace(result, problem=problem) for name, result in results.items()}
