"""Following a search: progress, cancelling and Ctrl-C, in one place."""

import threading
import time
from collections.abc import Callable

from ..arrays import Floats, Indices
from ..errors import SapgError
from ..optimize import Status
from ..solvers import Result, solve
from ..truss import Problem

_CALLBACK_SECONDS = 0.1


class Progress(str):
    """A line of progress, which may bring the best design so far: its points, its members' ends, and their areas."""

    best: tuple[Floats, Indices, Floats] | None = None


class Monitor:
    """`with Monitor(…) as monitor:` ends its block quietly on Ctrl-C, or at a `report` after `cancel` is set."""

    def __init__(self, callback: Callable[[str], object] | None, cancel: threading.Event | None) -> None:
        self.stopped = False
        self._callback, self._cancel, self._reported_at = callback, cancel, -float("inf")

    def report(self, progress: str, *, at_once: bool = False) -> None:
        if self._callback and (at_once or time.monotonic() > self._reported_at + _CALLBACK_SECONDS):
            self._reported_at = time.monotonic()
            self._callback(progress)
        if self._cancel and self._cancel.is_set():
            raise KeyboardInterrupt

    def solved(self, problem: Problem, tol: float) -> Result:
        result = solve(
            problem, tol=tol, history="none", callback=lambda run: self.report(f"optimum: gap {run.gap:.1e}")
        )
        if result.status is Status.CANCELLED:
            raise KeyboardInterrupt
        return result

    def __enter__(self) -> "Monitor":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        self.stopped = kind is KeyboardInterrupt
        return self.stopped


class Stopped(SapgError):
    """A search was stopped before it had found anything."""
