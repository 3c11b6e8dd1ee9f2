"""Edits of a plan's members, with their mirror images following."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sapg_core import Checks, InputError, Problem
from sapg_core.truss import Mirror

from .member_table import DrawnMember, MemberTable, Point, images, member_table_of
from .node_moves import NodeMoves
from .plan import Plan
from .planning import properties

_STARTING_THICKNESS = 1 / 120  # of a first member's length: the root of its area


def middle_mirrors(plan: Plan) -> list[Mirror]:
    """Upright ones, through the middle of the supports, or else of the outline or the members."""
    held = _supported_points(plan)
    around = plan.rings[0] if plan.rings else plan.sketch.points if plan.sketch else held
    if not around:
        return []
    size, mirrors = np.ptp(around, axis=0).max(), []
    for axis, normal in enumerate(np.eye(len(around[0]))[:-1]):
        points = held if held and np.ptp(held, axis=0)[axis] else around
        mirrors.append(
            Mirror(normal, float(np.min(points, axis=0)[axis] + np.max(points, axis=0)[axis]) / 2, 1e-6 * size)
        )
    return mirrors


def kept_mirrors(plan: Plan) -> list[Mirror]:
    """Those that the supports and the members have so far. A lone middle diagonal does not spoil one."""
    if not plan.supports:
        return []
    shapes = [np.array(_supported_points(plan)), *([plan.sketch.nodes] if plan.sketch else [])]
    return [each for each in middle_mirrors(plan) if all(each.node_images(points).min() >= 0 for points in shapes)]


def _supported_points(plan: Plan) -> list[Point]:
    return [point for item in plan.supports for point in (item.start, item.end or item.start)]


def drawn(plan: Plan, mirrors: Sequence[Mirror], start: Point, end: Point, given: Problem) -> Plan:
    """The new member is like the last one."""
    table, checks = plan.sketch or MemberTable(), properties(plan, given)["checks"]
    like = table.members[-1]._replace(group=None) if table.members else _first_member(start, end, checks)
    for first, second in images(mirrors, start, end):
        table = table.joined(first, second, like)
    return plan._replace(sketch=table, volume=None)


def _first_member(start: Point, end: Point, checks: Checks | None) -> DrawnMember:
    area = float(f"{(_STARTING_THICKNESS * np.linalg.norm(np.subtract(end, start))) ** 2:.1g}")
    if not (checks and checks.catalogue):
        return DrawnMember((0, 0), area=area)
    section = min(checks.catalogue.listed, key=lambda each: abs(np.log(each.area / area)))
    return DrawnMember((0, 0), section.name, section.area)


def with_images(table: MemberTable, mirrors: Sequence[Mirror], members: set[int]) -> set[int]:
    for mirror in mirrors if members else ():
        members = members | set(mirror.member_images(table.nodes, table.ends)[list(members)].tolist()) - {-1}
    return members


def erased(plan: Plan, mirrors: Sequence[Mirror], members: set[int]) -> Plan:
    assert plan.sketch
    left = plan.sketch.without(with_images(plan.sketch, mirrors, members))
    if not (left.members or plan.rings):
        raise InputError("That is the last member. Draw another first, or start from an outline of your own.")
    return plan._replace(sketch=left if left.members else None, volume=None)


def dragged(plan: Plan, mirrors: Sequence[Mirror], start: Point, end: Point) -> Plan:
    """A node takes its supports, loads, braces and kept lines along. One on a mirror has no image to follow it."""
    table, places = plan.sketch, dict[int, Point]()
    assert table
    for old, new in images(mirrors, start, end):
        if (node := table.node_at(old)) is not None:
            places.setdefault(node, new)
    if not (moved := table.with_nodes_at(places)).members:
        raise InputError("That would leave no member. Move the node elsewhere.")
    moves = NodeMoves(table, places)
    return plan._replace(
        sketch=moved,
        supports=tuple(map(moves.item, plan.supports)),
        braces=plan.braces and tuple(map(moves.item, plan.braces)),
        loads=tuple(piece for number, item in enumerate(plan.loads, 1) for piece in moves.load(number, item)),
        masses=tuple(piece for number, item in enumerate(plan.masses, 1) for piece in moves.load(number, item)),
        rules=plan.rules and plan.rules._replace(keep=moves.lines(plan.rules.keep)),
    )


def with_section(plan: Plan, mirrors: Sequence[Mirror], members: set[int], section: str | None, area: float) -> Plan:
    """The rest of their groups get it too."""
    table = plan.sketch
    assert table
    members = with_images(table, mirrors, members)
    groups = {table.members[at].group for at in members} - {None}
    members |= {at for at, member in enumerate(table.members) if member.group in groups}
    return plan._replace(sketch=table.with_members_changed(members, section=section, area=area))


def grouped(plan: Plan, mirrors: Sequence[Mirror], members: set[int], group: str) -> Plan:
    """A member that joins a group takes its section."""
    table = plan.sketch
    assert table
    fields: dict[str, object] = {"group": group.strip()[:60] or None}
    if peer := next((each for each in table.members if each.group and each.group == fields["group"]), None):
        fields |= {"section": peer.section, "area": peer.area}
    return plan._replace(sketch=table.with_members_changed(with_images(table, mirrors, members), **fields))


def as_own_members(design: Problem, given: Problem) -> MemberTable:
    """Each member is like a bar of the given problem that has its material."""

    def materials(problem: Problem) -> list[tuple[float, ...]]:
        """As far as the given bars differ in them."""
        columns = [
            np.broadcast_to(np.nan if ours is None else ours, len(problem.truss.bars))
            for ours, theirs in zip(_by_bar(problem), _by_bar(given), strict=True)
            if theirs is not None and np.ptp(theirs)
        ]
        return list(zip(*columns, strict=True)) or [()] * len(problem.truss.bars)

    bars = {material: bar for bar, material in enumerate(materials(given))}
    return member_table_of(design, [bars.get(material, 0) for material in materials(design)])


def _by_bar(problem: Problem) -> list[Any]:
    checks = problem.checks
    return [problem.truss.youngs_modulus, problem.density, checks and checks.tension, checks and checks.compression]
