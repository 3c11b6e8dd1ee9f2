"""A thread whose failure becomes words for the page."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from sapg_core import SapgError
from sapg_core.parallel import Abandoned


class Worker(threading.Thread):
    def __init__(self, name: str) -> None:
        super().__init__(name=name, daemon=True)
        self.failure = ""
        self.cancelled = threading.Event()

    @contextmanager
    def reporting(self, work: str, remedy: str) -> Iterator[None]:
        try:
            yield
        except Abandoned:
            pass
        except SapgError as error:
            self.failure = str(error)
        except Exception as error:  # the page must not wait for ever, whatever went wrong
            logging.getLogger(__name__).exception("A %s failed", work)
            self.failure = f"The {work} failed ({type(error).__name__}). {remedy}"
