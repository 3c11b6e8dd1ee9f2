"""The members that someone drew or brought, as a part of a plan. Each edit returns a new table."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field
from scipy.spatial.distance import cdist

from sapg_core import InputError, Problem
from sapg_core.arrays import Floats, Indices
from sapg_core.truss import Mirror, way_along

Point = tuple[float, ...]
Line = tuple[Point, Point]
Position = Annotated[int, Field(ge=0)]

MOST_MEMBERS = 600
_SAME = 1e-6  # of the truss's size
_ON_A_MEMBER = 1e-4  # of its length
_THINNEST_MEMBER = 1e-4  # of the largest area: with a thinner bar, the areas are an optimum's
_MOST_REDUNDANT = 1.3  # bars for each free direction: with more and no areas, they are a ground structure


class DrawnMember(NamedTuple):
    ends: tuple[Position, Position]
    section: str | None = None
    area: Annotated[float, Field(ge=0)] | None = None
    group: str | None = None
    like: Position = 0  # a bar of the given problem that has its material


class MemberTable(NamedTuple):
    """Nodes, and the members between them. They need not be stable yet."""

    points: tuple[Point, ...] = ()
    labels: tuple[str, ...] = ()
    members: tuple[DrawnMember, ...] = ()

    @property
    def nodes(self) -> Floats:
        return np.array(self.points, dtype=float)

    @property
    def ends(self) -> Indices:
        return np.array([member.ends for member in self.members], dtype=np.intp)

    @property
    def is_sound(self) -> bool:
        """Whether its parts fit together, which one from a link may not."""
        has_its_nodes = 0 < len(self.members) <= MOST_MEMBERS and self.ends.max() < len(self.points) == len(self.labels)
        return has_its_nodes and {len(point) for point in self.points} in ({2}, {3})

    def line(self, member: int) -> Line:
        start, end = self.members[member].ends
        return self.points[start], self.points[end]

    def nodes_at(self, points: Floats) -> Indices:
        """The first node at each point, or −1."""
        nodes = self.nodes
        is_there = cdist(points, nodes) <= _SAME * np.ptp(nodes, axis=0).max()
        return np.where(is_there.any(axis=1), is_there.argmax(axis=1), -1)

    def node_at(self, point: Sequence[float]) -> int | None:
        if not self.points or len(point) != len(self.points[0]):
            return None
        node = int(self.nodes_at(np.array([point]))[0])
        return node if node >= 0 else None

    def nodes_on(self, start: Point, end: Point) -> list[int]:
        """In their order from the start."""
        ways = way_along(self.nodes, np.array([start, end]), _ON_A_MEMBER)
        return [node for node in np.argsort(ways).tolist() if not np.isnan(ways[node])]

    def member_between(self, start: Sequence[float], end: Sequence[float]) -> int | None:
        ends = {self.node_at(start), self.node_at(end)}
        return next((at for at, member in enumerate(self.members) if set(member.ends) == ends), None)

    def joined(self, start: Point, end: Point, like: DrawnMember) -> "MemberTable":
        """With a member like that one. Where it ends on another, or passes a node, there is a joint."""
        table = self
        for point in (start, end):
            if table.node_at(point) is None:
                table = table._with_node(point)
        chain = table.nodes_on(start, end)
        present = {frozenset(member.ends) for member in table.members}
        new = [like._replace(ends=ends) for ends in itertools.pairwise(chain) if frozenset(ends) not in present]
        if len(table.members) + len(new) > MOST_MEMBERS:
            raise InputError(f"There is room for {MOST_MEMBERS} members here. Give a larger truss to `sapg analyze`.")
        return table._replace(members=(*table.members, *new))

    def _with_node(self, point: Point) -> "MemberTable":
        node, members = len(self.points), list(self.members)
        for at, member in enumerate(self.members):
            if not np.isnan(way_along(np.array([point]), self.nodes[list(member.ends)], _ON_A_MEMBER)[0]):
                members[at] = member._replace(ends=(member.ends[0], node))
                members.append(member._replace(ends=(node, member.ends[1])))
        label = next(name for number in itertools.count(node) if (name := str(number)) not in self.labels)
        return MemberTable((*self.points, point), (*self.labels, label), tuple(members))

    def without(self, gone: set[int]) -> "MemberTable":
        """Without those members, and any node that only they reached."""
        members = [member for at, member in enumerate(self.members) if at not in gone]
        kept = {old: new for new, old in enumerate(sorted({end for member in members for end in member.ends}))}
        return MemberTable(
            tuple(self.points[node] for node in kept),
            tuple(self.labels[node] for node in kept),
            tuple(member._replace(ends=(kept[member.ends[0]], kept[member.ends[1]])) for member in members),
        )

    def with_nodes_at(self, places: dict[int, Point]) -> "MemberTable":
        """A node that lands on another becomes one with it."""
        moved = self._replace(points=tuple(places.get(node, point) for node, point in enumerate(self.points)))
        first = moved.nodes_at(moved.nodes).tolist()
        members = [member._replace(ends=(first[member.ends[0]], first[member.ends[1]])) for member in moved.members]
        if first == list(range(len(first))):
            return moved
        earliest = {frozenset(member.ends): at for at, member in reversed(list(enumerate(members)))}
        gone = {at for at, member in enumerate(members) if len(set(member.ends)) < 2 or at not in earliest.values()}
        return moved._replace(members=tuple(members)).without(gone)

    def with_members_changed(self, chosen: set[int], **fields: object) -> "MemberTable":
        members = (member._replace(**fields) if at in chosen else member for at, member in enumerate(self.members))  # type: ignore[arg-type]
        return self._replace(members=tuple(members))


def member_table_of(problem: Problem, like: Iterable[int] | None = None) -> MemberTable:
    truss, nothing = problem.truss, itertools.repeat(None)
    members = map(
        DrawnMember,
        map(tuple, truss.bars.tolist()),
        problem.sections or nothing,
        nothing if problem.areas is None else problem.areas.tolist(),
        problem.groups or nothing,
        like or itertools.count(),
    )
    return MemberTable(tuple(map(tuple, truss.nodes.tolist())), truss.labels, tuple(members))


def has_members(problem: Problem) -> bool:
    """And not a ground structure, or an optimum on one, most of whose bars vanish."""
    truss, areas = problem.truss, problem.areas
    if len(truss.bars) > MOST_MEMBERS:
        return False
    if areas is not None and areas.any() and areas[areas > 0].min() > _THINNEST_MEMBER * areas.max():
        return True
    return bool(len(truss.bars) <= _MOST_REDUNDANT * np.count_nonzero(~truss.fixed) + 1)


def images(mirrors: Sequence[Mirror], *points: Point) -> list[tuple[Point, ...]]:
    """The points themselves, and then each different image of them."""
    found = [np.array(points, dtype=float)]
    for mirror in mirrors:
        found += [mirror.reflected(each) for each in found]
    rounded = (tuple(tuple(float(f"{part:.12g}") + 0.0 for part in point) for point in each) for each in found[1:])
    return list(dict.fromkeys([points, *rounded]))
