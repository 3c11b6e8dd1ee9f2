"""A Dask cluster as an Executor that notices when the cluster has gone."""

import asyncio
import logging
import time
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager, suppress
from typing import Any

from ..errors import InputError
from .progress import warn_above_bar

_ASK_EVERY = 1.0  # seconds between counts of the workers
_ANSWER_WITHIN = 30.0  # seconds for the scheduler to answer
_RETURN_WITHIN = 30.0  # seconds for a worker to come back after the last has left
_NOTICE_AFTER = 5.0  # seconds that a worker may take to restart without a word being said


class Cluster(Executor):
    """Dask's own executor waits for ever on a dead cluster, and logs a traceback for each run that it drops."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._worker_seen: float | None = None
        self._said_empty = False
        self._ask()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        self._require_connected()
        return self._start(self._result(self._client.submit(fn, *args, pure=False, **kwargs)))

    def check(self) -> None:
        """Raise BrokenExecutor if the runs under way will never finish. It does not wait, so call it often."""
        self._require_connected()
        waited = time.monotonic() - self._asked
        if not self._count.done():
            if waited > _ANSWER_WITHIN:
                raise self._gone("has stopped answering")
        elif self._count.cancelled() or self._count.exception():
            raise self._gone("has gone")
        elif self._count.result():
            self._worker_seen, self._said_empty = self._asked, False
        else:
            self._without_workers()
        if self._count.done() and waited > _ASK_EVERY:
            self._ask()

    def _without_workers(self) -> None:
        if self._worker_seen is None:  # they may be in a batch queue, so there is no telling how long to wait
            news = f"has no workers, so the sweep waits. Start one with `dask worker {self._address}`, or press Ctrl-C."
        elif (empty := self._asked - self._worker_seen) > _RETURN_WITHIN:
            raise self._gone("has lost all its workers")
        elif empty > _NOTICE_AFTER:
            news = f"has no workers left. The sweep waits {_RETURN_WITHIN:g} s for one."
        else:
            return
        if not self._said_empty:
            self._said_empty = True
            warn_above_bar(f"The Dask scheduler at {self._address} {news}")

    def _require_connected(self) -> None:
        if self._client.status != "running":
            raise self._gone("has gone")

    def _gone(self, how: str) -> BrokenExecutor:
        return BrokenExecutor(f"The Dask scheduler at {self._address} {how}")

    def _ask(self) -> None:
        async def count() -> int:
            return len(await self._client.nthreads())

        self._asked, self._count = time.monotonic(), self._start(count())

    def _start(self, coroutine: Coroutine[Any, Any, Any]) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)

    async def _result(self, remote: Any) -> Any:
        result = await remote
        self._worker_seen = time.monotonic()  # a worker can come, work and go between two counts
        return result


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
    with _silenced("distributed", "distributed.client", "tornado.application", "asyncio"):
        try:
            yield Cluster(client, address)
        finally:
            with suppress(OSError):  # a scheduler that has gone cannot be taken leave of
                client.close(timeout=5)


@contextmanager
def _silenced(*names: str) -> Iterator[None]:
    """Dask and its event loop log a broken connection as many tracebacks. The sweep says it once, in words."""
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
