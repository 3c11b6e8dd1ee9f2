"""How a truss opens and changes on the page. Any other problem does so as in any race."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from sapg_core import InputError, Problem
from sapg_core.methods import PAPER_METHODS
from sapg_core.running import PROBLEMS
from sapg_core.solvers import Auto, TrussAdapter

from ..race.declared import declared
from ..race.inputs import OWN, Stated
from ..race.parameters import DISPLAY as RACE_DISPLAY, RUN
from ..race.problems import Problems, Values
from .baselines import FOLLOWING, Baselines, suggested_values
from .parameters import DISPLAY, PAGE, TABS, UNREGISTERED
from .stating import edits
from .stating.source import Source
from .stating.statement import Statement

_FREQUENCY_STEPS = 1000  # each takes an eigenvalue problem, and some ten times as long
_IN_DESIGN = {"tol": 1e-4, "iterations": 200, "animate": False, "alone": True}


class Trusses(Problems):
    stating = (*Source._fields, "case", *TrussAdapter.variables)
    display = DISPLAY
    per_problem = ("shown", "threshold")

    def __init__(self) -> None:
        super().__init__()
        self.baselines = Baselines()
        self._opening = lru_cache(2)(_opening)
        self._is_first = True

    @property
    def names(self) -> list[str]:
        return [*PROBLEMS, *UNREGISTERED, *([OWN] if self.own else [])]

    def parameters_of(self, statement: Stated) -> tuple[str, ...]:
        if isinstance(statement, Statement):
            return super().parameters_of(statement)
        return ("example", *RUN, *RACE_DISPLAY, *PAGE, "workspace")

    def opened(self, example: str, values: Values, changes: Mapping[str, Any], before: Stated | None) -> Stated:
        sizes = {name: changes[name] for name in Source._fields[1:] if name in changes}
        source = (before.source if isinstance(before, Statement) else Source(""))._replace(example=example, **sizes)
        if example in UNREGISTERED:
            return edits.open_source(source)
        statement = super().opened(example, values, changes, before)
        if isinstance(statement, Statement):
            return statement.annotated(source=source)
        problem = statement.problem()
        return edits.open_source(source, problem) if isinstance(problem, Problem) else statement

    def edited(self, statement: Stated, changes: Mapping[str, Any]) -> Stated:
        names = [name for name in self.stating[1:] if name in changes]
        if not isinstance(statement, Statement):
            if names:
                raise InputError(f"{names[0]} belongs to a truss, and {statement.example} is none. Choose a truss.")
            return statement
        # A size, and then a selection, decide what the rest are compared with.
        for group in (Source._fields, ("case",), TrussAdapter.variables):
            shown = statement.values
            if changed := {name: changes[name] for name in names if name in group and changes[name] != shown[name]}:
                statement = edits.set_values(statement, changed)
        return statement

    def opening(self, statement: Stated) -> Values:
        return self._opening(statement.opened) if isinstance(statement, Statement) else super().opening(statement)

    def following(self, statement: Stated, problem: Any, values: Mapping[str, Any]) -> Values:
        racing = self.run_settings(statement, values)["methods"]
        if not (isinstance(statement, Statement) and any(one.key in FOLLOWING for one in declared(*racing))):
            return {}
        return self.baselines.following(problem, values["mu0"], tuned=_is_published(statement))

    def suggested(self, problem: Any) -> Values:
        unset = super().suggested(problem)
        return unset | suggested_values(problem) | dict.fromkeys(FOLLOWING) if isinstance(problem, Problem) else unset

    def shown(self, statement: Stated, problem: Any, values: Mapping[str, Any]) -> Values:
        is_first, self._is_first = self._is_first, False  # the views of a truss need a draft from the start
        if not isinstance(statement, Statement):
            shown: Values = {
                "workspace": "learn",
                "tab": "optimise" if TABS[values["tab"]].needs_truss else values["tab"],
            }
            return shown | ({"draft": edits.open_source(Source("paper"))} if is_first else {})
        shown = {"draft": statement}
        if not isinstance(problem, Problem):  # no good truss has been stated yet
            shown["problem"] = statement.origin
        if values["layout"] == "mine" and not statement.has_members:
            shown["layout"] = "lightest"
        return shown

    def run_settings(self, statement: Stated, values: Mapping[str, Any]) -> Values:
        settings = super().run_settings(statement, values)
        if not (isinstance(statement, Statement) and values["workspace"] == "design"):
            return settings
        is_idle = statement.has_members and values["stage"] != "optimise"
        return settings | _IN_DESIGN | {"methods": [] if is_idle else [Auto.name]}


def _opening(statement: Statement) -> Values:
    """The paper opens as it was published. The rest get suggested settings, and Auto beside them."""
    if _is_published(statement):
        published = {one.key: one.setting.default for one in declared(*PAPER_METHODS)}
        return published | {"threshold": 1e-6, "methods": list(PAPER_METHODS), "shown": PAPER_METHODS[0]}
    threshold = min(statement.typical_area() / 1e4, statement.origin.uniform_areas()[0] / 2)
    methods = list(getattr(PROBLEMS.get(statement.example), "methods", [*PAPER_METHODS, Auto.name]))
    return (
        suggested_values(statement.origin)
        | ({"iterations": _FREQUENCY_STEPS} if statement.origin.goal == "frequency" else {})
        | {"threshold": float(f"1e{math.floor(math.log10(threshold))}"), "methods": methods, "shown": methods[-1]}
    )


def _is_published(statement: Statement) -> bool:
    """Whether it is on the truss that the paper's settings were tuned for."""
    return getattr(PROBLEMS.get(statement.example), "is_published", False) and not statement.plan
