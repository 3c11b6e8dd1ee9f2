"""Worker processes for sweeps and for the dashboard's large runs."""

import os
import signal
import sys
import threading
import time
from pathlib import Path

import loky

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def process_pool(workers: int) -> loky.ProcessPoolExecutor:
    """Spawned workers of one BLAS thread each. They give way to other processes, such as a server.

    Unlike the standard pool, loky's can be killed, and does not import the caller's script again.
    """
    home = str(Path(__file__).resolve().parents[2])
    if home not in sys.path:  # workers import by our path, which `panel serve` resets after loading an app
        sys.path.append(home)
    return loky.ProcessPoolExecutor(workers, initializer=_prepare, initargs=(os.getpid(),), env=_ONE_THREAD)


def _prepare(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the parent stops its workers itself
    if os.name == "posix":
        os.nice(5)
        threading.Thread(target=_end_with, args=[parent], daemon=True).start()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)
