"""Reading a load case as an ellipse at one node, which sliders and sweeps can reshape."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .load_builders import load_ellipse
from .loads import LoadCase


class Ellipse(NamedTuple):
    """The arguments of `load_ellipse`."""

    node: int
    a: float
    b: float
    tilt: float
    plane: str | None = None

    def in_place_of(self, case: LoadCase) -> LoadCase:
        """The case with this ellipse for its axes."""
        return load_ellipse(self.node, self.a, self.b, self.tilt, name=case.name, plane=self.plane, steady=case.steady)


def as_ellipse(case: LoadCase) -> Ellipse | None:
    """The case as an ellipse, if its axes load one node, within a coordinate plane."""
    loaded = np.flatnonzero(case.forces.any(axis=(0, 2))) if len(case.nodes) > 1 else np.zeros(1, dtype=int)
    if len(loaded) != 1 or not len(case.forces):
        return None
    axes, plane = case.forces[:, loaded[0]], None
    if axes.shape[1] == 3:
        unused = np.flatnonzero(~axes.any(axis=0))
        if not len(unused):
            return None
        axes, plane = np.delete(axes, unused[-1], axis=1), "xyz".replace("xyz"[unused[-1]], "")
    axes = np.vstack([axes, np.zeros((1, 2))])[: max(len(axes), 2)]
    if len(axes) > 2 or abs(axes[0] @ axes[1]) > 1e-12 * np.sum(axes**2):
        _, sizes, directions = np.linalg.svd(axes, full_matrices=False)  # the same set, by its principal axes
        axes = sizes[:, None] * directions
    a, b = np.linalg.norm(axes, axis=1).tolist()
    x, y = axes[0] if a else (axes[1, 1], -axes[1, 0])
    return Ellipse(int(case.nodes[loaded[0]]), a, b, round(math.degrees(math.atan2(y, x)), 12) + 0.0, plane)


def require_ellipse(case: LoadCase) -> Ellipse:
    if (ellipse := as_ellipse(case)) is None:
        raise InputError(
            f"Load case {case.name!r} is not an ellipse at one node, so it has no semi-axes or tilt to vary. "
            "Choose another case, or build it with load_ellipse."
        )
    return ellipse
