"""A race on a worker thread. The worker touches no widget: it fills one slot, which the page reads."""

import dataclasses
import math
import time
from contextlib import closing
from typing import Any, NamedTuple

from sapg_core import Status
from sapg_core.errors import collect_warnings
from sapg_core.optimize import History
from sapg_core.parallel import blas_threads
from sapg_core.running import Entries, Race, RemoteRace, Results, Targets, adapter_of

from ..limits import MAX_REPLAY_BYTES, MAX_SECONDS, Allowance
from ..parts.worker import Worker, jobs_alive, racing
from .shared_runs import Playing
from .turns import REFERENCE, paced_targets, turn

_FRAME_SECONDS = 0.06
_CROWD = 3
_COURTESY_SECONDS = 0.2  # for each in a crowd: the longest that a run waits for the others to be seen moving


class Snapshot(NamedTuple):
    results: Results
    frames: tuple[Results, ...]  # for replay, without histories


class Job(Worker):
    """Starts once the job that it replaces has ended, so a visitor never has two at work."""

    def __init__(
        self,
        problem: Any,
        entries: Entries,
        allowance: Allowance,
        *,
        replaces: "Job | None",
        paced: bool,
        paused: bool = False,
        shared: str | None = None,
    ) -> None:
        super().__init__("sapg-job")
        self.latest = Snapshot({}, ())
        self.paused = paused
        self.unseen = paced  # until its visitor has been shown a move
        self.steps_wanted = self._steps_taken = 0
        self._problem, self._paced, self._replaces = problem, paced, replaces
        self._large = adapter_of(problem).is_large
        self._entries = {name: {"time_limit": MAX_SECONDS / len(entries), **entry} for name, entry in entries.items()}
        self._shared = shared if Playing.suits(entries) else None
        if replaces:
            replaces.cancelled.set()
        if self._large:
            allowance.claim(self.cancelled)
        self.start()

    @property
    def is_racing(self) -> bool:
        return not (self.paused or self.cancelled.is_set())

    def run(self) -> None:
        if self._replaces:
            self._replaces.join()
            self._replaces = None
        # A process is slow to start, so let a slider come to rest first.
        if self.cancelled.wait(0.1 if self._large else 0):
            return
        remedy = "Try again, or try a smaller problem."
        # Held for the whole job, so that the runs need not set BLAS's threads at each of their turns.
        with self.reporting("run", remedy), collect_warnings(), blas_threads(0), closing(self._begin()) as race:
            self._follow(race)

    def _begin(self) -> Race | RemoteRace | Playing:
        if self._large:
            return RemoteRace(self._problem, self._entries, self.cancelled)
        with turn():
            if self._shared is None:
                return Race(self._problem, self._entries)
            return Playing(self._shared, self._problem, self._entries)

    def _follow(self, race: Race | RemoteRace | Playing) -> None:
        targets: dict[str, float] = {}
        while not self.cancelled.is_set():
            began, is_new = time.monotonic(), len(self.latest.frames) < 2 and jobs_alive() > _CROWD
            if self.steps_wanted and isinstance(race, Playing):
                with turn():
                    race = race.branch()
            if targets or not self.latest.results:
                results = self._advance(race, targets, briefly=is_new)
                if self.cancelled.is_set():
                    return
                self._publish(results)
            running = {name: r.iterations for name, r in self.latest.results.items() if r.status is Status.RUNNING}
            if not running:
                return
            if is_new and len(self.latest.frames) > 1:
                self._let_others_start()
            rest = _FRAME_SECONDS - (time.monotonic() - began) if self._paced or self.paused else 0
            self.cancelled.wait(max(rest, 0.001))  # even without a rest, let another visitor have the turn
            targets = self._next_targets(running)

    def _advance(self, race: Race | RemoteRace | Playing, targets: Targets, *, briefly: bool) -> Results:
        if isinstance(race, RemoteRace):
            return race.advance(targets, _FRAME_SECONDS / 2)
        with turn(race, targets) as others:
            if self.cancelled.is_set():
                return {}
            if briefly:
                return race.advance({name: k for name, k in targets.items() if name != REFERENCE}, 0)
            if REFERENCE in targets:  # the chart is drawn against f*
                race.advance({REFERENCE: math.inf}, _FRAME_SECONDS)
            return race.advance(targets, _FRAME_SECONDS / 2, others)

    def _let_others_start(self) -> None:
        began = time.monotonic()
        while any(job.unseen for job in racing()) and time.monotonic() < began + _COURTESY_SECONDS * jobs_alive():
            if self.cancelled.wait(0.2):
                return

    def _next_targets(self, running: dict[str, int]) -> dict[str, float]:
        if not self.paused:
            self._steps_taken = self.steps_wanted
            frames = max(1, min(jobs_alive() - 2, 20))  # a crowd gets fewer frames, and longer strides between them
            targets = paced_targets(running, frames) if self._paced else dict.fromkeys(running, math.inf)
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
            most = min(200, MAX_REPLAY_BYTES // sum(result.x.nbytes for result in frame.values()) + 1)
            frames = (*(frames if len(frames) < most else frames[::2]), frame)
        self.latest = Snapshot(results, frames)


def settled(results: Results) -> Results:
    """The results of a job that has ended: a run that was still going was stopped."""
    return {
        name: dataclasses.replace(result, status=Status.CANCELLED) if result.status is Status.RUNNING else result
        for name, result in results.items()
    }
