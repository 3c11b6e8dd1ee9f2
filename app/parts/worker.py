"""A thread whose failure becomes words for the page."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from sapg_core import SapgError
from sapg_core.parallel import Abandoned
from sapg_core.running import Mistake, described


class Worker(threading.Thread):
    def __init__(self, name: str) -> None:
        super().__init__(name=name, daemon=True)
        self.failure = ""
        self.unseen = False  # whether its visitor still waits to see a move
        self.cancelled = threading.Event()

    @property
    def is_racing(self) -> bool:
        return False

    @contextmanager
    def reporting(self, work: str, remedy: str) -> Iterator[None]:
        try:
            yield
        except Abandoned:
            pass
        except SapgError as error:
            self.failure = str(error)
        except Mistake as error:  # the page must not wait for ever, whatever went wrong
            logging.getLogger(__name__).exception("A %s failed", work)
            self.failure = f"{described(error, f'The {work}')} {remedy}"


def racing() -> list[Worker]:
    return [worker for worker in threading.enumerate() if isinstance(worker, Worker) and worker.is_racing]


def jobs_alive() -> int:
    """Over all visitors."""
    return len(racing())
