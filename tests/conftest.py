import os
import signal
from contextlib import ExitStack

import pytest

from tests.browsing import chromium
from tests.chromium import NoBrowserError
from tests.lab import own_registry, the_lab

# A background job ignores Ctrl-C, and would pass that on to the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="module")
def browser():
    with ExitStack() as stack:
        try:
            launched = stack.enter_context(chromium())
        except NoBrowserError as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{error} Run `make browser`.")
        yield launched


def pytest_collection_modifyitems(items):
    """Files with a browser take longest. They go first, so that no worker is left with one at the end."""
    slow = {item.path for item in items if item.get_closest_marker("browser")}
    items.sort(key=lambda item: item.path not in slow)


@pytest.fixture
def lab():
    with the_lab() as module:
        yield module


@pytest.fixture
def registry():
    with own_registry():
        yield
