"""What one visitor may use. The library's own limits are higher."""

import threading
from typing import ClassVar
from weakref import WeakSet

from sapg_core import Problem
from sapg_core.limits import require_within

MAX_BARS = 120_000
MAX_NODES = 2_000
MAX_LOAD_ENTRIES = 500_000  # load axes × node coordinates
MAX_UPLOAD_BYTES = 10_000_000  # encoded, this stays under the 16 MiB at which the connection drops
MAX_ITERATIONS = 100_000
MAX_SECONDS = 600  # of computing, for one run of all methods, or for one sweep
MAX_SWEEP_RUNS = 144
MAX_REPLAY_BYTES = 40_000_000
MAX_UNDO_STEPS = 100
MAX_UNDO_BARS = 300_000  # over all the different trusses that undo remembers
MAX_PINNED_RUNS = 6
MAX_PROCESSES = 16  # of one server, for all its visitors


def require_servable(problem: Problem, axes_added: int = 0) -> None:
    truss, remedy = problem.truss, "That is the dashboard's limit: solve larger problems with `sapg solve`."
    require_within(len(truss.bars), MAX_BARS, "bars", remedy)
    require_within(len(truss.nodes), MAX_NODES, "nodes", remedy)
    require_within(
        (len(problem.case_of_axis()) + sum(bool(case.steady) for case in problem.load_cases) + axes_added)
        * truss.nodes.size,
        MAX_LOAD_ENTRIES,
        "entries in the load matrix",
        remedy,
    )


class Allowance:
    """A visitor's one helper process. Large runs and sweeps both need it, and the newest takes it over."""

    _all: ClassVar[WeakSet["Allowance"]] = WeakSet()

    def __init__(self) -> None:
        self._holder = threading.Event()
        self._all.add(self)

    @classmethod
    def revoke_all(cls) -> None:
        """For a server that is ending, which would otherwise wait for every sweep."""
        for allowance in list(cls._all):
            allowance.claim(threading.Event())

    def claim(self, cancel: threading.Event) -> None:
        self._holder.set()
        self._holder = cancel
