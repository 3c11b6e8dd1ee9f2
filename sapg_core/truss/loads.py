"""Load cases, and builders for them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Indices, as_floats, as_indices, read_only
from ..errors import InputError, require_positive
from ..limits import MAX_AXES, MAX_LOAD_ENTRIES, require_within
from .geometry import unknown_node
from .structure import Truss

Axis = Mapping[int, ArrayLike] | Sequence[tuple[int, ArrayLike]]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class LoadCase:
    """An ellipsoid of loads: every combination Σ c_i · axis_i with ‖c‖ ≤ 1.

    Each semi-axis gives forces by node, as in `{3: (0, -1e4), 5: (0, -1e4)}`. With one axis, the case is
    an ordinary load.
    """

    name: str
    nodes: Indices  # those that some axis names
    forces: Floats  # (axes, len(nodes), dimension)

    def __init__(self, axes: Sequence[Axis], name: str = "load") -> None:
        place = f"load case {name!r}"
        if isinstance(axes, Mapping):
            raise InputError(f"The axes of {place} are not a list. Put a single load in one: [{{node: force}}].")
        entries = [
            (index, node, force)
            for index, axis in enumerate(axes)
            for node, force in (axis.items() if isinstance(axis, Mapping) else axis)
        ]
        if not entries:
            raise InputError(f"There is no force in {place}. Give it an axis with a force, or remove it.")
        axis_of, named, vectors = zip(*entries, strict=True)
        nodes, position = np.unique(as_indices(f"The list of nodes in {place}", named), return_inverse=True)
        values = as_floats(f"The list of forces in {place}", vectors)
        if values.ndim != 2:
            raise InputError(f"A force in {place} is not a vector. Give [fx, fy] or [fx, fy, fz].")
        require_load_size(len(axes), len(nodes) * values.shape[1])
        forces = np.zeros((len(axes), len(nodes), values.shape[1]))
        np.add.at(forces, (axis_of, position), values)
        self.__dict__.update(name=str(name), nodes=read_only(nodes), forces=read_only(forces))

    @property
    def axes(self) -> list[dict[int, list[float]]]:
        """The semi-axes as the constructor takes them. Zero forces are left out, but no axis is left empty."""
        return [
            {int(self.nodes[at]): axis[at].tolist() for at in np.flatnonzero(axis.any(axis=1)).tolist() or [0]}
            for axis in self.forces
        ]

    def on(self, truss: Truss) -> Floats:
        """The semi-axes as (axes, nodes, dimension), checked against the truss."""
        place, count = f"Load case {self.name!r}", len(truss.nodes)
        for node in self.nodes[(self.nodes < 0) | (self.nodes >= count)][:1]:
            raise unknown_node(place, node, count)
        if self.forces.shape[2] != truss.dimension:
            raise InputError(
                f"{place} has forces with {self.forces.shape[2]} components. Give {truss.dimension}, as the nodes have."
            )
        for node in self.nodes[~(np.abs(self.forces) < 1e100).all(axis=(0, 2))][:1]:
            raise InputError(f"{place} has NaN or infinity at node {truss.labels[node]}. Give a finite force.", [node])
        require_load_size(len(self.forces), truss.nodes.size)
        field = np.zeros((len(self.forces), *truss.nodes.shape))
        field[:, self.nodes] = self.forces
        return field

    def __repr__(self) -> str:
        return f"LoadCase({self.name!r}, axes: {len(self.forces)}, loaded nodes: {len(self.nodes)})"


def moved_case(case: LoadCase, places: Mapping[int, int | None], name: str | None = None) -> LoadCase | None:
    """The case with the forces of some nodes put on others, or left out for None. None if no force is left."""

    def moved(forces: Mapping[int, ArrayLike]) -> list[tuple[int, ArrayLike]]:
        return [(place, force) for node, force in forces.items() if (place := places.get(node, node)) is not None]

    axes = list(filter(None, map(moved, case.axes)))
    return LoadCase(axes, case.name if name is None else name) if axes else None


def require_load_size(axes: int, coordinates: int) -> None:
    remedy = "Use fewer load axes, or fewer nodes."
    require_within(axes, MAX_AXES, "load axes", remedy)
    require_within(axes * coordinates, MAX_LOAD_ENTRIES, "entries in the load matrix", remedy)


def load_ellipse(
    node: int, a: float, b: float, tilt: float = 0.0, *, name: str = "load", plane: str | None = None
) -> LoadCase:
    """An ellipse of loads at one node. Semi-axis `a` is `tilt` degrees anticlockwise from x; `b` is across it.

    For a 3D truss, name the plane: with "xz", the tilt turns from x towards z.
    """
    a, b = require_positive("Semi-axis a", a, or_zero=True), require_positive("Semi-axis b", b, or_zero=True)
    if not math.isfinite(tilt):
        raise InputError(f"tilt is {tilt}. Give a finite angle in degrees.")
    if plane not in (None, "xy", "xz", "yz"):
        raise InputError(f"plane is {plane!r}. Use 'xy', 'xz' or 'yz' in 3D, and leave it out in 2D.")
    basis = np.eye(2) if plane is None else np.eye(3)[["xyz".index(axis) for axis in plane]]
    # Rounded, so that a quarter turn leaves no speck of force in the other direction.
    cosine, sine = np.round([math.cos(math.radians(tilt)), math.sin(math.radians(tilt))], 15)
    axes = np.array([[a * cosine, a * sine], [-b * sine, b * cosine]]) @ basis + 0.0
    return LoadCase([{node: axis} for axis in axes], name)


def with_small_loads(case: LoadCase, truss: Truss, size: float) -> LoadCase:
    """The case, widened to hold a force of `size` in any free direction of any node.

    An optimum for a few loads has hinged chains, which a stray force would fold; this braces them. The
    case's own axes stay first and unchanged (the ellipsoid of Ben-Tal and Nemirovski, 1997).
    """
    require_positive("The size of the small loads", size)
    free = np.argwhere(~truss.fixed)
    require_load_size(len(free), truss.nodes.size)
    own = case.on(truss)[:, ~truss.fixed].T
    loaded = own.any(axis=1)
    unit = np.eye(truss.dimension)
    added: list[Axis] = [{node: size * unit[axis]} for node, axis in free[~loaded]]
    squares, directions = np.linalg.eigh(own[loaded] @ own[loaded].T)
    for shortfall, direction in zip(size**2 - squares, directions.T, strict=True):
        if shortfall > 0:
            parts = zip(free[loaded], math.sqrt(shortfall) * direction, strict=True)
            added.append([(node, part * unit[axis]) for (node, axis), part in parts])
    return LoadCase([*case.axes, *added], case.name)
