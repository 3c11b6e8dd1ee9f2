"""A class opens one link, so its first run is computed once, and each visitor plays it at their own pace."""

import math
import time
from collections import OrderedDict
from typing import Any

import numpy as np

from sapg_core import Status
from sapg_core.running import Entries, Race, Results, Targets, with_problem

from .turns import REFERENCE, paced_targets

_MOST_RECORDINGS, _MOST_UNKNOWNS, _MOST_STEPS = 4, 5000, 10_000
_RECORDING_SECONDS = 0.1

# Shared by all visitors. Like any small race, a recording is touched only during a job's turn.
_recordings: OrderedDict[str, tuple[Race, list[Results]]] = OrderedDict()


class Playing:
    """Stands in for a Race. Whoever reaches the end of the recording records more of it."""

    def __init__(self, key: str, problem: Any, entries: Entries) -> None:
        if key not in _recordings:
            race = Race(problem, entries)
            _recordings[key] = race, [race.advance({}, 0)]
        _recordings.move_to_end(key)
        if len(_recordings) > _MOST_RECORDINGS:
            _recordings.popitem(last=False)
        self._race, self._frames = _recordings[key]
        self._problem, self._entries, self._at = problem, entries, 0

    @staticmethod
    def suits(entries: Entries) -> bool:
        """Whether its recording would be short."""
        steps = max(entry.get("iterations", 0) for entry in entries.values())
        return (
            max(np.size(entry.get("start", 0)) for entry in entries.values()) <= _MOST_UNKNOWNS and steps <= _MOST_STEPS
        )

    def advance(self, targets: Targets, seconds: float, others: object = None) -> Results:
        """A recording has a frame for every step of a lone visitor's pace, however fast it is first played."""
        frames, deadline = self._frames, time.monotonic() + seconds
        while _is_behind(frames[self._at], targets):
            if self._at + 1 == len(frames):
                running = {name: r.iterations for name, r in frames[-1].items() if r.status is Status.RUNNING}
                frames.append(self._race.advance(paced_targets(running) | {REFERENCE: math.inf}, _RECORDING_SECONDS))
            self._at += 1
            if time.monotonic() > deadline:
                break
        return with_problem(frames[self._at], self._problem)

    def branch(self) -> Race:
        """A race of one's own from here, for single steps, which a recording may skip."""
        race = Race(self._problem, self._entries)
        race.advance({name: result.iterations for name, result in self._frames[self._at].items()}, math.inf)
        return race

    def close(self) -> None:
        pass


def _is_behind(results: Results, targets: Targets) -> bool:
    return any(r.status is Status.RUNNING and r.iterations < targets.get(name, 0) for name, r in results.items())
