"""Reading what a visitor uploads. Nothing here touches a model, so it can run in a thread."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sapg_core import Account, InputError, Problem, SapgError, read_problem
from sapg_core.drawing import sketch_fault
from sapg_core.errors import collect_warnings
from sapg_core.files import parse_meanings
from sapg_core.limits import require_within

from ..limits import MAX_UPLOAD_BYTES


class Upload(NamedTuple):
    """The files are kept, so that they can be read again once the visitor has said what something in them is."""

    outcome: Problem | SapgError
    notes: tuple[str, ...] = ()
    files: Mapping[str, bytes] = {}
    meanings: str = ""  # a line for each, as for --as
    account: str = ""


def read_upload(files: Mapping[str, bytes], meanings: str = "") -> Upload:
    account = Account()
    outcome: Problem | SapgError
    with collect_warnings() as notes:
        try:
            require_upload_size(sum(map(len, files.values())))
            outcome = read_problem(files, meanings=parse_meanings(meanings.splitlines()), account=account)
        except SapgError as error:
            error.args = (in_the_pages_words(str(error)),)
            outcome = error
    return Upload(outcome, tuple(map(in_the_pages_words, notes)), files, meanings, in_the_pages_words(str(account)))


def in_the_pages_words(message: str) -> str:
    """It has a box in place of the option --as."""
    return re.sub(r'--as "([^"]*)"', r"“\1” under How it was read", message)


def require_upload_size(size: int) -> None:
    require_within(size, MAX_UPLOAD_BYTES, "bytes to upload", "The file is too large: solve it with `sapg solve`.")


def fault_sketch(error: SapgError) -> str:
    if not (isinstance(error, InputError) and error.nodes and error.geometry):
        return ""
    nodes, bars = error.geometry
    return sketch_fault(nodes, bars, error.nodes) if np.isfinite(nodes).all() else ""
