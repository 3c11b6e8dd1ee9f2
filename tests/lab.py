"""data/my_lab.py, registered for the length of a test."""

import re
import sys
from contextlib import contextmanager
from pathlib import Path

from sapg_core.running import METHODS, PROBLEMS, load_file, plugins

LAB = Path(__file__).parent / "data" / "my_lab.py"


@contextmanager
def own_registry():
    """Whatever is registered or loaded inside is forgotten afterwards."""
    kept = [(known, dict(known)) for known in (METHODS, PROBLEMS, plugins._loaded)]
    path = list(sys.path)
    try:
        yield
    finally:
        for file in plugins._loaded.keys() - kept[-1][1].keys():
            del sys.modules[plugins._loaded[file].__name__]
        for known, before in kept:
            known.clear()
            known.update(before)
        sys.path[:] = path


@contextmanager
def the_lab():
    with own_registry():
        load_file(LAB)
        yield sys.modules["my_lab"]


def place(remark):
    """As a message names the line that ends in a comment with these words."""
    [number] = (at for at, line in enumerate(LAB.read_text().splitlines(), 1) if re.search(rf"# .*\b{remark}\b", line))
    return f"(my_lab.py, line {number})"
