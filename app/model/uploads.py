"""Reading what a visitor uploads. Nothing here touches a model, so it can run in a thread."""

from collections.abc import Mapping

import numpy as np

from sapg_core import InputError, Problem, SapgError, read_problem
from sapg_core.drawing import sketch_fault
from sapg_core.errors import collect_warnings
from sapg_core.limits import require_within

from ..limits import MAX_UPLOAD_BYTES


def read_upload(files: Mapping[str, bytes]) -> tuple[Problem | SapgError, list[str]]:
    """The problem or the fault, and the warnings."""
    with collect_warnings() as notes:
        try:
            require_upload_size(sum(map(len, files.values())))
            return read_problem(files), notes
        except SapgError as error:
            return error, notes


def require_upload_size(size: int) -> None:
    require_within(size, MAX_UPLOAD_BYTES, "bytes to upload", "The file is too large: solve it with `sapg solve`.")


def fault_sketch(error: SapgError) -> str:
    if not (isinstance(error, InputError) and error.nodes and error.geometry):
        return ""
    nodes, bars = error.geometry
    return sketch_fault(nodes, bars, error.nodes) if np.isfinite(nodes).all() else ""
