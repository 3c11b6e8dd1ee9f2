"""The fields for what a fabricator wants of a design: its rules, and where it is braced."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from sapg_core import InputError
from sapg_core.units import Units

from ..parts.form import Field, field, select
from ..truss.model import TrussModel
from ..truss.stating.planning import rules_of
from .quantities import parse_points, points_text, quantity

_ANSWERS = {"": None, "yes": True, "no": False}


def rule_fields(model: TrussModel, units: Units) -> Iterator[Field]:
    def set_rule(name: str, value: Any) -> None:
        model.replan(lambda plan: plan._replace(rules=rules_of(plan, model.draft.given)._replace(**{name: value})))

    def answer(label: str, name: str, options: dict[str, str]) -> Field:
        shown = next(key for key, value in _ANSWERS.items() if value is getattr(rules, name))
        return select(label, shown, options, lambda key: set_rule(name, _ANSWERS[key]), half=True)

    def set_count(count: float | None) -> None:
        if count is not None and not count.is_integer():
            raise InputError(f"Most sections is {count:g}. Give a whole number.")
        set_rule("most_sections", count and int(count))

    def keep(text: str) -> None:
        lines = parse_points("An end", text, units, len(model.projection))
        if any(len(line) != 2 for line in lines):
            raise InputError("Give each line that must stay by its two ends, as 0 0; 6 3, on a line of its own.")
        set_rule("keep", tuple(lines))

    rules = rules_of(model.draft.present_plan, model.draft.given)
    yield field("checkbox", "Keep a fabricator's rules", not rules.is_off, lambda on: set_rule("is_off", not on))
    if rules.is_off:
        return
    yield answer("Symmetry", "symmetry", {"": "If it can be had", "yes": "Required", "no": "Not needed"})
    yield answer("Crossings", "crossings", {"": "Avoided", "no": "Forbidden", "yes": "Allowed"})
    set_angle = partial(set_rule, "least_angle")
    yield quantity("Least angle (°)", rules.least_angle, units, "", set_angle, blank="25", signed=True, half=True)
    yield quantity("Most sections", rules.most_sections, units, "", set_count, blank="5", half=True)
    label = units.label("Lines that must stay, such as a deck: start; end", "length")
    yield field("lines", label, points_text(rules.keep, units), keep, key="keep")


def bracing_field(model: TrussModel) -> Field:
    ways = {"chosen": "Wherever it needs to be", "stated": "At the supports and my braces alone"}

    def choose(way: str) -> None:
        model.replan(lambda plan: plan._replace(braces=None if way == "chosen" else plan.braces or ()))

    shown = "chosen" if model.draft.present_plan.braces is None else "stated"
    return select("Held out of its plane", shown, ways, choose)
