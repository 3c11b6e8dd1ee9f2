"""Supports, loads and lines follow the nodes that they lie on."""

import itertools
import math
from collections.abc import Sequence
from typing import TypeVar

from sapg_core import InputError

from .member_table import Line, MemberTable, Point
from .placing import purlins
from .plan import ANY_DIRECTION, EITHER_WAY, UP_TO, Brace, Force, Mass, Support

AnyItem = TypeVar("AnyItem", Support, Brace, Force, Mass)
Carried = TypeVar("Carried", Force, Mass)


class NodeMoves:
    def __init__(self, table: MemberTable, places: dict[int, Point]) -> None:
        """`places` has the new ones, by node."""
        self._table, self._places = table, places

    def item(self, item: AnyItem) -> AnyItem:
        start, end = self._point(item.start), item.end and self._point(item.end)
        return item._replace(start=start, end=None if end == start else end)

    def load(self, number: int, item: Carried) -> list[Carried]:
        """One along a line bends with its nodes. Otherwise it would pass them by, and their members would be spared."""
        if item.end is None or len(item.end) != len(self._table.points[0]):
            return [self.item(item)]
        pieces = self._pieces(purlins(item) or self._stops(item.start, item.end))
        if len(pieces) > 1 and isinstance(item, Force) and item.acts in (UP_TO, EITHER_WAY, ANY_DIRECTION):
            raise InputError(f"Load {number} varies as one along a line, which this would bend. Make it steady first.")
        return [
            item._replace(start=start, end=end, spacing=item.spacing and math.dist(start, end) / bays)
            for (start, end), bays in pieces
        ]

    def lines(self, lines: Sequence[Line]) -> tuple[Line, ...]:
        return tuple(piece for line in lines for piece, _ in self._pieces(self._stops(*line)))

    def _point(self, point: Point) -> Point:
        node = self._table.node_at(point)
        return point if node is None else self._places.get(node, point)

    def _stops(self, start: Point, end: Point) -> list[Point]:
        table = self._table
        ends = (table.node_at(start), table.node_at(end))
        return [start, *(table.points[node] for node in table.nodes_on(start, end) if node not in ends), end]

    def _pieces(self, stops: list[Point]) -> list[tuple[Line, int]]:
        """The straight stretches through the stops' new places, each with its number of bays."""
        moved, last = list(map(self._point, stops)), len(stops) - 1
        bends = {at + step for at in range(last + 1) if moved[at] != stops[at] for step in (-1, 0, 1)}
        corners = sorted({0, last} | (bends & set(range(last))))
        return [((moved[a], moved[b]), b - a) for a, b in itertools.pairwise(corners) if moved[a] != moved[b]]
