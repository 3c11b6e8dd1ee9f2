"""A search in a helper process, which reports its progress and can be asked to finish early."""

import threading
from collections.abc import Callable
from contextlib import closing
from functools import partial
from multiprocessing.connection import Connection
from types import SimpleNamespace
from typing import Any

from ..errors import collect_warnings
from ..parallel import Helper
from .structure import Structure


def search_remotely(
    search: partial[Any], tell: Callable[[str], None], should_finish: Callable[[], bool], cancel: threading.Event
) -> Structure:
    """`search` is `simplify` or `design`, with its arguments.

    Setting `cancel` ends it at once, and raises Abandoned.
    """
    with closing(Helper(cancel, _search, search)) as helper:
        while isinstance(message := helper.receive(lambda: helper.send("finish") if should_finish() else None), str):
            tell(message)
        return message


def _search(line: Connection, search: partial[Any]) -> None:
    with collect_warnings():
        found = search(callback=line.send, cancel=SimpleNamespace(is_set=line.poll))
        found.analysis.overview  # noqa: B018  (worked out here, and sent along)
        line.send(found)
    threading.Event().wait()  # to end with requests unread would reset the line, and lose the answer
