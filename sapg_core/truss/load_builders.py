"""Load cases of the usual kinds, and new ones from old."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, require_positive
from ..limits import MAX_AXES, require_within
from .loads import Axis, LoadCase, force_pairs, require_load_size
from .structure import Truss


def load_ellipse(
    node: int, a: float, b: float, tilt: float = 0.0, *, name: str = "load", plane: str | None = None, steady: Axis = ()
) -> LoadCase:
    """An ellipse of loads at one node. Semi-axis `a` is `tilt` degrees anticlockwise from x; `b` is across it.

    For a 3D truss, name the plane: with "xz", the tilt turns from x towards z. `steady` forces, given by node,
    always act as well.

    >>> load_ellipse(2, 3e4, 1e4).axes
    [{2: [30000.0, 0.0]}, {2: [0.0, 10000.0]}]
    """
    a, b = require_positive("Semi-axis a", a, or_zero=True), require_positive("Semi-axis b", b, or_zero=True)
    try:
        finite = math.isfinite(tilt)
    except TypeError:
        finite = False
    if not finite:
        raise InputError(f"tilt is {tilt!r}. Give a finite angle in degrees, as a number.")
    if plane not in (None, "xy", "xz", "yz"):
        raise InputError(f"plane is {plane!r}. Use 'xy', 'xz' or 'yz' in 3D, and leave it out in 2D.")
    basis = np.eye(2) if plane is None else np.eye(3)[["xyz".index(axis) for axis in plane]]
    # Rounded, so that a quarter turn leaves no speck of force in the other direction.
    cosine, sine = np.round([math.cos(math.radians(tilt)), math.sin(math.radians(tilt))], 15)
    axes = np.array([[a * cosine, a * sine], [-b * sine, b * cosine]]) @ basis + 0.0
    return LoadCase([[(node, axis)] for axis in axes], name, steady=steady)


def load_up_to(forces: Axis, *, name: str = "load", steady: Axis = ()) -> LoadCase:
    """Anything between nothing and these forces, which rise and fall together: a crowd, or snow.

    `steady` forces always act as well. For several such loads, each on its own, use `combine_loads`.

    >>> crowd = load_up_to({2: (0, -4e4)})  # half of it is steady, and the other half acts either way
    >>> crowd.steady
    {2: [0.0, -20000.0]}
    """
    full = LoadCase([forces], name)
    half = list(zip(full.nodes.tolist(), full.forces[0] / 2, strict=True))
    return LoadCase([half], name, steady=[*half, *force_pairs(steady, f"load case {name!r}")])


def combine_loads(*cases: LoadCase) -> list[LoadCase]:
    """Load cases that cover these acting together, each anywhere in its own range, whatever the others do.

    One ellipsoid with all their axes would miss the full snow in the full wind. These cases miss nothing
    and add nothing: the worst lies at an end of a range, so they take each choice of ends. The case with
    the most axes stays an ellipsoid, and the others may have one axis at most.

    >>> len(combine_loads(load_up_to({2: (0, -4e4)}), LoadCase([{3: (1e4, 0)}], "wind")))
    2
    """
    if not cases or not all(isinstance(case, LoadCase) for case in cases):
        raise InputError("combine_loads needs load cases. Give each LoadCase as an argument of its own.")
    *ranges, kept = sorted(cases, key=lambda case: len(case.forces))
    if ranges and len(ranges[-1].forces) > 1:
        raise InputError(
            f"Load cases {ranges[-1].name!r} and {kept.name!r} both have several axes, so their sum is no ellipsoid. "
            "Split one into cases of one axis, or put all their axes in one case and enlarge them by √2."
        )
    require_within(2.0 ** sum(len(case.forces) for case in ranges), MAX_AXES, "load cases", "Combine fewer loads.")
    combined = []
    for ends in itertools.product(*map(_ends, ranges)):
        name = " + ".join([*(name for name, _ in ends if name), kept.name])
        steady = [*kept.steady.items(), *(force for _, forces in ends for force in forces)]
        combined.append(LoadCase(kept.axes, name, steady=steady))
    return combined


def _ends(case: LoadCase) -> list[tuple[str, list[tuple[int, ArrayLike]]]]:
    """The extreme loads of a case with one axis or none, each with a name. No load at all has no name."""
    centre = 0 if case.centre is None else case.centre
    if not len(case.forces):
        return [(case.name, list(case.steady.items()))]
    low = f"{case.name} {'reversed' if case.centre is None else 'at its least'}"
    ends = ((case.name, centre + case.forces[0]), (low, centre - case.forces[0]))
    return [(name, list(zip(case.nodes.tolist(), end, strict=True))) if end.any() else ("", []) for name, end in ends]


def with_small_loads(case: LoadCase, truss: Truss, size: float) -> LoadCase:
    """The case, widened to hold a force of `size` in any free direction of any node.

    An optimum for a few loads has hinged chains, which a stray force would fold; this braces them. The
    case's own axes stay first and unchanged (the ellipsoid of Ben-Tal and Nemirovski, 1997).

    >>> paper = example("paper")
    >>> len(with_small_loads(paper.load_cases[0], paper.truss, 100.0).axes)
    20
    """
    if not (isinstance(case, LoadCase) and isinstance(truss, Truss)):
        raise InputError(
            f"with_small_loads got a {type(case).__name__} and a {type(truss).__name__}. "
            "Give one LoadCase and then its Truss, as in with_small_loads(problem.load_cases[0], problem.truss, size)."
        )
    require_positive("The size of the small loads", size)
    freedoms = truss.restraints.freedoms
    nodes, axes = np.nonzero(~freedoms.held)
    require_load_size(len(nodes), truss.nodes.size)
    units = freedoms.at(nodes).to_global(np.eye(truss.dimension)[axes])
    own = freedoms.to_own(case.on(truss))[:, ~freedoms.held].T
    loaded = own.any(axis=1)
    added: list[Axis] = [{node: size * unit} for node, unit in zip(nodes[~loaded], units[~loaded], strict=True)]
    squares, directions = np.linalg.eigh(own[loaded] @ own[loaded].T)
    for shortfall, direction in zip(size**2 - squares, directions.T, strict=True):
        if shortfall > 0:
            forces = math.sqrt(shortfall) * direction[:, None] * units[loaded]
            added.append(list(zip(nodes[loaded], forces, strict=True)))
    return LoadCase([*case.axes, *added], case.name, steady=case.steady)


def moved_case(case: LoadCase, places: Mapping[int, int | None], name: str | None = None) -> LoadCase | None:
    """The case with the forces of some nodes put on others, or left out for None. None if no force is left."""

    def moved(forces: Mapping[int, ArrayLike]) -> list[tuple[int, ArrayLike]]:
        return [(place, force) for node, force in forces.items() if (place := places.get(node, node)) is not None]

    axes, steady = list(filter(None, map(moved, case.axes))), moved(case.steady)
    return LoadCase(axes, case.name if name is None else name, steady=steady) if axes or steady else None
