"""Filling a domain with a ground structure."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import Delaunay, KDTree

from ..arrays import NOISE, Floats, Indices, as_floats
from ..errors import require_positive
from ..limits import MAX_NODES, require_within
from ..linalg import Stiffness
from .domain import Domain
from .geometry import SAME, grid, ground_structure
from .joints import way_along
from .stability import mechanisms
from .supports import Restraints

ROUNDED = 2e-4  # of the domain's size: how far a typed point may be from the edge or the line that it is meant to be on
_CROWDED = 0.35  # of the spacing: a node that is nearer to one that must be there gives way
_FURTHER = 1.5  # on the bars' reach, each time that a filling is still a mechanism
_MESH_REACH = 2.5  # spacings: the longest side of a triangle beside an edge
_ON_THE_LINE = 1e-7  # of its length
_USUAL_CELLS = 80  # of the grid in a domain, which with its edges makes about a hundred nodes


def fill_domain(
    outline: ArrayLike,
    spacing: float,
    holes: Sequence[ArrayLike] = (),
    max_bar_length: float | None = None,
    points: ArrayLike = (),
    *,
    along_edges: bool = False,
    lines: ArrayLike = (),
) -> tuple[Floats, Indices]:
    """Nodes and bars that fill a polygon. Bars may run along its edges, but none leaves it.

    The nodes are the points of a grid that starts at the lower left of the outline's bounding box,
    row by row, and then the corners, and any other `points` inside, that the grid misses.

    That leaves a sloping edge bare, so a sharp corner can be a mechanism. With `along_edges`, every edge and each of
    the `lines` gets nodes at about the spacing, and the filling is rigid. A few bars may then be over `max_bar_length`.
    A point that misses an edge or a line only by rounding is moved onto it.

    >>> nodes, bars = fill_domain([(0, 0), (20, 0), (10, 3)], 0.5, max_bar_length=1.6, along_edges=True)
    """
    domain = Domain(outline, holes)
    extent = np.ptp(domain.rings[0], axis=0)
    counts = np.floor(extent / require_positive("spacing", spacing) + SAME) + 1
    require_within(counts.prod(), MAX_NODES, "grid points", "Use a wider spacing.")
    slack = 10 * SAME * extent.max()
    region = domain.polygon.buffer(slack, join_style="mitre")  # so that rounding puts no edge point outside
    shapely.prepare(region)

    def inside(places: Floats) -> Floats:
        return places[shapely.contains_xy(region, *places.T)]

    def within(bars: Indices) -> Indices:
        return bars[shapely.covers(region, shapely.linestrings(nodes[bars]))]

    on_grid = inside(domain.rings[0].min(axis=0) + grid(counts.astype(int).tolist(), spacing))
    segments = as_floats("lines", lines).reshape(-1, 2, 2)
    edges = [np.array(edge) for ring in domain.rings for edge in zip(ring, np.roll(ring, -1, axis=0), strict=True)]
    placed = as_floats("points", points).reshape(-1, 2)
    if along_edges:
        placed = _snapped(placed, np.vstack(domain.rings), [*edges, *segments], ROUNDED * extent.max())
    wanted = inside(np.vstack([*domain.rings, placed, *segments]))
    if not along_edges:
        nodes = _joined(on_grid, wanted, slack)
        return nodes, within(ground_structure(nodes, max_bar_length))

    nodes = _joined(wanted[:0], wanted, slack)
    for start, end in (*segments, *edges):
        nodes = _joined(nodes, inside(_divided(start, end, nodes, spacing)), slack)
    nodes = np.vstack([on_grid[KDTree(nodes).query(on_grid)[0] > _CROWDED * spacing], nodes])
    nodes = nodes[np.lexsort(nodes.T)]
    reach = max_bar_length or math.inf
    while True:
        bars = within(_with_mesh(nodes, reach, spacing))
        if reach > 2 * extent.max() or _is_rigid(nodes, bars):
            return nodes, bars
        reach *= _FURTHER


def _snapped(points: Floats, corners: Floats, lines: list[Floats], reach: float) -> Floats:
    """A purlin whose place was rounded is put back on its corner, or on its rafter."""
    snapped = points.copy()
    for target in (shapely.multilinestrings(lines), shapely.multipoints(corners)):
        for at, point in enumerate(shapely.points(points)):
            if NOISE * reach < (link := shapely.shortest_line(point, target)).length <= reach:
                snapped[at] = link.coords[1]
    return snapped


def _joined(nodes: Floats, more: Floats, slack: float) -> Floats:
    for point in more:
        if not np.any(np.abs(nodes - point).max(axis=1) <= slack):
            nodes = np.vstack([nodes, point])
    return nodes


def _divided(start: Floats, end: Floats, nodes: Floats, spacing: float) -> Floats:
    """Points that part the gaps between the nodes on a line evenly. Along the grid, they are the grid's own."""
    offset = end - start
    if not offset.any():
        return nodes[:0]
    way = way_along(nodes, np.array([start, end]), _ON_THE_LINE)
    stops = np.unique(np.r_[0, way[(way > 0) & (way < 1)], 1])
    bays = np.abs(offset).max() / spacing
    ways = [np.linspace(a, b, max(round((b - a) * bays), 1) + 1)[1:-1] for a, b in itertools.pairwise(stops)]
    return start + np.outer(np.concatenate(ways), offset)


def _with_mesh(nodes: Floats, reach: float, spacing: float) -> Indices:
    """The bars within reach, and those of a triangular mesh, which holds nodes that are too far from the rest."""
    count, triangles = len(nodes), Delaunay(nodes - nodes.mean(axis=0)).simplices.astype(np.intp)
    mesh = np.sort(triangles[:, [[0, 1], [1, 2], [0, 2]]], axis=2) @ [count, 1]
    bars = ground_structure(nodes, None if math.isinf(reach) else max(reach, _MESH_REACH * spacing))
    is_short = np.linalg.norm(nodes[bars[:, 1]] - nodes[bars[:, 0]], axis=1) <= reach * (1 + SAME)
    return bars[is_short | np.isin(bars @ [count, 1], mesh)]


def _is_rigid(nodes: Floats, bars: Indices) -> bool:
    """Whether a pin and a roller would hold it."""
    if len(np.unique(bars)) < len(nodes):
        return False
    axis = int(np.ptp(nodes, axis=0).argmax())
    supports = {int(nodes[:, axis].argmin()): "xy", int(nodes[:, axis].argmax()): "yx"[axis]}
    freedoms = Restraints(supports, tuple(map(str, range(len(nodes)))), 2).freedoms
    offsets = nodes[bars[:, 1]] - nodes[bars[:, 0]]
    directions = offsets / np.linalg.norm(offsets, axis=1, keepdims=True)
    return not len(mechanisms(bars, Stiffness(nodes, bars, freedoms, directions)))


def usual_spacing(domain: Domain) -> float:
    """A round number that fills the domain with about a hundred nodes."""
    wanted = min(math.sqrt(domain.polygon.area / _USUAL_CELLS), np.ptp(domain.rings[0], axis=0).min() / 2)
    decade = 10.0 ** math.floor(math.log10(wanted))
    return float(f"{min((1, 2, 2.5, 5, 10), key=lambda step: abs(math.log(step * decade / wanted))) * decade:.6g}")
