"""The conventional plane trusses that fit a problem: two chords, and a web between them.

One chord, the deck, runs through the supports and the loads. The other keeps some depth away from it, within the
region. All is worked out with the span as the first axis, which for a tower is the upright one.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Indices
from ..model import SAME_PLACE, Specification
from .pattern import Pattern

_DEPTHS = (1.0, 0.8, 0.6, 0.4, 0.25)  # of the room that there is
_PANELS, _K_PANEL = (0.8, 1.3, 2.1), 0.4  # lengths, over the depth
_MOST_PANELS, _MANY_PANELS = 150, 40  # more than the second, only if the loads call for them
_LOWERED, _RAISED = 0.7, 0.85  # of the full depth: at the first joint from each end, and under a roof
_PROBES = 9  # places along the span at which the room is measured
_LEVEL = 1e-9  # a rise that is only rounding
_HALF_UP = 1e-6  # of a panel: so that two bays that are mirror images round to the same count

Web = list[tuple[int, int]]  # of a node of the deck and one of the other chord


class _Chords(NamedTuple):
    """Each is given by its corners, in order along the span."""

    deck: Floats
    fixed: Floats  # the nodes that the other chord must have
    side: float  # 1 if the other chord is above the deck, and −1 if it is below
    between: Floats  # the stations of loaded nodes that are on neither


def plane_trusses(spec: Specification) -> Iterator[Pattern]:
    """Not all of them keep the rules, or stay within the region."""
    extent = np.ptp(spec.problem.truss.nodes, axis=0)
    for axes in ([0, 1], [1, 0]):
        if extent[axes[0]] < extent[axes[1]] / 2:
            continue
        site = _Site(spec, axes)
        for chords in site.chords():
            for name, points, ends in _trusses(site, chords):
                yield Pattern(name if axes[0] == 0 else "braced tower", points[:, axes], ends)


class _Site:
    """The problem, with the span as its first axis."""

    def __init__(self, spec: Specification, axes: list[int]) -> None:
        truss = spec.problem.truss
        self.tolerance = SAME_PLACE * spec.size
        self._needed, self._supports = (truss.nodes[sorted(nodes)][:, axes] for nodes in (spec.needed, truss.supports))
        self._edges = spec.region.faces[:, :, axes]
        self.held = np.unique(self._supports[:, 0])  # along the span

    def room(self, stations: Floats, side: float) -> Floats:
        """The top of the region at each station, or its bottom."""
        (u0, v0), (u1, v1) = self._edges.transpose(1, 2, 0)
        at = stations[:, None]
        spans = (at >= np.minimum(u0, u1) - self.tolerance) & (at <= np.maximum(u0, u1) + self.tolerance)
        is_upright = np.abs(u1 - u0) <= self.tolerance
        heights = v0 + (v1 - v0) * np.clip((at - u0) / np.where(is_upright, 1, u1 - u0), 0, 1)
        heights = np.where(is_upright, np.maximum(side * v0, side * v1), side * heights)
        return side * np.where(spans, heights, -np.inf).max(axis=1, initial=-np.inf)

    def chords(self) -> Iterator[_Chords]:
        """With the deck below, and with it above. Of a wall of supports, the outermost two are used."""
        anchors = np.unique(np.vstack([self._needed, self._supports]), axis=0)
        anchors = anchors[np.lexsort([anchors[:, 1], np.round(anchors[:, 0] / self.tolerance)])]
        columns = np.split(anchors, np.flatnonzero(np.diff(anchors[:, 0]) > self.tolerance) + 1)
        for side, has_a_spine in itertools.product((1.0, -1.0), (False, True)):
            deck, fixed, between = [], [], []
            for column in columns:
                near, far = column[:: int(side)][[0, -1]]
                gap, behind = side * (self.room(near[:1], side) - near[1]), near[1] - self.room(near[:1], -side)
                is_at_an_end = column is columns[0] or column is columns[-1]
                if len(column) == 1 and gap <= self.tolerance < side * behind and not is_at_an_end:
                    fixed.append(near)
                elif len(column) == 1 and has_a_spine and self.tolerance < side * behind and not is_at_an_end:
                    between.append(near[0])
                else:
                    deck.append(near)
                    fixed += [far] if len(column) > 1 else []
            if len(deck) > 1 and has_a_spine == bool(between):
                yield _Chords(np.array(deck), np.array(fixed).reshape(-1, 2), side, np.array(between))


def _trusses(site: _Site, chords: _Chords) -> Iterator[tuple[str, Floats, Indices]]:
    stops = np.unique(np.r_[chords.deck[:, 0], chords.fixed[:, 0], chords.between])
    probes = np.union1d(stops, np.linspace(stops[0], stops[-1], _PROBES))
    deepest = np.max(chords.side * (site.room(probes, chords.side) - np.interp(probes, *chords.deck.T)))
    if not site.tolerance < deepest < np.inf:
        return
    is_pitched = chords.side < 0 and chords.deck[1:-1, 1].max(initial=-np.inf) > chords.deck[[0, -1], 1].max() + _LEVEL
    depths = [share * min(deepest, stops[-1] - stops[0]) for share in _DEPTHS]
    depths += np.abs(chords.fixed[:1, 1] - np.interp(chords.fixed[:1, 0], *chords.deck.T)).tolist()  # as at a wall
    panels = (_K_PANEL, *_PANELS) if len(chords.fixed) else _PANELS
    for depth, shape in itertools.product(depths, _shapes(site, stops, is_pitched)):
        for counts in dict.fromkeys(_panel_counts(stops, panel * depth) for panel in panels):
            if sum(counts) > min(max(_MANY_PANELS, len(counts)), _MOST_PANELS):
                continue
            gaps = zip(itertools.pairwise(stops), counts, strict=True)
            stations = np.unique(np.concatenate([np.linspace(*gap, count + 1) for gap, count in gaps]))
            deck = np.column_stack([stations, np.interp(stations, *chords.deck.T)])
            if len(chords.fixed):  # between two rows of supports or loads
                yield "K truss", *_k_braced(site, deck, _other_chord(site, chords, stations, depth, shape))
            for name, others, pairs in _webs(site, chords, deck, is_pitched):
                other = _other_chord(site, chords, others, depth, shape)
                pairs = _zipped(deck, other) if pairs is None else pairs
                yield _named(name, shape, chords, is_pitched), *_joined(deck, other, pairs)


def _named(web: str, shape: str, chords: _Chords, is_pitched: bool) -> str:
    if is_pitched:
        return web if shape == "level" else f"{web} with a raised tie"
    if shape == "bow":
        return "bowstring" if chords.side > 0 else "fish belly"
    return web


def _shapes(site: _Site, stops: Floats, is_pitched: bool) -> list[str]:
    """Of the other chord. A truss that is held at one end tapers, and one that spans may bow."""
    if is_pitched:
        return ["level", "raised", "bow"]
    is_held = [np.abs(site.held - end).min() <= site.tolerance for end in stops[[0, -1]]]
    return ["square", "closed", "lowered", "bow"] if all(is_held) else ["square", "closed", "tapered"]


def _panel_counts(stops: Floats, length: float) -> tuple[int, ...]:
    return tuple(np.maximum(np.round(np.diff(stops) / length + _HALF_UP), 1).astype(int).tolist())


def _other_chord(site: _Site, chords: _Chords, stations: Floats, depth: float, shape: str) -> Floats:
    first, last = chords.deck[[0, -1], 0]
    way = (stations - first) / (last - first)
    deck = np.interp(stations, *chords.deck.T)
    room = np.maximum(chords.side * (site.room(stations, chords.side) - deck), 0)
    share = np.ones(len(way))
    if shape in ("level", "raised"):
        share = room / depth * (_RAISED if shape == "raised" else 1)
    elif shape == "bow":
        share = 4 * way * (1 - way)
    elif shape == "tapered":
        held = (np.clip(site.held[[0, -1]], first, last) - first) / (last - first)
        corners = {0.0: 0.0, 1.0: 0.0} | dict.fromkeys(held.tolist(), 1.0)
        share = np.interp(way, *np.array(sorted(corners.items())).T)
    elif shape != "square":
        share[[1, -2]] = _LOWERED if shape == "lowered" else 1
        share[[0, -1]] = 0
    heights = deck + chords.side * np.minimum(depth * share, room)
    for station, height in chords.fixed:
        heights[np.abs(stations - station) <= site.tolerance] = height
    return np.column_stack([stations, heights])


def _webs(site: _Site, chords: _Chords, deck: Floats, is_pitched: bool) -> Iterator[tuple[str, Floats, Web | None]]:
    """Each with the stations of the other chord, and its members. None stands for the shortest zigzag."""
    stations, panels = deck[:, 0], np.arange(len(deck) - 1)
    middles = (stations[1:] + stations[:-1]) / 2

    def with_posts(falls: Flags) -> Web:
        """Each diagonal falls to the right, or rises."""
        shift = (falls == (chords.side > 0)).astype(int)
        diagonals = zip((panels + shift).tolist(), (panels + 1 - shift).tolist(), strict=True)
        return [*((at, at) for at in range(len(deck))), *diagonals]

    sags = _sags_to_the_right(site.held, middles)
    yield "Howe" if is_pitched else "Pratt", stations, with_posts(sags)
    yield "Pratt" if is_pitched else "Howe", stations, with_posts(~sags)
    for parity in (0, 1):
        yield "Warren with posts", stations, with_posts(panels % 2 == parity)
    ends_and_fixed = np.r_[stations[[0, -1]], chords.fixed[:, 0]]
    yield "Warren", np.union1d(middles, ends_and_fixed), None
    for parts in range(3, len(deck) - 1, 2) if is_pitched else ():
        yield "Fink", np.union1d(np.linspace(stations[0], stations[-1], parts + 1), ends_and_fixed), None


def _k_braced(site: _Site, deck: Floats, other: Floats) -> tuple[Floats, Indices]:
    """In each panel, two diagonals run from the middle of the outer post to the chords, towards the support."""
    count, panels = len(deck), np.arange(len(deck) - 1)
    outer = _sags_to_the_right(site.held, (deck[1:, 0] + deck[:-1, 0]) / 2).astype(int)
    points, chords = _joined(deck, other, [])
    arms = [(2 * count + panels + outer, chord + panels + way) for chord in (0, count) for way in (outer, 1 - outer)]
    return np.vstack([points, (deck + other) / 2]), np.vstack([chords, *map(np.column_stack, arms)])


def _sags_to_the_right(held: Floats, places: Floats) -> Flags:
    """Whether the nearest support is to the left."""
    offsets = places[:, None] - held
    return offsets[np.arange(len(places)), np.abs(offsets).argmin(axis=1)] > 0


def _zipped(deck: Floats, other: Floats) -> Web:
    """Triangles from end to end, each closed by the shorter of the two members that could do so."""
    pairs = [(0, 0)]
    while pairs[-1] != (len(deck) - 1, len(other) - 1):
        i, j = pairs[-1]
        onward = [(a, b) for a, b in ((i + 1, j), (i, j + 1)) if a < len(deck) and b < len(other)]
        pairs.append(min(onward, key=lambda pair: abs(deck[pair[0], 0] - other[pair[1], 0])))
    return pairs


def _joined(deck: Floats, other: Floats, pairs: Web) -> tuple[Floats, Indices]:
    """Where the chords meet, they have a node each."""
    count = len(deck)
    chords = [*itertools.pairwise(range(count)), *itertools.pairwise(range(count, count + len(other)))]
    return np.vstack([deck, other]), np.array([*chords, *((i, count + j) for i, j in pairs)])
