"""Load cases."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import HUGE, Floats, Indices, as_floats, as_indices, read_only
from ..errors import InputError
from ..limits import MAX_AXES, MAX_LOAD_ENTRIES, require_within
from .geometry import not_an_index, unknown_node
from .structure import Truss

Axis = Mapping[int, ArrayLike] | Sequence[tuple[int, ArrayLike]]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class LoadCase:
    """An ellipsoid of loads: steady + Σ c_i · axis_i, for every c with ‖c‖ ≤ 1.

    `steady` and each semi-axis give forces by node, as in `{3: (0, -1e4), 5: (0, -1e4)}`. The steady forces
    always act, as a weight does. An axis may act either way, as wind does.

    >>> hook = LoadCase([{2: (1e4, 0)}], "hook", steady={2: (0, -5e4)})  # 50 kN down, and up to 10 kN to either side
    >>> hook.nodes.tolist()
    [2]
    """

    name: str
    nodes: Indices  # those that some force names
    forces: Floats  # the semi-axes: (axes, len(nodes), dimension)
    centre: Floats | None  # the steady forces, if it has any: (len(nodes), dimension)

    def __init__(self, axes: Sequence[Axis] = (), name: str = "load", *, steady: Axis = ()) -> None:
        if isinstance(name, Mapping | list):
            raise InputError(
                f"The name of a load case is {name!r}. Give LoadCase([axis, axis], name, steady=forces), in that order."
            )
        place = f"load case {name!r}"
        if isinstance(axes, Mapping | str) or not isinstance(axes, Iterable):
            raise InputError(
                f"The axes of {place} are not a list. "
                "Give steady={node: force} if it always acts, or [{node: force}] if it may act either way."
            )
        parts = [force_pairs(part, place) for part in (steady, *axes)]
        entries = [(index, node, force) for index, part in enumerate(parts) for node, force in part]
        if not entries:
            raise InputError(f"There is no force in {place}. Give it steady forces or an axis, or remove it.")
        row_of, named, vectors = zip(*entries, strict=True)
        nodes, position = np.unique(as_indices(f"The list of nodes in {place}", named), return_inverse=True)
        values = _force_vectors(vectors, place)
        require_load_size(len(parts) - 1, len(nodes) * values.shape[1])
        rows = np.zeros((len(parts), len(nodes), values.shape[1]))
        np.add.at(rows, (row_of, position), values)
        centre = read_only(rows)[0] if row_of[0] == 0 else None
        self.__dict__.update(name=str(name), nodes=read_only(nodes), forces=rows[1:], centre=centre)

    @property
    def axes(self) -> list[dict[int, list[float]]]:
        """The semi-axes as the constructor takes them. Zero forces are left out, but no axis is left empty."""
        return [self._by_node(axis) for axis in self.forces]

    @property
    def steady(self) -> dict[int, list[float]]:
        """The steady forces as the constructor takes them."""
        return {} if self.centre is None else self._by_node(self.centre)

    def on(self, truss: Truss) -> Floats:
        """The semi-axes as (axes, nodes, dimension), checked against the truss."""
        return self._spread(self.forces, truss)

    def steady_on(self, truss: Truss) -> Floats:
        """The steady forces as (nodes, dimension), checked against the truss."""
        return self._spread(np.zeros((1, *self.forces.shape[1:])) if self.centre is None else self.centre[None], truss)[
            0
        ]

    def __repr__(self) -> str:
        steady = "" if self.centre is None else "steady, "
        return f"LoadCase({self.name!r}, {steady}axes: {len(self.forces)}, loaded nodes: {len(self.nodes)})"

    def _by_node(self, forces: Floats) -> dict[int, list[float]]:
        return {int(self.nodes[at]): forces[at].tolist() for at in np.flatnonzero(forces.any(axis=1)).tolist() or [0]}

    def _spread(self, forces: Floats, truss: Truss) -> Floats:
        place, count = f"Load case {self.name!r}", len(truss.nodes)
        if len(faulty := self.nodes[(self.nodes < 0) | (self.nodes >= count)]):
            node = faulty[0]
            raise unknown_node(place, node, count)
        if forces.shape[2] != truss.dimension:
            raise InputError(
                f"{place} has forces with {forces.shape[2]} components. Give {truss.dimension}, as the nodes have."
            )
        if len(faulty := self.nodes[~(np.abs(forces) < HUGE).all(axis=(0, 2))]):
            node = faulty[0]
            raise InputError(f"{place} has NaN or infinity at node {truss.labels[node]}. Give a finite force.", [node])
        require_load_size(len(forces), truss.nodes.size)
        field = np.zeros((len(forces), *truss.nodes.shape))
        field[:, self.nodes] = forces
        return field


def force_pairs(forces: Axis, place: str) -> list[tuple[int, ArrayLike]]:
    """Each node with its force, whether they came as a mapping or as pairs."""
    try:
        pairs = [(node, force) for node, force in (forces.items() if isinstance(forces, Mapping) else forces)]
    except (TypeError, ValueError):
        raise InputError(f"Some forces of {place} name no node. Give them by node, as in {{3: (0, -1e4)}}.") from None
    for node, _ in pairs:
        if type(node) is not int and not _is_one_number(node):
            raise not_an_index(f"A force of {place}", node)
    return pairs


def _is_one_number(node: Any) -> bool:
    """3.0 and "3" count, as a table or a JSON key gives them. Two coordinates would be taken for two nodes."""
    try:
        return np.ndim(node) == 0 and not isinstance(node, bool | np.bool_) and math.isfinite(float(node))
    except (TypeError, ValueError):
        return False


def _force_vectors(vectors: ArrayLike, place: str) -> Floats:
    with suppress(InputError):
        if (values := as_floats("forces", vectors)).ndim == 2:
            return values
    raise InputError(
        f"A force in {place} is not a vector of numbers, or not as long as the others. "
        "Give each as [fx, fy], or each as [fx, fy, fz]."
    )


def require_load_size(axes: int, coordinates: int) -> None:
    remedy = "Use fewer load axes, or fewer nodes."
    require_within(axes, MAX_AXES, "load axes", remedy)
    require_within(axes * coordinates, MAX_LOAD_ENTRIES, "entries in the load matrix", remedy)
