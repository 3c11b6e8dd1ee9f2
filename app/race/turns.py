"""How the small runs of one server process share it: one computes at a time, and may take the others along."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from sapg_core.running import Race, Targets

_GROWTH = 1.13  # of the iteration from frame to frame, which is steady progress on a log axis
REFERENCE = "the reference"  # the run that finds f*, which is neither paced nor paused. No method has this name.

# Shared by all visitors on purpose: with one worker computing at a time, the server keeps half the interpreter.
_lock = threading.Lock()
_waiting: dict[Race, Targets] = {}


@contextmanager
def turn(race: object = None, targets: Targets | None = None) -> Iterator[Mapping[Race, Targets]]:
    """Wait for one's turn, and get the races that still wait. Until then, another's turn may advance this one."""
    if isinstance(race, Race) and targets:
        _waiting[race] = targets
    with _lock:
        _waiting.pop(race, None)  # type: ignore[call-overload]
        yield _waiting.copy()


def paced_targets(running: Mapping[str, int], frames: int = 1) -> dict[str, float]:
    """One target for all, set by the slowest, so that they are compared at the same iteration."""
    k = min((k for name, k in running.items() if name != REFERENCE), default=0)
    return dict.fromkeys(running, max(k + 1, int(k * _GROWTH**frames)))
