"""Supports: from the way that users state them to the directions that they hold."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from typing import Any

import numpy as np

from ..arrays import HUGE, Flags, Floats, as_floats, read_only
from ..errors import InputError, warn
from ..linalg import Freedoms
from .geometry import SAME, require_node
from .scope import refuse_out_of_scope

Hold = str | Sequence[Any]  # letters such as "xy", the normal of a slope, or a list of those
Supports = Mapping[int, Hold] | Iterable[tuple[int, Hold]]


class Restraints:
    """All supports of a truss. Those at one node merge."""

    def __init__(self, supports: Supports, labels: Sequence[str], dimension: int) -> None:
        self._lettered = np.zeros((len(labels), dimension), dtype=bool)
        self._normals: dict[int, list[tuple[float, ...]]] = {}
        for named, hold in _pairs(supports):
            node = require_node("A support", named, len(labels))
            _refuse_flags(hold, labels[node], node)
            for part in hold_parts(hold):
                if isinstance(part, str):
                    self._lettered[node] |= _axes(part, labels[node], node, dimension)
                else:
                    self._normals.setdefault(node, []).append(_normal(part, labels[node], node, dimension))

        held, fixed = self._lettered.copy(), self._lettered.copy()
        turned = np.array(sorted(self._normals), dtype=np.intp)
        turns = np.zeros((len(turned), dimension, dimension))
        for index, node in enumerate(turned):
            vectors = np.vstack([np.eye(dimension)[held[node]], *self._normals[node]])
            _, sizes, turns[index] = np.linalg.svd(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
            held[node] = np.arange(dimension) < np.count_nonzero(sizes > SAME)
            fixed[node] = np.linalg.norm(turns[index, ~held[node]], axis=0) < 1e-15
            if held[node].all() and self._lettered[node].any():
                warn(
                    f"The support at node {labels[node]} is fixed in {axis_names(self._lettered[node])} and along its "
                    "normal, which makes it a pin. For a roller on a slope, give the normal alone."
                )
        self.freedoms = Freedoms(read_only(held), turned, turns)
        self.fixed: Flags = read_only(fixed)  # the axes along which a node cannot move at all

    @property
    def supports(self) -> dict[int, Hold]:
        """As the constructor takes them."""
        holds: dict[int, Hold] = {}
        for node in np.flatnonzero(self.freedoms.held.any(axis=1)).tolist():
            parts: list[Hold] = [*filter(None, [axis_names(self._lettered[node])]), *self._normals.get(node, ())]
            holds[node] = parts[0] if len(parts) == 1 else tuple(parts)
        return holds

    def facing(self, node: int) -> Floats:
        """The way that a support pushes, for drawing it. One that holds the last axis stands upright."""
        held = self._lettered[node]
        if node in self._normals and not self.fixed[node].all():
            normal = np.array(self._normals[node][0])
            return normal / np.linalg.norm(normal)
        return np.eye(len(held))[-1 if self.fixed[node, -1] else held.argmax()]


def _pairs(supports: Any) -> Iterator[tuple[Any, Hold]]:
    remedy = 'Give each node with the directions in which it is held, as in {0: "xy", 4: "y"}.'
    if isinstance(supports, str) or not np.iterable(supports):
        raise InputError(f"supports is {supports!r}. {remedy}")
    for entry in supports.items() if isinstance(supports, Mapping) else supports:
        try:
            if isinstance(entry, str | Mapping):  # "xy" would pass for a pair
                raise TypeError(entry)
            node, hold = entry
        except (TypeError, ValueError):
            raise InputError(f"supports holds {entry!r}, which is not a node with its directions. {remedy}") from None
        yield node, hold


def _refuse_flags(hold: Any, label: str, node: int) -> None:
    """(True, True) would be read as the normal of a slope, and {"x": True, "y": False} as both its letters."""
    if isinstance(hold, Mapping) or (
        isinstance(hold, list | tuple | np.ndarray)
        and np.iterable(hold)
        and any(isinstance(part, bool | np.bool_) for part in hold)
    ):
        raise InputError(
            f'The support at node {label} is {hold!r}. List its restrained directions as letters, such as "xy" or "y".',
            [node],
        )


def hold_parts(hold: Hold) -> Iterator[Any]:
    """Each string of letters, and each normal."""
    if isinstance(hold, str) or not (isinstance(hold, Sized) and np.iterable(hold)):
        yield str(hold)
    elif len(hold) and all(isinstance(part, str | Iterable) for part in hold):
        yield from hold
    else:
        yield hold


def _axes(directions: str, label: str, node: int, dimension: int) -> list[bool]:
    letters, axes = set(directions.lower()) - set(" ,+"), "xyz"[:dimension]
    if not letters or not letters <= set(axes):
        refuse_out_of_scope(f"The support at node {label}", directions, at_support=True)
        raise InputError(
            f"The support at node {label} has fixed = {directions!r}. "
            f"List its restrained directions with the letters of {axes!r}.",
            [node],
        )
    return [axis in letters for axis in axes]


def _normal(values: Any, label: str, node: int, dimension: int) -> tuple[float, ...]:
    normal = as_floats(f"The normal of the support at node {label}", values)
    if normal.shape != (dimension,) or not 1 / HUGE < np.abs(normal).max() < HUGE:
        raise InputError(
            f"The support at node {label} has the normal {normal.tolist()}. "
            f"Give the direction in which it holds the node, as {dimension} numbers that are not all zero.",
            [node],
        )
    return tuple(normal.tolist())


def axis_names(flags: Flags) -> str:
    return "".join(name for name, flag in zip("xyz", flags, strict=False) if flag)
