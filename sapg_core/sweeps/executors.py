"""Where a sweep's runs go, and what happens when a worker dies."""

import threading
from collections import Counter, deque
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager

from ..errors import InputError
from ..parallel import process_pool
from ..truss import Problem
from .plan import Values, failed_row, run_one

_IN_FLIGHT = 512  # on an executor of unknown size

Finished = Generator[tuple[int, Values], None, None]


def on_executor(executor: Executor, problem: Problem, tasks: dict[int, Values], cancel: threading.Event) -> Finished:
    for index, outcome in _outcomes(executor, problem, deque(tasks.items()), _IN_FLIGHT, cancel):
        yield index, _lost(outcome) if isinstance(outcome, BaseException) else outcome


def on_local_processes(jobs: int, problem: Problem, tasks: dict[int, Values], cancel: threading.Event) -> Finished:
    """A worker that dies takes its pool with it, so the runs under way get another try in a new one."""
    waiting, tries = deque(tasks.items()), Counter[int]()
    while waiting and not cancel.is_set():
        suspects = [task for task in waiting if tries[task[0]]][:1]  # run alone, to fail alone
        queue = deque(suspects) if suspects else waiting
        if suspects:
            waiting.remove(suspects[0])
        pool = process_pool(min(jobs, len(queue)))
        again = []
        try:
            for index, outcome in _outcomes(pool, problem, queue, 2 * jobs, cancel, own_pool=True):
                tries[index] += 1
                if isinstance(outcome, BrokenExecutor) and tries[index] == 1:
                    again.append((index, tasks[index]))
                else:
                    yield index, _lost(outcome) if isinstance(outcome, BaseException) else outcome
        finally:
            pool.shutdown(kill_workers=True)
        waiting.extend(again)


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. In the project\'s folder, run: pip install ".[dask]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one, or correct the address."
        ) from None
    with client:
        yield client.get_executor(pure=False)


def _outcomes(
    executor: Executor,
    problem: Problem,
    queue: deque[tuple[int, Values]],
    window: int,
    cancel: threading.Event,
    *,
    own_pool: bool = False,
) -> Iterator[tuple[int, Values | BaseException]]:
    running: dict[Future[Values], int] = {}
    accepting = True
    try:
        while (running or (queue and accepting)) and not cancel.is_set():
            while queue and accepting and len(running) < window:
                index, values = queue.popleft()
                try:
                    running[executor.submit(run_one, problem, values)] = index
                except BrokenExecutor as error:
                    accepting = not own_pool
                    yield index, error
            for future in wait(running, timeout=0.1, return_when=FIRST_COMPLETED).done:
                failure = RuntimeError("cancelled by the executor") if future.cancelled() else future.exception()
                yield running.pop(future), failure or future.result()
    finally:
        if not own_pool:  # our own pool is killed instead
            for future in running:
                future.cancel()


def _lost(error: BaseException) -> Values:
    """A row that is not saved, so that resuming tries the run again."""
    return failed_row(f"The worker failed: {error!r}. Run the sweep again to retry.") | {"lost": True}
