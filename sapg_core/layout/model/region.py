"""The region that nodes and members must stay in."""

import itertools
from typing import Protocol

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError

from ...arrays import Flags, Floats, Indices
from ...truss import Domain, Problem, Truss

_SLACK = 1e-10  # of the truss's size, so that rounding puts no point of an edge outside
_LAST_BITS = 8  # of a coordinate, which are slack too. They count in a truss that is far from the origin.
_FLAT = 1e-7  # a cell's volume over the product of its sides: with less, it encloses nothing
_NEVER = 1e-200  # in place of a rate of 0, so that a segment along a face meets it very far away


class Region(Protocol):
    faces: Floats  # (faces, dimension, dimension): the corners of each edge or triangle of its boundary
    normals: Floats  # outward

    def holds(self, segments: Floats) -> Flags:
        """For each (2, dimension) pair of ends."""


def region_of(problem: Problem) -> Region:
    """The problem's domain, or else the cells between its nodes that its bars enclose."""
    truss = problem.truss
    size, last_bit = np.ptp(truss.nodes, axis=0).max(), np.spacing(np.abs(truss.nodes).max())
    slack = float(_SLACK * size + _LAST_BITS * last_bit)
    if problem.domain:
        return _Plane(problem.domain.polygon, slack)
    cells = _enclosed_cells(truss)
    if truss.dimension == 2:
        return _Plane(shapely.union_all(shapely.polygons(truss.nodes[cells])).simplify(slack / 10), slack)
    return _Solid(truss.nodes[cells], slack)


def _enclosed_cells(truss: Truss) -> Indices:
    """The triangles or tetrahedra of the Delaunay mesh whose edges are all bars. One across a hole lacks an edge."""
    count, dimension = truss.nodes.shape
    try:
        cells = Delaunay(truss.nodes - truss.nodes.mean(axis=0)).simplices.astype(np.intp)
    except QhullError:  # all nodes lie in one line, or one plane
        return np.zeros((0, dimension + 1), dtype=np.intp)
    edges = np.sort(cells[:, list(itertools.combinations(range(dimension + 1), 2))], axis=2) @ [count, 1]
    sides = truss.nodes[cells[:, 1:]] - truss.nodes[cells[:, :1]]
    is_flat = np.abs(np.linalg.det(sides)) < _FLAT * np.linalg.norm(sides, axis=2).prod(axis=1)
    return cells[np.isin(edges, np.sort(truss.bars, axis=1) @ [count, 1]).all(axis=1) & ~is_flat]


class _Plane:
    def __init__(self, area: shapely.Geometry, slack: float) -> None:
        self.area, self._area = area, area.buffer(slack, join_style="mitre")
        shapely.prepare(self._area)
        parts = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(area)]
        rings = [shapely.get_coordinates(ring) for part in parts for ring in shapely.get_rings(part)]
        self.faces = np.array([edge for ring in rings for edge in itertools.pairwise(ring)]).reshape(-1, 2, 2)
        self.faces = self.faces[np.any(self.faces[:, 0] != self.faces[:, 1], axis=1)]
        self.normals = _unit((self.faces[:, 1] - self.faces[:, 0])[:, ::-1] * [1, -1])

    def holds(self, segments: Floats) -> Flags:
        return shapely.covers(self._area, shapely.linestrings(segments))


class _Solid:
    def __init__(self, cells: Floats, slack: float) -> None:
        faces = cells[:, [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]]
        normals = _unit(np.cross(faces[:, :, 1] - faces[:, :, 0], faces[:, :, 2] - faces[:, :, 0]))
        normals *= np.sign(np.sum(normals * (faces[:, :, 0] - cells), axis=2, keepdims=True))
        self._normals, self._levels = normals, np.sum(normals * faces[:, :, 0], axis=2) + slack
        self._low, self._high = cells.min(axis=1) - slack, cells.max(axis=1) + slack
        faces, normals = faces.reshape(-1, 3, 3), normals.reshape(-1, 3)
        beyond = faces.mean(axis=1) + 100 * slack * normals
        outer = ~self.holds(np.stack([beyond, beyond], axis=1))
        self.faces, self.normals = faces[outer], normals[outer]

    def holds(self, segments: Floats) -> Flags:
        return np.array([self._holds(*ends) for ends in segments], dtype=bool)

    def _holds(self, start: Floats, end: Floats) -> bool:
        """Each cell cuts an interval out of the segment. Together they must leave no gap."""
        near = np.all((self._low <= np.maximum(start, end)) & (self._high >= np.minimum(start, end)), axis=1)
        room, rate = self._levels[near] - self._normals[near] @ start, self._normals[near] @ (end - start)
        reached = room / np.where(rate == 0, _NEVER, rate)
        enters, leaves = np.where(rate < 0, reached, 0).max(axis=1), np.where(rate >= 0, reached, 1).min(axis=1)
        order = np.flatnonzero(enters <= leaves)[np.argsort(enters[enters <= leaves])]
        covered = np.maximum.accumulate(np.r_[0, leaves[order]])
        return bool(np.all(np.minimum(np.r_[enters[order], 1], 1) <= covered))


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def outline_of(problem: Problem) -> Domain | None:
    """The region as a domain, if it is one piece of a plane."""
    region = region_of(problem)
    if not (isinstance(region, _Plane) and isinstance(region.area, shapely.Polygon)):
        return None
    outline, *holes = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(region.area))
    return Domain(outline, holes)
