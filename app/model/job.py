"""A race on a worker thread. The worker touches no widget: it fills one slot, which the page reads."""

import dataclasses
import math
import threading
import time
from contextlib import closing, nullcontext
from typing import NamedTuple

from sapg_core import Problem, Result, Status
from sapg_core.errors import collect_warnings
from sapg_core.optimize import History
from sapg_core.solvers import Entries, Race, RemoteRace, is_large

from ..limits import MAX_REPLAY_BYTES, MAX_SECONDS, Allowance
from .tapes import Playing
from .worker import Worker

REFERENCE = "reference"  # the run that finds f*; it is neither paced nor paused

_FRAME_SECONDS = 0.06
_CROWD = 3
_GROWTH = 1.13  # of the iteration from frame to frame, which is steady progress on a log axis

# Shared by all visitors on purpose: with one worker computing at a time, the server keeps half the interpreter.
_TURN = threading.Lock()

Results = dict[str, Result]


class Snapshot(NamedTuple):
    results: Results
    frames: tuple[Results, ...]  # for replay, without histories


class Job(Worker):
    """Starts once the job that it replaces has ended, so a visitor never has two at work."""

    def __init__(
        self,
        problem: Problem,
        entries: Entries,
        allowance: Allowance,
        *,
        replaces: "Job | None",
        paced: bool,
        paused: bool = False,
        shared: bool = False,
    ) -> None:
        super().__init__("sapg-job")
        self.latest = Snapshot({}, ())
        self.paused = paused
        self.steps_wanted = self._steps_taken = 0
        self._problem, self._paced, self._replaces, self._large = problem, paced, replaces, is_large(problem)
        self._entries = {name: {"time_limit": MAX_SECONDS / len(entries), **entry} for name, entry in entries.items()}
        self._shared = shared and Playing.suits(problem, entries)
        if replaces:
            replaces.cancelled.set()
        if self._large:
            allowance.claim(self.cancelled)
        self.start()

    def run(self) -> None:
        if self._replaces:
            self._replaces.join()
            self._replaces = None
        # A process is slow to start, so let a slider come to rest first.
        if self.cancelled.wait(0.1 if self._large else 0):
            return
        remedy = "Try again, or try a smaller problem."
        with self.reporting("run", remedy), collect_warnings(), closing(self._begin()) as race:
            self._follow(race)

    def _begin(self) -> Race | RemoteRace | Playing:
        if self._large:
            return RemoteRace(self._problem, self._entries, self.cancelled)
        with _TURN:
            return (Playing if self._shared else Race)(self._problem, self._entries)

    def _follow(self, race: Race | RemoteRace | Playing) -> None:
        targets: dict[str, float] = {}
        while not self.cancelled.is_set():
            began, first = time.monotonic(), not self.latest.results
            if targets or first:
                with nullcontext() if self._large else _TURN:
                    if self.cancelled.is_set():
                        return
                    if self.steps_wanted and isinstance(race, Playing):
                        race = race.branch()
                    is_new = len(self.latest.frames) < 2 and jobs_alive() > _CROWD  # then any move comes first
                    if REFERENCE in targets and not (self._large or is_new):  # the chart is drawn against f*
                        race.advance({REFERENCE: math.inf}, _FRAME_SECONDS)
                    results = race.advance(targets, 0 if is_new else _FRAME_SECONDS / 2)
                self._publish(results)
            running = {name: r.iterations for name, r in self.latest.results.items() if r.status is Status.RUNNING}
            if not running:
                return
            rest = _FRAME_SECONDS - (time.monotonic() - began) if self._paced or self.paused else 0
            self.cancelled.wait(max(rest, 0.001))  # even without a rest, let another visitor have the turn
            targets = self._next_targets(running)

    def _next_targets(self, running: dict[str, int]) -> dict[str, float]:
        if not self.paused:
            self._steps_taken = self.steps_wanted
            # One target for all, set by the slowest, so that they are compared at the same iteration.
            k = min((k for name, k in running.items() if name != REFERENCE), default=0)
            targets = dict.fromkeys(running, max(k + 1, int(k * _GROWTH)) if self._paced else math.inf)
        elif self._steps_taken < self.steps_wanted:
            self._steps_taken += 1
            targets = {name: k + 1 for name, k in running.items()}
        else:
            targets = {}
        return targets | ({REFERENCE: math.inf} if REFERENCE in running else {})

    def _publish(self, results: Results) -> None:
        frames = self.latest.frames
        frame = {
            name: dataclasses.replace(result, history=History(), certificate=None)
            for name, result in results.items()
            if name != REFERENCE
        }
        if not frames or any(result.iterations != frames[-1][name].iterations for name, result in frame.items()):
            most = min(200, MAX_REPLAY_BYTES // sum(result.x.nbytes for result in frame.values()))
            frames = (*(frames if len(frames) < most else frames[::2]), frame)
        self.latest = Snapshot(results, frames)


def jobs_alive() -> int:
    """Over all visitors."""
    return sum(
        isinstance(thread, Job) and not (thread.paused or thread.cancelled.is_set()) for thread in threading.enumerate()
    )


def settled(results: Results) -> Results:
    """The results of a job that has ended: a run that was still going was stopped."""
    return {
        name: dataclasses.replace(result, status=Status.CANCELLED) if result.status is Status.RUNNING else result
        for name, result in results.items()
    }
