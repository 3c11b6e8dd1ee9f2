"""All the layouts that a search may start from. Each keeps the rules."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...arrays import Floats
from ..model import EXACTLY, SAME_PLACE, Layout, LayoutGraph, Specification
from ..rules import grazes, keeps_rules, with_images
from .assembling import assembled
from .optimum import first_layout
from .pattern import Pattern
from .plane_trusses import plane_trusses
from .towers import towers

_MOST_PINS = 12  # of a wall of them
_FREE_NODES = (10, 24)  # that are left of the optimum's
_LATTICE_NODES = {2: 16, 3: 60}  # by dimension, beside those that must be there


class Start(NamedTuple):
    name: str  # of a conventional truss, or else empty
    layout: Layout


def conventional_starts(spec: Specification) -> Iterator[Start]:
    is_plane, seen = spec.problem.truss.dimension == 2, set()
    for pattern in plane_trusses(spec) if is_plane else towers(spec):
        pattern = pattern.merged(SAME_PLACE * spec.size)
        key = (np.round(pattern.points / (SAME_PLACE * spec.size)).astype(np.int64).tobytes(), pattern.ends.tobytes())
        if key not in seen:
            seen.add(key)
            if layout := (_as_drawn if is_plane else _completed)(spec, pattern):
                yield Start(pattern.name if len(layout.areas) > 3 else "single triangle", layout)
    if not is_plane and (layout := _lattice(spec, spec.problem.truss.lengths)):
        yield Start("plain lattice", layout)


def other_starts(spec: Specification, optimum: Floats) -> Iterator[Start]:
    """From the optimum's areas, and from the problem's own nodes."""
    if not spec.shapes_its_layout:
        yield Start("", first_layout(spec, optimum, _FREE_NODES[-1]))
        return
    optima = {len(layout.nodes): layout for layout in (first_layout(spec, optimum, most) for most in _FREE_NODES)}
    layouts = [within_the_rules(spec, layout) for layout in optima.values()]
    layouts.append(_lattice(spec, -optimum if spec.problem.truss.dimension == 3 else spec.problem.truss.lengths))
    yield from (Start("", layout) for layout in layouts if layout)


def within_the_rules(spec: Specification, layout: Layout) -> Layout | None:
    """One side of it and that side's images, with as many of its heaviest members as the rules allow."""
    towards = np.pi ** -np.arange(layout.points.shape[1])  # a direction that lies in no mirror
    is_taken = np.ones(len(layout.nodes), dtype=bool)
    for mirror in spec.rules.symmetry:
        is_taken &= np.sign(mirror.normal @ towards) * (layout.points @ mirror.normal - mirror.level) < mirror.tolerance
    points = _with_anchors(spec, layout.points[is_taken])
    order = np.argsort(-layout.areas * layout.lengths * (1 + is_taken[layout.ends].all(axis=1)), kind="stable")
    return assembled(spec, points, KDTree(points).query(layout.points)[1][layout.ends[order]])


def _as_drawn(spec: Specification, pattern: Pattern) -> Layout | None:
    """None unless it fits as it is. Then it is what its name says."""
    if not len(pattern.ends) or grazes(pattern.points, pattern.ends).any():
        return None
    layout = LayoutGraph(spec, spec.layout_on(pattern.points, pattern.ends)).layout(EXACTLY)
    fits = len(layout.areas) and spec.needed <= set(layout.nodes.tolist()) and keeps_rules(spec, layout)
    return layout if fits and spec.has_room_for(layout.points, layout.ends).all() else None


def _completed(spec: Specification, pattern: Pattern) -> Layout | None:
    """With members to any loaded nodes that it lacks. None if the rules take any of its own away."""
    if not keeps_rules(spec, spec.layout_on(pattern.points, pattern.ends)):
        return None
    return assembled(spec, _with_anchors(spec, pattern.points), pattern.ends)


def _lattice(spec: Specification, ranks: Floats) -> Layout | None:
    """On the problem's nodes, or some that are spread evenly. Its bars are taken from the lowest rank up."""
    truss = spec.problem.truss
    points = _with_anchors(spec, truss.nodes[:0])
    if truss.dimension == 2:
        points = _with_anchors(spec, spec.region.faces[:, 0][: _LATTICE_NODES[2]])
    if len(truss.nodes) <= _LATTICE_NODES[3] and truss.dimension == 3:
        points = _with_anchors(spec, truss.nodes)
    most = len(points) + _LATTICE_NODES[truss.dimension]
    while len(points) < most and (gaps := KDTree(points).query(truss.nodes)[0]).max() > SAME_PLACE * spec.size:
        points = with_images(spec.rules.symmetry, np.vstack([points, truss.nodes[gaps.round(9).argmax()]]))
    distances, places = KDTree(points).query(truss.nodes)
    own = np.flatnonzero(np.all(distances[truss.bars] <= SAME_PLACE * spec.size, axis=1))
    in_order = own[np.argsort(np.round(ranks[own] / np.abs(ranks).max(), 9), kind="stable")]
    return assembled(spec, points, places[truss.bars[in_order]])


def _with_anchors(spec: Specification, points: Floats) -> Floats:
    """And with all images. The points keep their places in front."""
    truss = spec.problem.truss
    pins = sorted(spec.pins)
    some_pins = {*pins[:: 1 + len(pins) // _MOST_PINS], *pins[-1:]}
    anchors = truss.nodes[sorted(spec.anchors - spec.pins | spec.needed | some_pins)]
    if len(points):
        anchors = anchors[KDTree(points).query(anchors)[0] > SAME_PLACE * spec.size]
    return with_images(spec.rules.symmetry, np.vstack([points, anchors]))
