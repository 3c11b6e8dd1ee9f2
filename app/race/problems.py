"""How a page's problems open and change. This part sets no parameter: it maps inputs to inputs."""

from collections.abc import Mapping
from typing import Any

from sapg_core.methods import OPENING_METHODS
from sapg_core.running import METHODS, PROBLEMS, is_built_in

from .declared import declared, own_values
from .inputs import OWN, Built, Inputs, Stated
from .methods import live_methods
from .parameters import DISPLAY, RUN

Values = dict[str, Any]


class Problems:
    stating: tuple[str, ...] = ("example",)  # the parameters that belong to the statement
    running: tuple[str, ...] = RUN
    display: tuple[str, ...] = DISPLAY
    per_problem: tuple[str, ...] = ("shown",)  # those of the display that each problem opens with

    def __init__(self) -> None:
        self.own: Stated | None = None  # the last problem that was handed over, as it opened

    @property
    def names(self) -> list[str]:
        return [*PROBLEMS, *([OWN] if self.own else [])]

    def parameters_of(self, statement: Stated) -> tuple[str, ...]:
        """Those that apply to it. A declared setting of the same name has to be named in full."""
        return (*self.stating, *self.running, *self.display)

    def changed(self, inputs: Inputs, changes: Mapping[str, Any]) -> Inputs:
        """The inputs after these changes, by key. None leaves a setting to the problem again."""
        statement, example = inputs.statement, changes.get("example", inputs.statement.example)
        settings = {key: value for key, value in changes.items() if key not in self.stating}
        values = {**inputs.values, **settings}
        if example != statement.example or any(one.key in changes for one in declared(example)):
            opened = self.opened(example, values, changes, statement)
            if example != statement.example:
                values = {**self.carried_over(inputs, opened).values, **settings}
            statement = opened
        values = {key: value for key, value in values.items() if value is not None}
        return Inputs(self.edited(statement, changes), values)

    def carried_over(self, inputs: Inputs, other: Stated) -> Inputs:
        """Another problem has its own methods and steps. The visitor's own methods stay, and all else that is set."""
        shared = {one.key for one in declared(*METHODS) if one.setting.key}
        dropped = shared | self.opening(inputs.statement).keys() | self.opening(other).keys()
        values = {key: value for key, value in inputs.values.items() if key not in dropped}
        racing, usual = (
            (self.opening(inputs.statement) | dict(inputs.values))["methods"],
            self.opening(other)["methods"],
        )
        own = [name for name in racing if not is_built_in(METHODS[name]) and name not in usual]
        return Inputs(other, values | ({"methods": [*usual, *own]} if own else {}))

    def opened(self, example: str, values: Values, changes: Mapping[str, Any], before: Stated | None) -> Stated:
        if example == OWN and self.own:
            return self.own
        return Built.of(example, PROBLEMS[example](), own_values(example, values))

    def edited(self, statement: Stated, changes: Mapping[str, Any]) -> Stated:
        """After the changes to its own parameters."""
        return statement

    def opening(self, statement: Stated) -> Values:
        """The values that it opens with. A problem's `methods` are by default ours, and those of its own file."""
        kind = PROBLEMS.get(statement.example)
        is_users = kind is not None and not is_built_in(kind)
        beside = [name for name in live_methods() if is_users and METHODS[name].__module__ == kind.__module__]
        methods = [name for name in getattr(kind, "methods", [*OPENING_METHODS, *beside]) if name in live_methods()]
        shown = next((name for name in (*beside, *reversed(methods)) if name in methods), None)
        return {"methods": methods} | ({"shown": shown} if shown else {})

    def following(self, statement: Stated, problem: Any, values: Mapping[str, Any]) -> Values:
        """The settings that follow the problem until the visitor sets them, if they can be told before the run."""
        return {}

    def suggested(self, problem: Any) -> Values:
        """Changes to working settings."""
        return {one.key: None for one in declared(*METHODS) if one.setting.key}

    def shown(self, statement: Stated, problem: Any, values: Mapping[str, Any]) -> Values:
        """What else the model's parameters show, given the last good problem and the settings."""
        return {}

    def run_settings(self, statement: Stated, values: Mapping[str, Any]) -> Values:
        """Those of the values that decide the results."""
        return {key: value for key, value in values.items() if key not in self.display}
