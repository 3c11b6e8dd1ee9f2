"""What a gesture on the picture does."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sapg_core import InputError
from sapg_core.truss import Mirror

from ..truss.model import TrussModel
from ..truss.stating.member_edits import dragged, drawn, erased
from ..truss.stating.placeholder import usual_force
from ..truss.stating.placing import purlin_spacing
from ..truss.stating.plan import STEADY, Brace, Force, Mass, Plan, Support
from ..truss.stating.plan_edits import outlined, with_item, with_rings

Points = list[tuple[float, ...]]


class Tool(NamedTuple):
    name: str
    hint: str
    is_for_planes: bool = False


_FIRST_MASS = 100.0  # kg, or kg/m
_CORNERS = "Drag a rectangle, or click each corner and then the first again."
STATING_TOOLS = {
    "pin": Tool("Pin", "Click a node, or drag along an edge."),
    "roller": Tool("Roller", "Click a node, or drag along an edge. Give its slope in the table."),
    "load": Tool("Load", "Click a node, or drag along a line. Give its size, and how it acts, in the table."),
    "mass": Tool("Mass", "Click a node, or drag along a line. A mass vibrates, and adds no load."),
    "brace": Tool(
        "Brace", "Click a node, or drag along a line, where a deck or a purlin holds the truss out of its plane.", True
    ),
    "outline": Tool("Outline", _CORNERS, True),
    "hole": Tool("Hole", _CORNERS, True),
}
MEMBER_TOOLS = {
    "select": Tool("Select", "Click a member for its section and group, or a node for its place. Shift adds members."),
    "member": Tool("Member", "Drag from one end of a new member to the other. Where it ends on another, they join."),
    "move": Tool("Move", "Drag a node. Its supports and loads go with it.", True),
    "erase": Tool("Erase", "Click a member to delete it."),
}
TOOLS = STATING_TOOLS | MEMBER_TOOLS


def use_tool(model: TrussModel, tool: str, points: Points) -> None:
    """One of STATING_TOOLS."""
    given, nodes = model.draft.given, model.draft.ground.nodes
    axes = "xyz"[: nodes.shape[1]]
    start, end = points[0], points[1] if len(points) == 2 else None

    def new_load(plan: Plan) -> Force:
        size = usual_force(nodes) / (10.0 ** round(math.log10(math.dist(start, end))) if end else 1)
        force = (*[0.0] * (len(axes) - 1), -float(size))
        case = plan.loads[-1].case if plan.loads else "Live" if plan.code else "1"
        return Force(case, STEADY, start, end, force, purlin_spacing(plan) if end else None)

    def change(plan: Plan) -> Plan:
        if tool in ("outline", "hole"):
            rings = outlined(plan, given).rings
            return with_rings(plan, [points, *rings[1:]] if tool == "outline" else [*rings, points])
        if tool == "brace":
            return with_item(plan, "braces", len(plan.braces or ()), Brace(start, end))
        if tool == "mass":
            mass = Mass(start, end, _FIRST_MASS, purlin_spacing(plan) if end else None)
            return with_item(plan, "masses", len(plan.masses), mass)
        if tool == "load":
            return with_item(plan, "loads", len(plan.loads), new_load(plan))
        return with_item(plan, "supports", len(plan.supports), Support(start, end, axes if tool == "pin" else axes[-1]))

    model.replan(change)


def use_member_tool(model: TrussModel, tool: str, points: Points, mirrors: Sequence[Mirror]) -> None:
    """A member is known by the places of its ends, so a click that comes late cannot hit another."""
    plan = model.draft.present_plan
    if len(points) != 2:
        raise InputError(MEMBER_TOOLS[tool].hint)
    start, end = points
    if tool == "member":
        model.replan(lambda plan: drawn(plan, mirrors, start, end, model.draft.given))
    elif not plan.sketch:
        raise InputError("There are no members of yours yet. Draw one with the tool Member.")
    elif tool == "move":
        model.replan(lambda plan: dragged(plan, mirrors, start, end))
    elif (member := plan.sketch.member_between(start, end)) is not None:
        model.replan(lambda plan: erased(plan, mirrors, {member}))
