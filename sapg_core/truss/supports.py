"""Supports: from the way that users state them to the directions that they hold."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ..arrays import Flags, read_only
from ..errors import InputError
from .geometry import require_node

Supports = Mapping[int, str] | Iterable[tuple[int, str]]


def fixed_directions(supports: Supports, labels: Sequence[str], dimension: int) -> Flags:
    """A flag for each node and axis. Supports at one node merge."""
    fixed, axes = np.zeros((len(labels), dimension), dtype=bool), "xyz"[:dimension]
    for node, directions in supports.items() if isinstance(supports, Mapping) else supports:
        require_node("A support", node, len(fixed))
        letters = set(str(directions).lower()) - set(" ,+")
        if not letters or not letters <= set(axes):
            raise InputError(
                f"The support at node {labels[node]} has fixed = {directions!r}. "
                f"List its restrained directions with the letters of {axes!r}.",
                [int(node)],
            )
        fixed[node] |= [axis in letters for axis in axes]
    return read_only(fixed)


def support_names(fixed: Flags) -> dict[int, str]:
    return {int(node): axis_names(fixed[node]) for node in np.flatnonzero(fixed.any(axis=1))}


def axis_names(flags: Flags) -> str:
    return "".join(name for name, flag in zip("xyz", flags, strict=False) if flag)
