"""Small changes to a layout. A move names nodes, so it keeps its meaning while other moves are made."""

from collections.abc import Iterator
from typing import NamedTuple

from .brief import Brief, Layout
from .workbench import Member, Workbench


class Drop(NamedTuple):
    a: int
    b: int

    def make(self, bench: Workbench) -> None:
        bench.part(self.a, self.b)


class Merge(NamedTuple):
    node: int
    into: int
    share: float  # of the way that the other node comes to meet it

    def make(self, bench: Workbench) -> None:
        bench.part(self.node, self.into)
        bench.merge(self.node, self.into, self.share)


class Swap(NamedTuple):
    """A new member, of the size and material of an old one, which goes unless it is to stay."""

    new: tuple[int, int]
    old: tuple[int, int]
    stays: bool = False

    def make(self, bench: Workbench) -> None:
        member = bench.part(*self.old)
        member = member._replace(area=member.area / 2) if self.stays else member
        for pair in (self.new, self.old) if self.stays else (self.new,):
            bench.join(*pair, member)


class Brace(NamedTuple):
    """A joint in the middle of a strut, held from other nodes."""

    strut: tuple[int, int]
    holders: tuple[int, ...]

    def make(self, bench: Workbench) -> None:
        area, like = bench.links[self.strut[0]][self.strut[1]]
        joint = bench.split(*self.strut)
        for holder in self.holders:
            bench.join(joint, holder, Member(area / 20, like))


Move = Drop | Merge | Swap | Brace


def after(brief: Brief, layout: Layout, move: Move) -> Layout | None:
    """None if the move no longer applies, or leaves nothing of length."""
    bench = Workbench(brief, layout)
    try:
        move.make(bench)
    except KeyError:
        return None
    changed = bench.layout()
    return changed if len(changed.areas) and changed.lengths.min() > 1e-6 * brief.size else None


def reductions(brief: Brief, layout: Layout) -> Iterator[Move]:
    """The moves that leave fewer members."""
    for a, b in layout.pairs:
        yield Drop(a, b)
        for node, into in ((a, b), (b, a)):
            if node not in brief.anchors:
                yield Merge(node, into, 0.0)
        if a not in brief.anchors and b not in brief.anchors:
            yield Merge(a, b, 0.5)
