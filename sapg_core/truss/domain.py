"""Design domains: polygons with holes, filled with a ground structure."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..arrays import Floats, Indices, as_floats
from ..errors import InputError, require_positive
from ..limits import MAX_NODES, require_within
from .geometry import SAME, grid, ground_structure


class Domain:
    """A polygon with holes, which no node or member may leave when a layout is changed."""

    def __init__(self, outline: ArrayLike, holes: Sequence[ArrayLike] = ()) -> None:
        self.rings = (_ring("The outline", outline), *(_ring(f"Hole {i}", hole) for i, hole in enumerate(holes)))
        if not self.polygon.is_valid:
            raise InputError(
                f"The domain is not a valid polygon ({shapely.is_valid_reason(self.polygon)}). "
                "List each ring's corners in order, and keep the holes inside the outline and apart."
            )

    @property
    def polygon(self) -> shapely.Polygon:
        return shapely.Polygon(self.rings[0], self.rings[1:])


def fill_domain(
    outline: ArrayLike,
    spacing: float,
    holes: Sequence[ArrayLike] = (),
    max_bar_length: float | None = None,
    points: ArrayLike = (),
) -> tuple[Floats, Indices]:
    """Nodes and bars that fill a polygon. Bars may run along its edges, but none leaves it.

    The nodes are the points of a grid that starts at the lower left of the outline's bounding box,
    row by row, and then the corners, and any other `points` inside, that the grid misses.
    """
    domain = Domain(outline, holes)
    rings, polygon = domain.rings, domain.polygon
    extent = np.ptp(rings[0], axis=0)
    counts = np.floor(extent / require_positive("spacing", spacing) + SAME) + 1
    require_within(counts.prod(), MAX_NODES, "grid points", "Use a wider spacing.")
    slack = 10 * SAME * extent.max()
    region = polygon.buffer(slack, join_style="mitre")  # so that rounding puts no edge point outside
    shapely.prepare(region)
    nodes = rings[0].min(axis=0) + grid(counts.astype(int).tolist(), spacing)
    nodes = nodes[shapely.contains_xy(region, *nodes.T)]
    wanted = as_floats("points", points).reshape(-1, 2)
    for corner in np.vstack([*rings, wanted[shapely.contains_xy(region, *wanted.T)]]):
        if not np.any(np.abs(nodes - corner).max(axis=1) <= slack):
            nodes = np.vstack([nodes, corner])
    bars = ground_structure(nodes, max_bar_length)
    return nodes, bars[shapely.covers(region, shapely.linestrings(nodes[bars]))]


def _ring(name: str, corners: ArrayLike) -> Floats:
    ring = as_floats(name, corners)
    if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3 or not np.isfinite(ring).all():
        raise InputError(f"{name} is not a polygon. Give three corners or more, each a finite [x, y].")
    return ring


def usual_spacing(domain: Domain) -> float:
    """A round number that fills the domain with about a hundred nodes."""
    wanted = min(math.sqrt(domain.polygon.area / 80), np.ptp(domain.rings[0], axis=0).min() / 2)
    decade = 10.0 ** math.floor(math.log10(wanted))
    return float(f"{min((1, 2, 2.5, 5, 10), key=lambda step: abs(math.log(step * decade / wanted))) * decade:.6g}")
