"""The parts of a problem that every layout of it shares."""

import copy
import itertools
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ...analysis import RulesInForce
from ...arrays import TINY, Flags, Floats, Indices
from ...errors import InputError, collect_warnings, listing
from ...linalg import Freedoms
from ...truss import Checks, LoadCase, Materials, Problem, Truss, load_columns, moved_case, nodes_along, way_along
from .layout import Layout
from .region import Region, region_of
from .sections import SectionFamily, family_of

ROUGH_GAP = 1e-3  # of an optimum that only suggests a layout, or bounds one to three digits
SAME_PLACE = 1e-6  # of the truss's size


class Specification:
    """The loads, supports, region, checks and rules that any layout must suit.

    Arrays over nodes have one more row than the problem has nodes. It stands for any new node.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.rules, truss = problem, RulesInForce(), problem.truss
        self.size = float(np.ptp(truss.nodes, axis=0).max())
        self.densities = np.ones(len(truss.bars)) if problem.density is None else problem.density
        self.gravity = problem.gravity if problem.gravity is not None and problem.gravity.any() else None
        self.new_nodes = itertools.count(len(truss.nodes))

        self.columns = columns = load_columns(problem)
        self.fields, self.is_steady = np.pad(columns.fields, ((0, 0), (0, 1), (0, 0))), columns.is_centre
        self.axes_of_case = 1.0 * (~columns.is_centre[:, None] & (columns.case[:, None] == np.unique(columns.case)))
        self._uses = np.array([(each.for_strength, each.for_service) for each in problem.loadings]).T
        self.strength_cases = list(itertools.compress(columns.blocks, self._uses[0]))  # a steady column, and the axes

        own = truss.restraints.freedoms
        self.freedoms = Freedoms(np.pad(own.held, ((0, 1), (0, 0))), own.turned, own.turns)
        self.loaded = set(np.flatnonzero(self.fields.any(axis=(0, 2))).tolist()) | set(problem.masses)
        self.masses = np.zeros(len(truss.nodes) + 1)
        self.masses[list(problem.masses)] = list(problem.masses.values())
        self.pins = set(np.flatnonzero(own.held.all(axis=1)).tolist())
        self.needed = self.loaded - self.pins  # the nodes that every layout has
        self.anchors = self.loaded | set(truss.supports)  # those that stay where they are
        self.braced = set(problem.braced or ())  # which stay too, for as long as they are used
        self.groups: Indices | None = None  # a number for each bar, or −1
        if problem.groups:
            numbers = {name: number for number, name in enumerate(problem.groups) if name}
            self.groups = np.array([numbers[name] if name else -1 for name in problem.groups])

    def under(self, rules: RulesInForce) -> "Specification":
        """It has no rules until it is given them here."""
        spec, nodes = copy.copy(self), self.problem.truss.nodes
        ends = {
            nodes_along(f"An end of kept line {number}", nodes, end, end)[0]
            for number, line in enumerate(rules.keep, start=1)
            for end in line
        }
        spec.rules, spec.needed, spec.anchors = rules, self.needed | ends, self.anchors | ends
        vars(spec).pop("checks", None)
        return spec

    @cached_property
    def checks(self) -> Checks:
        """With the default slenderness, if that is in force."""
        assert self.problem.checks is not None
        return replace(self.problem.checks, slenderness=self.problem.checks.slenderness or self.rules.slenderness)

    @property
    def staying(self) -> set[int]:
        return self.anchors | self.braced

    @property
    def shapes_its_layout(self) -> bool:
        """Whether any rule bears on where members go."""
        return bool(set(self.rules.names) - {"slenderness", "most_sections"})

    def is_kept(self, a: int, b: int) -> bool:
        """Whether two nodes of the problem are on one kept line."""
        points = self.problem.truss.nodes[[a, b]]
        return any(not np.isnan(way_along(points, line)).any() for line in self.rules.keep)

    def has_room_for(self, points: Floats, ends: Indices) -> Flags:
        """For each member: whether it is within the region, or is one of the problem's own bars."""
        truss, (distances, nodes) = self.problem.truss, self._node_tree.query(points)
        has_room = np.all(distances[ends] <= SAME_PLACE * self.size, axis=1)
        keys = np.sort(nodes[ends], axis=1) @ [len(truss.nodes), 1]
        has_room &= np.array([key in self._bar_keys for key in keys.tolist()], dtype=bool)
        has_room[~has_room] = self.region.holds(points[ends[~has_room]])
        return has_room

    def layout_on(self, points: Floats, ends: Indices) -> Layout:
        """A point where the problem has a node is that node. A member is like the bar that is nearest to its middle."""
        truss = self.problem.truss
        distances, nodes = self._node_tree.query(points)
        is_new = distances > SAME_PLACE * self.size
        points = np.where(is_new[:, None], points, truss.nodes[nodes])
        nodes[is_new] = [next(self.new_nodes) for _ in range(np.count_nonzero(is_new))]
        areas = np.full(len(ends), (self.problem.volume_limit or 1.0) / (len(ends) * self.size or 1))
        return Layout(nodes, points, ends, areas, self._bar_tree.query(points[ends].mean(axis=1))[1])

    @cached_property
    def _bar_keys(self) -> set[int]:
        truss = self.problem.truss
        return set((np.sort(truss.bars, axis=1) @ [len(truss.nodes), 1]).tolist())

    @cached_property
    def _node_tree(self) -> KDTree:
        return KDTree(self.problem.truss.nodes)

    @cached_property
    def _bar_tree(self) -> KDTree:
        return KDTree(self.problem.truss.nodes[self.problem.truss.bars].mean(axis=1))

    @cached_property
    def materials(self) -> Materials:
        return Materials.of(self.problem, self.checks)

    @cached_property
    def family(self) -> SectionFamily:
        return family_of(self.checks)

    def ranges(self, columns: Floats, *, in_service: bool = False) -> tuple[Floats, Floats]:
        """The middle and the reach of each row's quantity, for each case. Both are 0 in a case of the other use."""
        middle, reach = columns[..., self.is_steady], np.sqrt(columns**2 @ self.axes_of_case)
        if self.problem.combinations:
            return middle * self._uses[int(in_service)], reach * self._uses[int(in_service)]
        return middle, reach

    def extremes(self, columns: Floats, *, in_service: bool = False) -> Floats:
        """The greatest of each row's quantity over all loads, and the greatest of its opposite."""
        middle, reach = self.ranges(columns, in_service=in_service)
        return np.array([reach + middle, reach - middle]).max(axis=-1)

    def mixes(self, columns: Floats, cases: Indices, signs: Floats) -> Floats:
        """For each row of a quantity, the load of its case that makes it most positive or negative, as columns."""
        axes = columns * self.axes_of_case.T[cases]
        mixes = signs[:, None] * axes / np.maximum(np.linalg.norm(axes, axis=1, keepdims=True), TINY)
        mixes[np.arange(len(cases)), np.flatnonzero(self.is_steady)[cases]] = 1
        return mixes.T

    def held(self, layout: Layout) -> Flags:
        """Out of the plane: its supports, and the braced nodes that are still in their places."""
        truss = self.problem.truss
        is_listed = np.isin(layout.nodes, [*self.braced, *truss.supports])
        return is_listed & np.all(layout.points == truss.nodes[layout.nodes * is_listed], axis=1)

    def require_inside(self) -> None:
        truss = self.problem.truss
        if self.problem.domain and len(outside := np.flatnonzero(~self.region.holds(truss.nodes[truss.bars]))):
            bars = listing([" to ".join(truss.labels[node] for node in truss.bars[bar]) for bar in outside[:99]])
            message = f"The bar from {bars} leaves the domain or enters a hole. Remove it, or correct the domain."
            raise InputError(message, np.unique(truss.bars[outside]), outside)

    @cached_property
    def region(self) -> Region:
        return region_of(self.problem)

    def freedoms_of(self, layout: Layout) -> int:
        """With fewer members than that, it is a mechanism."""
        return int(np.count_nonzero(~self.freedoms.held[self.rows(layout.nodes)]))

    def rows(self, nodes: Indices) -> Indices:
        return np.minimum(nodes, len(self.problem.truss.nodes))

    def problem_on(self, layout: Layout, sections: list[str] | None = None) -> Problem:
        """An ordinary problem, with the layout as its truss and design. Raises if that is not stable."""
        problem, old = self.problem, self.problem.truss
        places = {node: place for place, node in enumerate(layout.nodes.tolist())}
        nothing = {0: np.zeros(old.dimension)}
        cases = [
            moved_case(case, {node: places.get(node) for node in case.nodes.tolist()})
            or LoadCase(name=case.name, steady=nothing)
            for case in problem.load_cases
        ]
        with collect_warnings():  # the problem has had its say
            truss = Truss(
                layout.points,
                layout.ends,
                supports={places[node]: hold for node, hold in old.supports.items() if node in places},
                youngs_modulus=old.youngs_modulus[layout.like],
                labels=self._labels(layout.nodes),
            )
            least = min(
                problem.min_area, layout.areas.min(), 0.5 * (problem.volume_limit or np.inf) / truss.lengths.sum()
            )
            own: dict[str, Any] = {"load_cases": cases, "areas": layout.areas, "sections": sections, "min_area": least}
            own["masses"] = {places[node]: mass for node, mass in problem.masses.items() if node in places}
            braced = np.flatnonzero(self.held(layout) & np.isin(layout.nodes, list(self.braced)))
            return problem.on_bars(truss, layout.like, braced=None if problem.braced is None else braced, **own)

    def _labels(self, nodes: Indices) -> list[str] | None:
        """Labels of the user's own are kept. Mere indices are not, since they would no longer be the indices."""
        labels = self.problem.truss.labels
        if labels == tuple(map(str, range(len(labels)))):
            return None
        unused = (name for number in itertools.count(1) if (name := f"new {number}") not in labels)
        return [labels[node] if node < len(labels) else next(unused) for node in nodes]
