"""Straight chords, upright posts and repeated lengths, where they cost next to nothing."""

import itertools
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...arrays import Floats
from ...errors import NumericalError
from ...truss import corners
from ..drafting import Brief, Layout
from ..rules import is_firm, keeps_rules, misplaced, shortest_members
from ..sizing import Picked, Picker, Sized, Sizer

_ALLOWANCE = 1.006  # on the mass, for all of it together
_NEAR = 0.3  # of a node's shortest member: the farthest that it is moved
_KINK = 12.0  # degrees: a chord that turns by less looks as if it should be straight
_SAME = 1e-4  # of the truss's size
_MOST_TRIES = 150


def tidied(sizer: Sizer, first: Sized | Picked) -> Sized | Picked:
    """One node at a time goes to a place where the truss is plainer. It keeps its sections, if it has real ones."""
    brief, best, tries = sizer.brief, first, itertools.count()

    def judged(layout: Layout) -> Sized | Picked:
        if isinstance(first, Picked):
            return Picker(sizer, layout).judged(first.ranks)
        return sizer.sized(layout, resizes=0)

    def plainer(layout: Layout) -> Iterator[Sized | Picked]:
        ranked = sorted(((_oddness(brief, each), at), each) for at, each in enumerate(_nudged(brief, layout)))
        for (oddness, _), trial in ranked:
            if oddness >= _oddness(brief, layout) or next(tries) > _MOST_TRIES:
                return
            if keeps_rules(brief, trial) and not misplaced(brief, trial, layout).any():
                with suppress(NumericalError):
                    if (found := judged(trial)).mass <= _ALLOWANCE * first.mass and is_firm(brief, trial, layout):
                        yield found

    while np.isfinite(first.mass) and (found := next(plainer(best.layout), None)):
        best = found
    return best


def _oddness(brief: Brief, layout: Layout) -> int:
    """Its different lengths, its slight kinks, and its members that are slightly off level or upright."""
    turns = 180 - corners(layout.points, layout.ends).degrees
    offsets = np.abs(np.diff(layout.points[layout.ends], axis=1)[:, 0])
    is_askew = (offsets > _SAME * brief.size) & (offsets < np.radians(_KINK) * layout.lengths[:, None])
    lengths = 1 + np.count_nonzero(np.diff(np.sort(layout.lengths)) > _SAME * brief.size)
    return lengths + np.count_nonzero((turns > 0.01) & (turns < _KINK)) + np.count_nonzero(is_askew)


def _nudged(brief: Brief, layout: Layout) -> Iterator[Layout]:
    """Each with one free node moved, and its images."""
    images = [(mirror, mirror.node_images(layout.points)) for mirror in brief.rules.symmetry]
    reach = _NEAR * shortest_members(layout)
    for node in np.flatnonzero(np.isin(layout.nodes, list(brief.staying), invert=True)):
        if any(image[node] < node for _, image in images):
            continue
        members = layout.ends[np.any(layout.ends == node, axis=1)]
        for place in _plain_places(layout.points[node], layout.points[members[members != node]]):
            if 1e-9 * brief.size < np.linalg.norm(place - layout.points[node]) < reach[node]:
                moved = {node: place}
                for mirror, image in images * 2:  # twice, for the images of images
                    moved |= {image[known]: mirror.reflected(at) for known, at in moved.items()}
                points = layout.points.copy()
                points[list(moved)] = list(moved.values())
                yield layout._replace(points=points)


def _plain_places(point: Floats, neighbours: Floats) -> Iterator[Floats]:
    """Level with a neighbour or above it, in line with two, or as far from one as from another."""
    for neighbour, axis in itertools.product(neighbours, range(len(point))):
        yield np.where(np.arange(len(point)) == axis, neighbour, point)
    for one, other in itertools.combinations(neighbours, 2):
        along = (other - one) / np.linalg.norm(other - one)
        yield one + along * (along @ (point - one))
        yield point + along * (along @ ((one + other) / 2 - point))
        yield (one + other) / 2
