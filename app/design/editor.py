"""Members by hand: what is selected, whether mirror images follow, and the fields that change the selection."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from sapg_core.truss import Mirror, member_name
from sapg_core.units import Units

from ..parts.form import Field, button, field, select
from ..truss.model import TrussModel
from ..truss.stating.member_edits import erased, grouped, kept_mirrors, middle_mirrors, with_images, with_section
from ..truss.stating.member_table import Line, MemberTable, Point
from ..truss.stating.plan import Plan
from .quantities import quantity, with_part
from .tools import Points, use_member_tool

_SEVERAL = "(several)"


class Editor:
    """The selection is kept as places, which outlast the renumbering that an edit or an undo brings."""

    def __init__(self, model: TrussModel) -> None:
        self._model = model
        self.forget()

    def forget(self) -> None:
        self._lines: list[Line] = []  # the ends of each selected member
        self._node: Point = ()  # the place of the selected node
        self.is_mirrored: bool | None = None  # None follows the truss: on for as long as it is symmetric

    @property
    def _table(self) -> MemberTable:
        return self._model.draft.present_plan.sketch or MemberTable()

    @property
    def members(self) -> set[int]:
        wanted, table = set(map(frozenset, self._lines)), self._table
        return {at for at in range(len(table.members)) if frozenset(table.line(at)) in wanted}

    @property
    def highlighted(self) -> list[Any]:
        """The selection as the picture takes it, with the images that will follow."""
        table = self._table
        if self._node and table.node_at(self._node) is not None:
            return [[self._node]]
        return [table.line(at) for at in sorted(with_images(table, self.mirrors, self.members))]

    @property
    def mirrors(self) -> list[Mirror]:
        plan = self._model.draft.present_plan
        if self.is_mirrored is False:
            return []
        return kept_mirrors(plan) or (middle_mirrors(plan) if self.is_mirrored else [])

    def use(self, tool: str, points: Points, *, adds: bool) -> None:
        if tool != "select":
            use_member_tool(self._model, tool, points, self.mirrors)
        elif len(points) == 1:
            self._lines, self._node = [], points[0]
        elif points and (member := self._table.member_between(*points)) is not None:
            self._select(self.members ^ {member} if adds else {member})
        elif not adds:
            self._select(set())

    def mirror_field(self) -> Field:
        return field("checkbox", "Mirror my edits", bool(self.mirrors), partial(setattr, self, "is_mirrored"))

    def fields(self, units: Units) -> Iterator[Field]:
        table, members = self._table, self.members
        yield self._selection_field(table, members)
        if members:
            yield self._section_field(table, members, units)
            groups = {table.members[at].group or "" for at in members}
            regroup = partial(self._edit, grouped)
            is_one = len(groups) == 1
            yield field("text", "Group", groups.pop() if is_one else "", regroup, hint="none" if is_one else _SEVERAL)
            yield button("Delete", partial(self._edit, erased))
        elif self._node and (node := table.node_at(self._node)) is not None:
            for axis, part in enumerate(self._node):
                label = units.label(f"Node {table.labels[node]}: {'xyz'[axis]}", "length")
                yield quantity(label, part, units, "length", partial(self._move, axis), signed=True)

    def _selection_field(self, table: MemberTable, members: set[int]) -> Field:
        choices: dict[str, set[int]] = {"none": set(), "all members": set(range(len(table.members)))}
        for at, member in enumerate(table.members):
            if member.group:
                choices.setdefault(f"group {member.group}", set()).add(at)
        for at, member in enumerate(table.members):
            if member.section:
                choices.setdefault(f"every {member.section}", set()).add(at)
        choices |= {member_name(at): {at} for at in range(len(table.members))}
        matching = [name for name, each in choices.items() if each == members]
        shown = matching[-1] if len(members) == 1 else next(iter(matching), f"{len(members)} members")
        options = {name: name for name in (*choices, shown)}
        return select("Selected", shown, options, lambda name: self._select(choices.get(name, members)))

    def _section_field(self, table: MemberTable, members: set[int], units: Units) -> Field:
        checks = self._model.draft.base.checks or (self._model.valid and self._model.design.problem.checks)
        set_section = partial(self._edit, with_section)
        if not (checks and checks.catalogue):
            areas = {table.members[at].area for at in members}
            area = areas.pop() if len(areas) == 1 else None
            return quantity(units.label("Area", "area"), area, units, "area", partial(set_section, None))
        listed = {section.name: section.area for section in checks.catalogue.listed}
        names = {table.members[at].section or "(none)" for at in members}
        shown = names.pop() if len(names) == 1 else _SEVERAL

        def choose(name: str) -> None:
            if name in listed:
                set_section(name, listed[name])

        return select("Section", shown, {name: name for name in (*listed, shown)}, choose)

    def _select(self, members: set[int]) -> None:
        self._lines, self._node = [self._table.line(at) for at in sorted(members)], ()

    def _edit(self, edit: Callable[..., Plan], *values: Any) -> None:
        if members := self.members:
            self._model.replan(lambda plan: edit(plan, self.mirrors, members, *values))

    def _move(self, axis: int, value: float) -> None:
        place = with_part(self._node, axis, value)
        use_member_tool(self._model, "move", [self._node, place], self.mirrors)
        if self._table.node_at(place) is not None:
            self._node = place
