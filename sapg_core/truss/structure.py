"""A truss before it is loaded or sized."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats, Indices, as_floats, as_indices, read_only
from ..errors import InputError, did_you_mean, listing, warn
from ..limits import MAX_BARS, require_within
from ..linalg import Stiffness
from ..parallel import blas_threads
from .geometry import checked_nodes, ground_structure, unknown_node
from .near_misses import warn_of_passed_nodes
from .stability import require_stable
from .supports import Hold, Restraints, Supports


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Truss:
    """Nodes, bars, supports and material: immutable, and checked to be stable.

    Nodes are named by index. `supports` gives their restrained directions, as in `{0: "xy", 4: "y"}`.
    A vector in place of letters is a roller on a slope, held along that normal; a list gives a node several.
    Without `bars`, the ground structure is generated. `labels` name the nodes in messages and results.

    >>> Truss([(0, 0), (0, 3), (4, 0)], [(0, 2), (1, 2)], supports={0: "xy", 1: "xy"}, youngs_modulus=2e11).lengths
    array([4., 5.])
    """

    nodes: Floats
    bars: Indices
    youngs_modulus: Floats  # one for each bar
    labels: tuple[str, ...]
    lengths: Floats
    directions: Floats
    restraints: Restraints  # internal
    stiffness: Stiffness  # internal: shared by every problem on this truss

    def __init__(
        self,
        nodes: ArrayLike,
        bars: ArrayLike | None = None,
        *,
        supports: Supports,
        youngs_modulus: ArrayLike,
        max_bar_length: float | None = None,
        labels: Sequence[str] | None = None,
    ) -> None:
        points = as_floats("nodes", nodes)
        try:
            checked_nodes(points, labels)
            self._set(nodes=points, labels=_checked_labels(range(len(points)) if labels is None else labels))
            if bars is not None and max_bar_length is not None:
                warn("max_bar_length has no effect, because the bars are listed.")
            self._set(bars=self._checked_bars(ground_structure(points, max_bar_length) if bars is None else bars))
            offsets = points[self.bars[:, 1]] - points[self.bars[:, 0]]
            lengths = np.linalg.norm(offsets, axis=1)
            self._set(
                lengths=read_only(lengths),
                directions=read_only(offsets / lengths[:, None]),
                restraints=Restraints(supports, self.labels, self.dimension),
                youngs_modulus=self.per_bar("youngs_modulus", youngs_modulus),
            )
            if bars is not None:
                warn_of_passed_nodes(points, self.bars, self.labels)
            if self.fixed.all():
                raise InputError("Every node is fixed, so there is no load on any free direction. Free a node.")
            self._set(stiffness=Stiffness(points, self.bars, self.restraints.freedoms, self.directions))
            with blas_threads(self.stiffness.layout.work):
                require_stable(points, self.bars, self.restraints.freedoms, self.labels, self.stiffness)
        except InputError as error:
            error.geometry = (points, getattr(self, "bars", np.zeros((0, 2), dtype=int)))
            raise

    @property
    def dimension(self) -> int:
        return self.nodes.shape[1]

    @property
    def fixed(self) -> Flags:
        """(nodes, dimension): the axes along which each node cannot move."""
        return self.restraints.fixed

    @property
    def supports(self) -> dict[int, Hold]:
        return self.restraints.supports

    def node(self, label: str) -> int:
        """The index of the node with this label."""
        if label not in self.labels:
            raise InputError(f"No node has the label {label!r}. {did_you_mean(str(label), self.labels)}")
        return self.labels.index(label)

    def nearest_node(self, *point: float) -> int:
        """The index of the node nearest to x, y (and z)."""
        place = as_floats("The point", point)
        if place.shape != (self.dimension,) or not np.isfinite(place).all():
            raise InputError(f"The point {point} does not fit the truss. Give {self.dimension} coordinates.")
        return int(np.linalg.norm(self.nodes - place, axis=1).argmin())

    def per_bar(self, name: str, values: ArrayLike, *, or_zero: bool = False) -> Floats:
        """One number, or one for each bar, as a checked array of positive values."""
        array = as_floats(name, values)
        if array.shape not in ((), (len(self.bars),)):
            raise InputError(f"{name} has {array.size} values. Give one, or one for each of {len(self.bars)} bars.")
        if len(faulty := np.flatnonzero(~(np.isfinite(array) & ((array >= 0) if or_zero else (array > 0))))):
            bar = faulty[0]
            place, bars = (f"{name} of {self._bar_name(bar)}", [bar]) if array.ndim else (name, [])
            raise InputError(f"{place} is {array.flat[bar]:g}. Give a finite number above zero.", bars=bars)
        return np.broadcast_to(array, len(self.bars))

    def __repr__(self) -> str:
        return f"Truss({len(self.nodes):,} nodes, {len(self.bars):,} bars, {self.dimension}D)"

    def _set(self, **fields: Any) -> None:
        self.__dict__.update(fields)

    def _bar_name(self, bar: int) -> str:
        return "bar {} (node {} to {})".format(bar, *(self.labels[node] for node in self.bars[bar]))

    def _checked_bars(self, values: ArrayLike) -> Indices:
        bars, count = as_indices("bars", values), len(self.nodes)
        if bars.ndim != 2 or bars.shape[1] != 2 or not len(bars):
            raise InputError(f"bars has shape {bars.shape}. Give one bar or more, each a pair of nodes [i, j].")
        require_within(len(bars), MAX_BARS, "bars", "Use fewer.")
        if len(faulty := np.argwhere((bars < 0) | (bars >= count))):
            bar, end = faulty[0]
            raise unknown_node(f"Bar {bar}", bars[bar, end], count)
        if len(loops := np.flatnonzero(bars[:, 0] == bars[:, 1])):
            bar = loops[0]
            message = f"Bar {bar} has zero length: it joins node {self.labels[bars[bar, 0]]} to itself."
            raise InputError(f"{message} Correct one end, or remove the bar.", bars[bar, :1], [bar])
        keys = np.sort(np.minimum(*bars.T) * count + np.maximum(*bars.T))
        if len(repeated := np.unique(keys[1:][np.diff(keys) == 0])):
            pairs = [f"{self.labels[key // count]} to {self.labels[key % count]}" for key in repeated]
            warn(f"Duplicate bars join node {listing(pairs)}. Each is kept, and they act side by side.")
        return bars


def _checked_labels(labels: Iterable[object]) -> tuple[str, ...]:
    names = tuple(map(str, labels))
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f"{count} nodes have the label {name!r}. Give each node its own.")
    return names
