"""The mirrors of a problem: lines or planes about which its supports, loads and room are symmetric."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..arrays import NOISE, Flags, Floats, Indices
from .combinations import Loading
from .load_matrix import load_columns
from .loads import LoadCase
from .problem import Problem
from .rules import Rules

_SAME_PLACE = 1e-5  # of the truss's size: coordinates are often typed to six digits
_LEAST_ROOM = 0.4  # of the nodes' extent across a mirror, on its narrower side
_SAME_FORCE = 1e-3  # of the largest force of a case


class Mirror(NamedTuple):
    normal: Floats  # of unit length
    level: float  # normal · x, for a point x on the mirror
    tolerance: float

    def turned(self, vectors: Floats) -> Floats:
        return vectors - 2 * (vectors @ self.normal)[..., None] * self.normal

    def reflected(self, points: Floats) -> Floats:
        return self.turned(points) + 2 * self.level * self.normal

    def node_images(self, points: Floats) -> Indices:
        """For each point, the one at its image, or −1."""
        distances, nearest = KDTree(points).query(self.reflected(points), distance_upper_bound=self.tolerance)
        return np.where(np.isfinite(distances), nearest, -1)

    def member_images(self, points: Floats, ends: Indices) -> Indices:
        """For each member, the one at its image, or −1."""
        images = self.node_images(points)[ends]
        keys, wanted = (np.sort(pairs, axis=1) @ [len(points), 1] for pairs in (ends, images))
        order = np.argsort(keys)
        found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
        return np.where((keys[found] == wanted) & (images >= 0).all(axis=1), found, -1)


def mirrors_of(problem: Problem) -> tuple[Mirror, ...]:
    """Its bars play no part. A load case may be its own image, or another case's."""
    return tuple(mirror for mirror in _mirrors_of_the_site(problem) if not _unlike_load(problem, mirror))


def why_no_mirror(problem: Problem) -> str:
    if mirrors := _mirrors_of_the_site(problem):
        return (
            f"{_unlike_load(problem, mirrors[0])} has no mirror image. For a symmetric truss, add its image as a case"
        )
    return "the supports, loaded nodes, outline and kept lines have no mirror in common"


def _mirrors_of_the_site(problem: Problem) -> list[Mirror]:
    truss = problem.truss
    loaded = [node for case in problem.load_cases for node in case.nodes[_is_loaded(case)].tolist()]
    anchors = truss.nodes[sorted({*truss.supports, *loaded, *problem.masses})]
    centre, tolerance = anchors.mean(axis=0), _SAME_PLACE * float(np.ptp(truss.nodes, axis=0).max())
    found: list[Mirror] = []
    for normal in _normals(anchors - centre, tolerance):
        mirror = Mirror(normal, float(normal @ centre), tolerance)
        is_new = all(abs(normal @ other.normal) < 1 - _SAME_PLACE for other in found)
        if is_new and _holds_alike(problem, mirror) and _has_room_alike(problem, mirror):
            found.append(mirror)
    return found


def _is_loaded(case: LoadCase) -> Flags:
    forces = case.forces if case.centre is None else np.vstack([case.forces, [case.centre]])
    return np.asarray(forces.any(axis=(0, 2)))


def _normals(points: Floats, tolerance: float) -> Iterator[Floats]:
    """Of the mirrors that points around the origin could have. One moves at least one of a few that span the rest."""
    yield from np.eye(points.shape[1])
    points = points[np.lexsort(points.T)]
    radii, rest = np.linalg.norm(points, axis=1), points
    for _ in range(points.shape[1]):
        sizes = np.linalg.norm(rest, axis=1)
        if sizes[farthest := sizes.argmax()] < tolerance:
            return
        for offset in points[np.abs(radii - radii[farthest]) < tolerance] - points[farthest]:
            if np.linalg.norm(offset) > tolerance:
                yield offset / np.linalg.norm(offset)
        rest = rest - np.outer(rest @ rest[farthest], rest[farthest]) / sizes[farthest] ** 2


def _holds_alike(problem: Problem, mirror: Mirror) -> bool:
    """Supports count as images whatever they hold, so that a pin is a roller's."""
    groups = [list(problem.truss.supports), list(problem.braced or ())]
    return all(np.all(mirror.node_images(problem.truss.nodes[nodes]) >= 0) for nodes in groups if nodes)


def _has_room_alike(problem: Problem, mirror: Mirror) -> bool:
    if isinstance(problem.rules, Rules) and problem.rules.keep:
        ends = np.array(problem.rules.keep).reshape(-1, problem.truss.dimension)
        points, places = np.unique(ends, axis=0, return_inverse=True)
        if np.any(mirror.member_images(points, places.reshape(-1, 2)) < 0):
            return False
    if problem.domain is None:  # nodes on one side alone, as over a deck, leave no room for an image
        sides = problem.truss.nodes @ mirror.normal - mirror.level
        return bool(min(sides.max(), -sides.min()) >= _LEAST_ROOM * np.ptp(sides) - mirror.tolerance)
    polygon = problem.domain.polygon
    image = shapely.transform(polygon, mirror.reflected)
    return bool(polygon.buffer(mirror.tolerance, join_style="mitre").covers(image))


def _unlike_load(problem: Problem, mirror: Mirror) -> str:
    """One whose image is none of the problem's loads, in words. Empty if there is none."""
    if problem.gravity is not None and abs(problem.gravity @ mirror.normal) > NOISE * np.linalg.norm(problem.gravity):
        return "the self-weight"
    truss = problem.truss
    if problem.masses:
        masses, images = np.array([*problem.masses.values()]), mirror.node_images(truss.nodes[[*problem.masses]])
        if np.any(images < 0) or not np.allclose(masses[images], masses, rtol=_SAME_FORCE, atol=0):
            return "the added mass"
    nodes = np.unique([node for case in problem.load_cases for node in case.nodes[_is_loaded(case)]])
    if not len(nodes):
        return ""
    images = mirror.node_images(truss.nodes[nodes])
    if np.any(images < 0):
        return f"the load at node {truss.labels[nodes[images.argmin()]]}"
    columns = load_columns(problem)
    loadings = [(each, columns.fields[at][:, nodes]) for each, at in zip(problem.loadings, columns.blocks, strict=True)]
    for loading, field in loadings:
        alike = (other for each, other in loadings if _treatment(each) == _treatment(loading))
        if not any(_is_same_case(mirror.turned(field[:, images]), other) for other in alike):
            return f"the load {loading.case.name!r}"
    return ""


def _treatment(loading: Loading) -> tuple[float, bool, bool]:
    return loading.weight, loading.for_strength, loading.for_service


def _is_same_case(one: Floats, other: Floats) -> bool:
    """Each has its steady load, and then its axes. Two sets of axes give one ellipsoid if AᵀA = BᵀB."""
    size = max(np.abs(one).max(), np.abs(other).max()) or 1.0
    if np.abs(one[0] - other[0]).max() > _SAME_FORCE * size:
        return False
    a, b = (field.reshape(len(field), -1)[1:] / size for field in (one, other))
    own = np.sum((a @ a.T) ** 2) + np.sum((b @ b.T) ** 2)
    return bool(own - 2 * np.sum((a @ b.T) ** 2) <= _SAME_FORCE**2 * own)
