"""Reading what a visitor uploads. Nothing here touches a model, so it can run in a thread."""

import json
import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from sapg_core import Account, InputError, Problem, SapgError, read_problem
from sapg_core.drawing import sketch_fault
from sapg_core.errors import NoModulusError, collect_warnings, warn
from sapg_core.files import parse_meanings
from sapg_core.limits import require_within

from ...limits import MAX_UPLOAD_BYTES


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
            read = partial(read_problem, meanings=parse_meanings(meanings.splitlines()), account=account)
            try:
                outcome = read(files)
            except NoModulusError:
                outcome = read(_in_steel(files))
                warn("The upload gives no modulus, so it has steel's, 210 GPa, and bare numbers are SI. See Material.")
        except SapgError as error:
            error.args = (in_the_pages_words(str(error)),)
            outcome = error
    return Upload(outcome, tuple(map(in_the_pages_words, notes)), files, meanings, in_the_pages_words(str(account)))


def _in_steel(files: Mapping[str, bytes]) -> dict[str, bytes]:
    (name, data), *others = files.items()
    if others or not name.lower().endswith(".json"):
        return {**files, "settings of the page.csv": b"name,value\nyoungs_modulus,210 GPa\n"}
    return {name: json.dumps(json.loads(data) | {"youngs_modulus": "210 GPa"}).encode()}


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
