"""Small changes to a layout. A move names nodes, so it keeps its meaning while other moves are made."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from .graph import Edge, LayoutGraph
from .layout import Layout
from .specification import SAME_PLACE, Specification

_STRUT_OVER_BRACE = 20  # their areas at first. A brace carries little, and sizing corrects it.


class Drop(NamedTuple):
    a: int
    b: int

    def make(self, graph: LayoutGraph) -> None:
        graph.remove(self.a, self.b)

    def renamed(self, names: Mapping[int, int]) -> "Drop":
        return Drop(*_renamed(self, names))


class Merge(NamedTuple):
    node: int
    into: int
    share: float  # of the way that the other node comes to meet it

    def make(self, graph: LayoutGraph) -> None:
        graph.remove(self.node, self.into)
        graph.merge(self.node, self.into, self.share)

    def renamed(self, names: Mapping[int, int]) -> "Merge":
        return Merge(names.get(self.node, self.node), names.get(self.into, self.into), self.share)


class Swap(NamedTuple):
    """A new member, of the size and material of an old one, which goes unless it is to stay."""

    new: tuple[int, int]
    old: tuple[int, int]
    stays: bool = False

    def make(self, graph: LayoutGraph) -> None:
        member = graph.remove(*self.old)
        member = member._replace(area=member.area / 2) if self.stays else member
        for pair in (self.new, self.old) if self.stays else (self.new,):
            graph.join(*pair, member)

    def renamed(self, names: Mapping[int, int]) -> "Swap":
        return Swap(_renamed(self.new, names), _renamed(self.old, names), self.stays)


class BraceStrut(NamedTuple):
    """A joint in the middle of a strut, held from other nodes."""

    strut: tuple[int, int]
    holders: tuple[int, ...]

    def make(self, graph: LayoutGraph) -> None:
        area, like = graph.edges[self.strut[0]][self.strut[1]]
        joint = graph.split(*self.strut)
        for holder in self.holders:
            graph.join(joint, holder, Edge(area / _STRUT_OVER_BRACE, like))

    def renamed(self, names: Mapping[int, int]) -> "BraceStrut":
        return BraceStrut(_renamed(self.strut, names), _renamed(self.holders, names))


def _renamed(nodes: Sequence[int], names: Mapping[int, int]) -> Any:
    """In order, so that a move and its image are equal if they do the same."""
    return tuple(sorted(names.get(node, node) for node in nodes))


Move = Drop | Merge | Swap | BraceStrut


def after(spec: Specification, layout: Layout, move: Move, *images: Move) -> Layout | None:
    """None if the move no longer applies, or leaves nothing of length. It may have done its images' work too."""
    graph = LayoutGraph(spec, layout)
    try:
        move.make(graph)
    except KeyError:
        return None
    for image in images:
        with suppress(KeyError):
            image.make(graph)
    changed = graph.layout()
    return changed if len(changed.areas) and changed.lengths.min() > SAME_PLACE * spec.size else None


def reductions(spec: Specification, layout: Layout) -> Iterator[Move]:
    """The moves that leave fewer members."""
    for a, b in layout.pairs:
        yield Drop(a, b)
        for node, into in ((a, b), (b, a)):
            if node not in spec.anchors:
                yield Merge(node, into, 0.0)
        if a not in spec.anchors and b not in spec.anchors:
            yield Merge(a, b, 0.5)
