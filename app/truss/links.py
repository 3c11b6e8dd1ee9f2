"""What a truss adds to a link: its size, its plan, its edits and its sliders."""

import json
from collections.abc import Mapping
from typing import Any

import param

from sapg_core.files import parts_document, read_parts
from sapg_core.solvers import ELLIPSE, TrussAdapter

from ..race.declared import Declared
from ..race.inputs import Inputs
from ..race.links import Links, as_text, from_text
from ..race.problems import Values
from .baselines import FOLLOWING
from .stating import edits, plan
from .stating.planning import statement_of
from .stating.source import Source
from .stating.statement import Statement

_OWN_NAMES = ("plan", "edits", "unfinished")


class TrussLinks(Links):
    # The grid's sizes make sense together alone, and so do the semi-axes.
    opening = Source._fields
    groups = (("plan",), ("edits",), ("case",), tuple(TrussAdapter.variables), ("unfinished",))

    def names_of(self, inputs: Inputs | None) -> tuple[str, ...]:
        return (*super().names_of(inputs), *(_OWN_NAMES if inputs and isinstance(inputs.statement, Statement) else ()))

    def usual(self, opened_with: Mapping[str, Any]) -> Values:
        """A step that would follow the problem was set on purpose, whatever its value."""
        return {key: value for key, value in opened_with.items() if key not in FOLLOWING}

    def statement_texts(self, inputs: Inputs, opened_with: Mapping[str, Any]) -> dict[str, str]:
        texts, statement = super().statement_texts(inputs, opened_with), inputs.statement
        if not isinstance(statement, Statement):
            return texts
        parts = _edited_parts(statement)
        is_moved = "load_cases" in parts
        unshaped = edits.set_parts(statement, load_cases=statement.load_cases) if is_moved else statement.opened
        usual = statement.opened.values | Source(statement.example)._asdict() | {"case": 0}
        usual |= {name: edits.select(unshaped, statement.case).values[name] for name in ELLIPSE}
        texts |= {name: as_text(value) for name, value in statement.values.items() if value != usual[name]}
        if statement.plan and (statement.example, statement.plan) != ("drawn", plan.BLANK):
            texts["plan"] = plan.to_text(statement.plan)
        if parts:
            texts["edits"] = json.dumps(parts, separators=(",", ":"))
        return texts if statement.is_complete else texts | {"unfinished": "true"}

    def parsed(self, name: str, text: str, setting: Declared | None) -> Any:
        if setting or name not in _OWN_NAMES:
            return super().parsed(name, text, setting)
        return from_text(param.Boolean(), text) if name == "unfinished" else text

    def applied(self, inputs: Inputs, changes: Values, given: Mapping[str, str]) -> Inputs:
        """A value that would break the problem is left out, unless the link says `unfinished`."""
        before: Any = inputs.statement
        if "unfinished" in changes:
            return inputs
        if "plan" in changes:
            return inputs._replace(statement=statement_of(before.source, before.given, plan.from_text(changes["plan"])))
        if "edits" in changes:
            parts = read_parts(changes["edits"], before.ground.nodes)
            inputs = inputs._replace(statement=edits.set_parts(before, **parts))
        else:
            inputs = super().applied(inputs, changes, given)
        may_break = before.fault or "example" in changes or given.get("unfinished", "").lower() in ("true", "1")
        if isinstance(inputs.statement, Statement) and inputs.statement.fault and not may_break:
            raise inputs.statement.fault
        return inputs


def _edited_parts(now: Statement) -> dict[str, Any]:
    def loads(statement: Statement) -> list[Any]:
        """The sliders carry the shape of the selected ellipse."""
        return [
            (case.name, case.steady, (ellipse.node, ellipse.plane) if ellipse and index == now.case else case.axes)
            for index, (case, ellipse) in enumerate(statement.loads)
        ]

    then = now.opened
    changed = {"supports": now.supports != then.supports, "load_cases": loads(now) != loads(then)}
    return {key: part for key, part in parts_document(now.supports, now.load_cases).items() if changed[key]}
