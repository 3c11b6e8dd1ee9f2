"""Changing which members join which nodes."""

import itertools
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from .layout import Layout
from .specification import Specification

EXACTLY, ROUGHLY = 1 - 1e-9, 0.5  # the cosine of a kink that may be straightened
_COPLANAR = 1e-8  # the squared volume that three unit vectors span, up to which they lie in one plane


class Edge(NamedTuple):
    """A member, which is found by its two nodes."""

    area: float
    like: int


class LayoutGraph:
    """A layout as adjacency lists. An edit that names what is not there raises KeyError."""

    def __init__(self, spec: Specification, layout: Layout) -> None:
        self._spec = spec
        self.points: dict[int, Floats] = dict(zip(layout.nodes.tolist(), layout.points, strict=True))
        self.edges: dict[int, dict[int, Edge]] = {node: {} for node in self.points}
        for (a, b), area, like in zip(layout.pairs, layout.areas.tolist(), layout.like.tolist(), strict=True):
            self.join(a, b, Edge(area, like))

    def join(self, a: int, b: int, member: Edge) -> None:
        """A support of the problem may be named though it is not in use. Members in one place merge."""
        pins = self._spec.pins
        if a == b or (a in pins and b in pins and not self._spec.is_kept(a, b)):
            return
        for node in (a, b):
            if node not in self.points and node in self._spec.anchors:
                self.points[node], self.edges[node] = self._spec.problem.truss.nodes[node], {}
        if twin := self.edges[a].get(b):
            member = Edge(member.area + twin.area, max(member, twin).like)
        self.edges[a][b] = self.edges[b][a] = member

    def remove(self, a: int, b: int) -> Edge:
        del self.edges[b][a]
        return self.edges[a].pop(b)

    def merge(self, node: int, into: int, share: float = 0.0) -> None:
        """Hand a node's members to another, which moves that share of the way to meet it."""
        point = self.points[node]
        for other in list(self.edges[node]):
            self.join(into, other, self.remove(node, other))
        self.points[into] = self.points[into] + share * (point - self.points[into])

    def split(self, a: int, b: int) -> int:
        """A new node in the middle of a member."""
        member, node = self.remove(a, b), next(self._spec.new_nodes)
        self.points[node], self.edges[node] = (self.points[a] + self.points[b]) / 2, {}
        self.join(a, node, member)
        self.join(node, b, member)
        return node

    def layout(self, straight: float = ROUGHLY) -> Layout:
        """With chains joined into one member, and without the nodes and members that can carry nothing."""
        waiting = list(self.edges)
        while waiting:
            waiting += self._tidy(waiting.pop(), straight)
        nodes = np.array(sorted(node for node, edges in self.edges.items() if edges or node in self._spec.loaded))
        rows = np.array([(a, b, *member) for a in nodes.tolist() for b, member in self.edges[a].items() if a < b])
        rows = rows.reshape(-1, 4)
        points = np.array([self.points[node] for node in nodes.tolist()])
        return Layout(nodes, points, np.searchsorted(nodes, rows[:, :2]), rows[:, 2], rows[:, 3].astype(np.intp))

    def _tidy(self, node: int, straight: float) -> list[int]:
        """Take out an unloaded node with too few members to balance each other. Returns its former neighbours."""
        others, point = list(self.edges[node]), self.points[node]
        if not 0 < len(others) <= len(point) or node in self._spec.anchors:
            return []
        offsets = np.array([self.points[other] for other in others]) - point
        offsets /= np.linalg.norm(offsets, axis=1, keepdims=True)
        cosines = offsets @ offsets.T
        pairs = itertools.combinations(range(len(others)), 2)
        first, second = min(pairs, key=cosines.__getitem__, default=(0, 0))
        is_chain = cosines[first, second] < -straight
        if not is_chain and len(others) == 3 and np.linalg.det(cosines) < _COPLANAR:
            return []  # three in one plane can balance
        members = [self.remove(node, other) for other in others]
        if is_chain:
            self.join(others[first], others[second], max(members[first], members[second]))
        return others
