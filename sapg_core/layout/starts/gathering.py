"""All the layouts that a search may start from. Each keeps the rules."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...arrays import Floats
from ..model import EXACTLY, SAME_PLACE, Brief, Layout, Workbench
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


def conventional_starts(brief: Brief) -> Iterator[Start]:
    is_plane, seen = brief.problem.truss.dimension == 2, set()
    for pattern in plane_trusses(brief) if is_plane else towers(brief):
        pattern = pattern.merged(SAME_PLACE * brief.size)
        key = (np.round(pattern.points / (SAME_PLACE * brief.size)).astype(np.int64).tobytes(), pattern.ends.tobytes())
        if key not in seen:
            seen.add(key)
            if layout := (_as_drawn if is_plane else _completed)(brief, pattern):
                yield Start(pattern.name if len(layout.areas) > 3 else "single triangle", layout)
    if not is_plane and (layout := _lattice(brief, brief.problem.truss.lengths)):
        yield Start("plain lattice", layout)


def other_starts(brief: Brief, optimum: Floats) -> Iterator[Start]:
    """From the optimum's areas, and from the problem's own nodes."""
    if not brief.shapes_its_layout:
        yield Start("", first_layout(brief, optimum, _FREE_NODES[-1]))
        return
    optima = {len(layout.nodes): layout for layout in (first_layout(brief, optimum, most) for most in _FREE_NODES)}
    layouts = [within_the_rules(brief, layout) for layout in optima.values()]
    layouts.append(_lattice(brief, -optimum if brief.problem.truss.dimension == 3 else brief.problem.truss.lengths))
    yield from (Start("", layout) for layout in layouts if layout)


def within_the_rules(brief: Brief, layout: Layout) -> Layout | None:
    """One side of it and that side's images, with as many of its heaviest members as the rules allow."""
    towards = np.pi ** -np.arange(layout.points.shape[1])  # a direction that lies in no mirror
    is_taken = np.ones(len(layout.nodes), dtype=bool)
    for mirror in brief.rules.symmetry:
        is_taken &= np.sign(mirror.normal @ towards) * (layout.points @ mirror.normal - mirror.level) < mirror.tolerance
    points = _with_anchors(brief, layout.points[is_taken])
    order = np.argsort(-layout.areas * layout.lengths * (1 + is_taken[layout.ends].all(axis=1)), kind="stable")
    return assembled(brief, points, KDTree(points).query(layout.points)[1][layout.ends[order]])


def _as_drawn(brief: Brief, pattern: Pattern) -> Layout | None:
    """None unless it fits as it is. Then it is what its name says."""
    if not len(pattern.ends) or grazes(pattern.points, pattern.ends).any():
        return None
    layout = Workbench(brief, brief.layout_on(pattern.points, pattern.ends)).layout(EXACTLY)
    fits = len(layout.areas) and brief.needed <= set(layout.nodes.tolist()) and keeps_rules(brief, layout)
    return layout if fits and brief.has_room_for(layout.points, layout.ends).all() else None


def _completed(brief: Brief, pattern: Pattern) -> Layout | None:
    """With members to any loaded nodes that it lacks. None if the rules take any of its own away."""
    if not keeps_rules(brief, brief.layout_on(pattern.points, pattern.ends)):
        return None
    return assembled(brief, _with_anchors(brief, pattern.points), pattern.ends)


def _lattice(brief: Brief, ranks: Floats) -> Layout | None:
    """On the problem's nodes, or some that are spread evenly. Its bars are taken from the lowest rank up."""
    truss = brief.problem.truss
    points = _with_anchors(brief, truss.nodes[:0])
    if truss.dimension == 2:
        points = _with_anchors(brief, brief.region.faces[:, 0][: _LATTICE_NODES[2]])
    if len(truss.nodes) <= _LATTICE_NODES[3] and truss.dimension == 3:
        points = _with_anchors(brief, truss.nodes)
    most = len(points) + _LATTICE_NODES[truss.dimension]
    while len(points) < most and (gaps := KDTree(points).query(truss.nodes)[0]).max() > SAME_PLACE * brief.size:
        points = with_images(brief.rules.symmetry, np.vstack([points, truss.nodes[gaps.round(9).argmax()]]))
    distances, places = KDTree(points).query(truss.nodes)
    own = np.flatnonzero(np.all(distances[truss.bars] <= SAME_PLACE * brief.size, axis=1))
    in_order = own[np.argsort(np.round(ranks[own] / np.abs(ranks).max(), 9), kind="stable")]
    return assembled(brief, points, places[truss.bars[in_order]])


def _with_anchors(brief: Brief, points: Floats) -> Floats:
    """And with all images. The points keep their places in front."""
    truss = brief.problem.truss
    pins = sorted(brief.pins)
    some_pins = {*pins[:: 1 + len(pins) // _MOST_PINS], *pins[-1:]}
    anchors = truss.nodes[sorted(brief.anchors - brief.pins | brief.needed | some_pins)]
    if len(points):
        anchors = anchors[KDTree(points).query(anchors)[0] > SAME_PLACE * brief.size]
    return with_images(brief.rules.symmetry, np.vstack([points, anchors]))
