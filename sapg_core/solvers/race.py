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
from .run import Run
from .solving import start_run
from .stack import STACKABLE, Lane, step_together

_LARGE_FROM = 4e8  # operations in a Newton step: some 10 ms
_MOST_SMALL_MODES = 150  # free directions: the same, for the eigenvalues of one step
_LANE_OPTIONS = {"method", "iterations", "start", "time_limit"}  # with others, a run may want to see every step
_FEWEST_ROWS, _FEWEST_STEPS, _ROW_SECONDS = 8, 50, 1.5e-5

Entries = Mapping[str, Mapping[str, Any]]  # the arguments of start_run, by any name
Targets = Mapping[str, float]  # the iteration that each run should reach
Results = dict[str, Result]


def is_large(problem: Problem) -> bool:
    """Whether a single step would hold up the other threads of a server."""
    if problem.goal == "frequency":
        return problem.truss.stiffness.size > _MOST_SMALL_MODES
    return newton_work(Mechanics(problem)) >= _LARGE_FROM


class Race:
    """Its runs count processor time, so that their seconds compare fairly on a busy server."""

    def __init__(self, problem: Problem, entries: Entries) -> None:
        self._runs: dict[str, Run] = {}
        self._lanes: dict[str, Lane] = {}
        for name, options in entries.items():
            is_stackable = type(options.get("method")) in STACKABLE and problem.goal == "compliance"
            if is_stackable and {"iterations"} <= options.keys() <= _LANE_OPTIONS:
                lane = self._lanes[name] = Lane(options["method"], options["iterations"])
                self._runs[name] = start_run(problem, **{**options, "method": lane}, clock=lane.clock)
                lane.cost = self._runs[name].cost
            else:
                self._runs[name] = start_run(problem, clock=time.thread_time, **options)

    def advance(self, targets: Targets, seconds: float, company: Mapping["Race", Targets] = {}) -> Results:
        """Bring each run nearer its target, sharing the time, and return all results so far.

        Runs of the `company` move too, wherever a stack of them and ours is cheaper than each on its own.
        """
        behind = self._behind(targets)
        stacked = self._stack({self: targets, **company}, seconds) if company else set()
        alone = [name for name in behind if self._lanes.get(name) not in stacked]
        for name in alone:
            self._runs[name].advance(behind[name], seconds / len(behind))
        for run in self._runs.values():
            run.refresh()
        results = {name: run.result() for name, run in self._runs.items()}
        for name, lane in self._lanes.items():
            results[name] = dataclasses.replace(results[name], method=lane.method)
        return results

    def close(self) -> None:
        self._runs.clear()

    def _behind(self, targets: Targets) -> dict[str, int]:
        """The steps that each run lacks."""
        return {
            name: int(min(targets[name] - run.state.iteration, 1e9))
            for name, run in self._runs.items()
            if run.status is Status.RUNNING and run.state.iteration < targets.get(name, 0)
        }

    def _stack(self, wishes: Mapping["Race", Targets], seconds: float) -> set[Lane]:
        """Step our lanes and all others of their kind, if there are enough. Returns those."""
        kind = next(filter(None, (lane.kind for lane in self._lanes.values())), None)
        rows = {
            lane: (race._runs[name], min(steps, lane.last - lane.state.iteration))
            for race, targets in wishes.items()
            for name, steps in race._behind(targets).items()
            if kind and (lane := race._lanes.get(name)) and lane.kind == kind
        }
        if len(rows) < _FEWEST_ROWS:
            return set()
        steps = min(max(int(seconds / (_ROW_SECONDS * len(rows))), _FEWEST_STEPS), *(most for _, most in rows.values()))
        step_together(list(rows), steps)
        for lane, (run, _) in rows.items():
            run.advance(steps if lane.leaps else 0)
        return set(rows)


class RemoteRace:
    """A race in its own process. SciPy's LAPACK holds the interpreter lock, so a large one would freeze a server."""

    def __init__(self, problem: Problem, entries: Entries, cancel: threading.Event) -> None:
        self._problem, self._helper = problem, Helper(cancel, _serve, problem, entries)

    def advance(self, targets: Targets, seconds: float) -> Results:
        self._helper.send((targets, seconds))
        return with_problem(self._helper.receive(), self._problem)

    def close(self) -> None:
        self._helper.close()


def _serve(line: Connection, problem: Problem, entries: Entries) -> None:
    with collect_warnings():
        race = Race(problem, entries)
        while True:
            line.send(with_problem(race.advance(*line.recv()), None))


def with_problem(results: Results, problem: Problem | None) -> Results:
    return {name: dataclasses.replace(result, problem=problem) for name, result in results.items()}
