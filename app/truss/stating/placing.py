"""From a plan's supports, loads, masses and braces, which are at places, to nodes and load cases."""

import itertools
import math

import numpy as np

from sapg_core import InputError, LoadCase, combine_loads, load_up_to
from sapg_core.arrays import Floats
from sapg_core.limits import require_within
from sapg_core.truss import GRAVITY, Hold, kind_of_load, nodes_along

from .member_table import Point
from .plan import ANY_DIRECTION, EITHER_WAY, EVERY_CASE, STEADY, UP_TO, Force, Item, Mass, Plan

_MOST_PURLINS = 100
_USUAL_BAYS = 6  # across the outline

Placed = tuple[Force, list[tuple[int, Floats]]]


def purlins(item: Item) -> list[Point]:
    """Where a load along a line reaches the truss. The spacing is adjusted to make the bays equal."""
    if not (isinstance(item, Force | Mass) and item.end and item.spacing) or len(item.end) != len(item.start):
        return []
    bays = int(np.clip(round(math.dist(item.start, item.end) / item.spacing), 1, _MOST_PURLINS))
    return list(map(tuple, np.linspace(item.start, item.end, bays + 1).tolist()))


def purlin_spacing(plan: Plan) -> float | None:
    """For a new load along a line. Members have their own nodes to take it, but a grid has too many."""
    if plan.sketch or not plan.rings:
        return None
    others = [item.spacing for item in plan.loads if item.spacing]
    usual = max(np.ptp(plan.rings[0], axis=0).max() / _USUAL_BAYS, plan.spacing or 0)
    return others[-1] if others else float(f"{usual:.3g}")


class Placing:
    """What cannot be placed is left out, and is listed in `faults`."""

    def __init__(self, plan: Plan, nodes: Floats, *, is_combined: bool) -> None:
        self._plan, self._nodes, self._is_combined = plan, nodes, is_combined
        self.faults: list[str] = []
        self.holds: list[tuple[int, Hold]] = [
            (node, item.hold)
            for at, item in enumerate(plan.supports, 1)
            for node in self._placed(f"Support {at}", item)
        ]
        self.cases = self._load_cases()
        self.masses: dict[int, float] = {}
        dead = _masses_of_dead_loads(plan) if plan.has_dead_mass else []
        if plan.has_dead_mass and not dead:
            self.faults.append("The dead loads are to vibrate, but there is none. Name a steady, downward case Dead.")
        for number, item in enumerate([*plan.masses, *dead], 1):
            for node, length in _lengths(item, self._placed(f"Mass {number}", item), nodes):
                self.masses[node] = self.masses.get(node, 0.0) + length * item.mass
        self.braced = [
            node for at, item in enumerate(plan.braces or (), 1) for node in self._placed(f"Brace {at}", item)
        ]

    def _placed(self, name: str, item: Item) -> list[int]:
        nodes, ends = self._nodes, (item.start, item.end or item.start)
        stops = purlins(item)
        try:
            if any(len(end) != nodes.shape[1] for end in ends):
                raise InputError(name)
            found = [nodes_along(name, nodes, point, point)[0] for point in stops or ends]
            return found if stops else nodes_along(name, nodes, *ends)
        except InputError:
            if self._plan.sketch:
                what = "has a purlin, at one of its arrows, where there is no node" if stops else "is not at a node"
                self.faults.append(f"{name} {what}. Draw a member to it, or move it.")
            else:
                where = "outside the outline" if self._plan.rings else "not at a node"
                self.faults.append(f"{name} is {where}. Move it, or remove it.")
            return []

    def _load_cases(self) -> list[LoadCase]:
        by_case: dict[str, list[Placed]] = {}
        for number, item in enumerate(self._plan.loads, start=1):
            if (at := self._placed(f"Load {number}", item)) and any(item.force):
                if item.end and set(at) <= {node for node, _ in self.holds}:
                    self.faults.append(f"Load {number} meets no node but supports. Give its line a node, or move it.")
                by_case.setdefault(item.case, []).append(
                    (item, [(node, length * np.array(item.force)) for node, length in _lengths(item, at, self._nodes)])
                )
        shared = by_case.pop(EVERY_CASE, []) if len(by_case) > 1 else []
        if shared and self._is_combined:
            self.faults.append(
                f"Combinations would count a load of the case “{EVERY_CASE}” several times. Name its case Dead."
            )
        cases: list[LoadCase] = []
        for name, items in by_case.items():
            try:
                cases += _cases(name, shared + items)
            except InputError:
                self.faults.append(
                    f"Case {name!r} has too many uncertain loads, or two that may point anywhere. "
                    "Give one its own case."
                )
        return cases


def _masses_of_dead_loads(plan: Plan) -> list[Mass]:
    dead = (item for item in plan.loads if item.acts == STEADY and kind_of_load(item.case) == "dead")
    return [Mass(item.start, item.end, -item.force[-1] / GRAVITY, item.spacing) for item in dead if item.force[-1] < 0]


def _lengths(item: Force | Mass, at: list[int], nodes: Floats) -> list[tuple[int, float]]:
    """Along a line, each node takes the length that is nearest to it. At a point, one takes all."""
    if item.end is None or not at:
        return [(node, 1.0) for node in at[:1]]
    way = np.linalg.norm(nodes[at] - item.start, axis=1)
    order = np.argsort(way)
    edges = np.r_[way.min(), (way[order][1:] + way[order][:-1]) / 2, way.max()]
    return [(at[place], length) for place, length in zip(order, np.diff(edges).tolist(), strict=True)]


def _cases(name: str, items: list[Placed]) -> list[LoadCase]:
    """Each load of a case may be anywhere in its own range, whatever the others do."""
    parts: list[LoadCase] = []
    groups: dict[str, list[tuple[int, Floats]]] = {}
    for item, forces in items:
        if item.acts == UP_TO:
            parts.append(load_up_to(forces))
        elif item.acts == EITHER_WAY:
            parts.append(LoadCase([forces]))
        elif item.acts == ANY_DIRECTION:
            parts.append(
                LoadCase([[(node, force * unit) for node, force in forces] for unit in np.eye(len(item.force))])
            )
        else:
            groups.setdefault(item.acts, []).extend(forces)
    if groups:
        steady = groups.pop(STEADY, ())
        parts.append(LoadCase(list(groups.values()), steady=steady))
    require_within(len(parts), 6, "uncertain loads in one case", "Use fewer.")
    combined = combine_loads(*parts)
    names = [name] if len(combined) == 1 else (f"{name} ({number})" for number in itertools.count(1))
    return [LoadCase(case.axes, each, steady=case.steady) for case, each in zip(combined, names, strict=False)]
