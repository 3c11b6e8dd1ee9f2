"""Making layouts and moves symmetric."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Floats, Indices
from ...truss import Mirror
from ..model import Layout, Move, Specification

_SQUARE = 1e-6  # the cosine between two mirrors at a right angle. Any other pair implies a third mirror.


def mirror_sets(mirrors: Sequence[Mirror]) -> Iterator[tuple[Mirror, ...]]:
    """All of them, and then ever fewer that a truss can have without the rest."""
    yield tuple(mirrors)
    if len(mirrors) > 2:
        pairs = itertools.combinations(mirrors, 2)
        yield from (pair for pair in pairs if abs(pair[0].normal @ pair[1].normal) < _SQUARE)
    if len(mirrors) > 1:
        yield from ((mirror,) for mirror in mirrors)


def with_images(mirrors: Sequence[Mirror], points: Floats) -> Floats:
    """The points, and after them all their images and those images' own."""
    count = 0
    while count < len(points):
        count = len(points)
        for mirror in mirrors:
            points = np.vstack([points, mirror.reflected(points[mirror.node_images(points) < 0])])
    return points


def evened(spec: Specification, layout: Layout, like: Layout) -> Layout:
    """With each free node exactly at its image's reflection. `like` has the same nodes, and is symmetric."""
    points, is_free = layout.points, np.isin(layout.nodes, list(spec.staying), invert=True)[:, None]
    for mirror in spec.rules.symmetry:
        images = mirror.reflected(points[mirror.node_images(like.points)])
        points = np.where(is_free & np.any(points != like.points, axis=1)[:, None], (points + images) / 2, points)
    return layout._replace(points=points)


def symmetric_moves(spec: Specification, layout: Layout, moves: Sequence[Move]) -> list[tuple[Move, ...]]:
    """Each move together with its images, once."""
    truss, supports = spec.problem.truss, np.array(list(spec.problem.truss.supports))
    spare = np.setdiff1d(supports, layout.nodes)
    nodes, points = np.r_[layout.nodes, spare], np.vstack([layout.points, truss.nodes[spare]])
    renamings = [_renaming(nodes, mirror.node_images(points)) for mirror in spec.rules.symmetry]
    found: dict[frozenset[Move], tuple[Move, ...]] = {}
    for move in moves:
        orbit: list[Move] = [move.renamed({})]
        for known in orbit:
            images: list[Move] = [known.renamed(names) for names in renamings]
            orbit += [image for image in dict.fromkeys(images) if image not in orbit]
        found.setdefault(frozenset(orbit), tuple(orbit))
    return list(found.values())


def _renaming(nodes: Indices, images: Indices) -> dict[int, int]:
    return dict(zip(nodes[images >= 0].tolist(), nodes[images[images >= 0]].tolist(), strict=True))
