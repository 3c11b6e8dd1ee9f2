"""BLAS threads, chosen by size: small factorisations get slower with them."""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

# Operations in one factorisation. Threads gain a little before this, but lose fivefold if a core is busy.
_THREADS_PAY_FROM = 2e10

_lock = threading.Lock()
_holders: Counter[Any] = Counter()
_original: dict[Any, int] = {}


@cache
def _libraries() -> list[Any]:
    return ThreadpoolController().select(user_api="blas").lib_controllers


@contextmanager
def blas_threads(work: float) -> Iterator[None]:
    """Hold BLAS to one thread, unless a factorisation takes much work. Its own setting is never exceeded.

    NumPy's wheels bundle a second BLAS. That one is always held, or its idle threads would spin on the
    cores that SciPy's factorises with. The settings belong to the process, so the last holder restores them.
    """
    held = [
        library
        for library in _libraries()
        if work < _THREADS_PAY_FROM or any(part.startswith("numpy") for part in Path(library.filepath).parts[-3:])
    ]
    with _lock:
        for library in held:
            if not _holders[library]:
                _original[library] = library.num_threads
                library.set_num_threads(1)
        _holders.update(held)
    try:
        yield
    finally:
        with _lock:
            _holders.subtract(held)
            for library in held:
                if not _holders[library]:
                    library.set_num_threads(_original[library])
