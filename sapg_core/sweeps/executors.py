"""Where a sweep's runs go, and what happens when a worker dies."""

import threading
from collections import Counter, deque
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait

from ..parallel import process_pool
from ..running import Portable
from .cluster import Cluster
from .task import Values, failed_row, run_one

_IN_FLIGHT = 512  # on an executor of unknown size

Finished = Generator[tuple[int, Values], None, None]


def on_executor(executor: Executor, tasks: dict[int, Portable], cancel: threading.Event) -> Finished:
    """If the executor as a whole gives out, every run that has not finished is lost."""
    unfinished = dict(tasks)
    try:
        for index, outcome in _outcomes(executor, deque(tasks.items()), _IN_FLIGHT, cancel):
            del unfinished[index]
            yield index, _lost(outcome) if isinstance(outcome, BaseException) else outcome
    except BrokenExecutor as error:
        for index in unfinished:
            yield index, _lost(error)


def on_local_processes(jobs: int, tasks: dict[int, Portable], cancel: threading.Event) -> Finished:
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
            for index, outcome in _outcomes(pool, queue, 2 * jobs, cancel, own_pool=True):
                tries[index] += 1
                if isinstance(outcome, BrokenExecutor) and tries[index] == 1:
                    again.append((index, tasks[index]))
                else:
                    yield index, _lost(outcome) if isinstance(outcome, BaseException) else outcome
        finally:
            pool.shutdown(kill_workers=True)
        waiting.extend(again)


def _outcomes(
    executor: Executor,
    queue: deque[tuple[int, Portable]],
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
                index, task = queue.popleft()
                try:
                    running[executor.submit(run_one, task)] = index
                except Exception as error:  # each kind of executor has its own way to say that it is closed
                    accepting = not own_pool
                    yield index, error
            wait(running, timeout=0.1, return_when=FIRST_COMPLETED)
            done = [future for future in running if future.done()]  # `wait` overlooks those cancelled in a queue
            for future in done:
                failure = CancelledError() if future.cancelled() else future.exception()
                if isinstance(executor, Cluster) and failure:
                    executor.check()  # to name the cause, rather than what it did to this run
                yield running.pop(future), failure or future.result()
            if isinstance(executor, Cluster) and running and not done:
                executor.check()
    finally:
        if not own_pool:  # our own pool is killed instead
            for future in running:
                future.cancel()


def _lost(error: BaseException) -> Values:
    """A row that is not saved, so that resuming tries the run again."""
    if type(error) is BrokenExecutor:
        cause = str(error)
    elif isinstance(error, CancelledError):
        cause = "The executor cancelled the work"
    else:
        cause = f"The worker failed: {type(error).__name__}: {' '.join(str(error).split())}"
    return failed_row(f"{cause.rstrip('.: ')}. Run the sweep again to retry.") | {"lost": True}
