"""Worker processes for sweeps, and for the dashboard's long jobs. Each has one BLAS thread, and a low priority."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import loky
import psutil
from loky.backend import get_context

from ..errors import SapgError

_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def process_pool(workers: int) -> loky.ProcessPoolExecutor:
    """Unlike the standard pool, loky's can be killed, and does not import the caller's script again."""
    _keep_importable()
    return loky.ProcessPoolExecutor(workers, initializer=_prepare, initargs=(os.getpid(),), env=_ONE_THREAD)


class Abandoned(Exception):
    """A helper was cancelled while its caller waited."""


class Helper:
    """One process that runs `work(line, *arguments)`, and talks with its caller over that line.

    A pool may replace a worker that has grown, and its state with it. This process lasts until it is closed.
    """

    def __init__(self, cancel: threading.Event, work: Callable[..., None], *arguments: Any) -> None:
        _keep_importable()
        context = get_context("loky")
        self._cancel, (self._line, theirs) = cancel, context.Pipe()
        self._process = context.Process(target=_help, args=(os.getpid(), theirs), env=_ONE_THREAD, daemon=True)
        self._process.start()
        theirs.close()
        self.send((work, arguments))

    def send(self, message: object) -> None:
        with suppress(OSError):  # `receive` tells of a helper that has ended
            self._line.send(message)

    def receive(self, while_waiting: Callable[[], None] = lambda: None) -> Any:
        """Its next message. An error that it raised is raised here."""
        while not self._cancel.is_set():
            while_waiting()
            try:
                if not self._line.poll(0.05):
                    continue
                message = self._line.recv()
            except (EOFError, OSError):
                raise SapgError(
                    "The helper process ended, perhaps for lack of memory. Try a smaller problem."
                ) from None
            if isinstance(message, Exception):
                raise message
            return message
        raise Abandoned

    def close(self) -> None:
        with suppress(psutil.Error):
            psutil.Process(self._process.pid).kill()
        self._process.join()
        self._line.close()


def _help(parent: int, line: Connection) -> None:
    _prepare(parent)
    with suppress(EOFError, OSError):  # the caller has gone
        try:
            work, arguments = line.recv()
            work(line, *arguments)
        except Exception as error:
            line.send(error)


def _keep_importable() -> None:
    """Workers import by our path, which `panel serve` resets after loading an app."""
    if (home := str(Path(__file__).resolve().parents[2])) not in sys.path:
        sys.path.append(home)


def _prepare(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the parent stops its workers itself
    with suppress(psutil.Error):
        own = psutil.Process()
        own.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if psutil.WINDOWS else min(own.nice() + 5, 19))
    end_with(parent)


def end_with(parent: int) -> None:
    """Leave no orphan, however the parent ends."""
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()


def _end_with(parent: int) -> None:
    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(1)
    os._exit(1)
