"""The model's loop: a parameter changes, the inputs change, and every parameter is derived from those again."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

import param

from sapg_core import InputError, SapgError
from sapg_core.running import METHODS, PROBLEMS, is_declared, name_of, settings_of

from ..limits import Allowance
from .declared import Settings, declared, find
from .inputs import OWN, Built, Inputs, Stated
from .methods import live_methods
from .parameters import RaceParameters
from .problems import Problems, Values
from .runs import RunInputs, Runs
from .undo import UndoHistory


class Steering(RaceParameters):
    _problems_kind: ClassVar[type[Problems]] = Problems

    def __init__(self, problem: Any = None, **values: Any) -> None:
        super().__init__()
        self._problems, self._allowance = self._problems_kind(), Allowance()
        self._runs, self.settings = Runs(self._allowance), Settings(self._take_settings)
        self._showing: Values = {}  # by key: what each input was last set to from here
        self._fitted: Values = {}  # the settings that the runs have chosen for themselves
        values = self._naming(problem) | values
        self._offer_choices()
        with param.parameterized.discard_events(self):  # this checks them
            self.param.update({name: value for name, value in values.items() if name in self.param})
        of_problem = self._by_key({name: values[name] for name in values if name not in self.param})
        first = Inputs(self._problems.opened(self.example, of_problem, values, None), {})
        self._history = UndoHistory(first, self._problems.display, self._problems.per_problem)
        self._inputs = [name for name in self.param if name in self._keys()]
        changes = self._by_key({name: values[name] for name in values if name in self._inputs}, first.statement)
        settings = {key: value for key, value in of_problem.items() if key.partition(".")[0] == self.example}
        self._history.push(first._replace(values=settings))
        self._change(changes | {key: value for key, value in of_problem.items() if key not in settings})
        self.forget_past()
        self.param.watch(self._take_parameters, self._inputs)

    def __setattr__(self, name: str, value: Any) -> None:
        """`model.pace = 0.3` sets that setting, where it would otherwise make an attribute that nothing reads."""
        is_new = not (name.startswith("_") or hasattr(type(self), name) or name in vars(self))
        if is_new and "_inputs" in vars(self) and self._is_declared(name):
            self._change(self._by_key({name: value}))
        else:
            super().__setattr__(name, value)

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and "_inputs" in vars(self) and self._is_declared(name):
            return self._showing[find(name, self.example, self.methods).key]
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    @property
    def run_settings(self) -> Mapping[str, Any]:
        """By key: the values that the runs are given. A method chooses its other settings for itself."""
        return self._runs.inputs.settings

    def is_set(self, key: str) -> bool:
        """Whether the visitor has set it, so that it no longer follows the problem."""
        return key in self._history.current.values

    def can_undo(self) -> bool:
        return self._history.can_move(-1)

    def can_redo(self) -> bool:
        return self._history.can_move(1)

    def undo(self) -> None:
        if self.can_undo():
            self._history.move(-1)
            self._show()

    def redo(self) -> None:
        if self.can_redo():
            self._history.move(1)
            self._show()

    def forget_past(self) -> None:
        """Make the present state the one that undo stops at."""
        self._history.forget_past()

    def _naming(self, problem: Any) -> Values:
        """The values that open a problem which is given to the constructor."""
        if problem is None or isinstance(problem, str):
            return {} if problem is None else {"example": problem}
        if is_declared(problem) and PROBLEMS.get(name := name_of(problem)) is type(problem):
            settings = {key: getattr(problem, key) for key in settings_of(problem)}
            if repr(type(problem)(**settings)) == repr(problem):  # or it has more to it than a link could carry
                return {"example": name} | {f"{name}.{key}": value for key, value in settings.items()}
        self._problems.own = self._stated(problem)
        return {"example": OWN}

    def _stated(self, problem: Any) -> Stated:
        statement = Built.of(OWN, problem)
        if statement.fault:
            raise statement.fault
        return statement

    def _keys(self) -> list[str]:
        problems = self._problems
        return [*problems.stating, *problems.running, *problems.display, *(one.key for one in declared(*METHODS))]

    def _is_declared(self, name: str) -> bool:
        return any(name in (one.name, f"{one.owner}.{one.name}") for one in declared(self.example, *live_methods()))

    def _by_key(self, values: Mapping[str, Any], statement: Stated | None = None) -> Values:
        """Names become keys, and the values of declared settings are checked."""
        own, found = self._problems.parameters_of(statement) if statement else (), {}
        for name, value in values.items():
            if name in own or (name in self.param and not self._is_declared(name)):
                found[name] = list(value) if name == "methods" else value
                continue
            try:
                one = find(name, self.example, self.methods, self.param)
            except InputError as error:
                raise InputError(f"The model has no parameter {name!r}. {error}") from None
            found[one.key] = one.setting.parse(name, value)
        return found

    def _take_parameters(self, *events: Any) -> None:
        """What `_show` sets never differs from `_showing`, so this does not loop."""
        values = {event.name: getattr(self, event.name) for event in events}
        if changed := {name: value for name, value in values.items() if value != self._showing.get(name)}:
            self._change(self._by_key(changed, self.statement))

    def _take_settings(self, values: Values) -> None:
        if changed := {key: value for key, value in values.items() if value != self._showing.get(key)}:
            self._change(changed)

    def _change(self, changes: Mapping[str, Any]) -> None:
        """By key. Once one of a method's settings is set, those that it fitted to the problem stay as they are."""
        tuned = [name for name in self._showing.get("methods", ()) if any(one.key in changes for one in declared(name))]
        fitted = {one.key: self._fitted.get(one.key) for one in declared(*tuned) if not self.is_set(one.key)}
        kept = {key: value for key, value in fitted.items() if value is not None}
        # Otherwise a control would seem to do nothing, beside the design of a method that it does not reach.
        if tuned and "shown" not in changes and self.shown_method not in tuned:
            kept["shown"] = tuned[0]
        is_opening = "example" in changes and changes["example"] != self._history.current.statement.example
        gesture = None if is_opening else (self._showing.get("case"), frozenset(changes))
        changes = {**({} if is_opening else kept), **changes}
        settings = {key: value for key, value in changes.items() if key not in self._problems.stating}
        self._apply(lambda inputs: self._problems.changed(inputs, changes), gesture, anyway=settings)

    def _apply(self, edit: Callable[[Inputs], Inputs], gesture: object = None, anyway: Mapping[str, Any] = {}) -> None:
        """A faulty edit never raises. It shows in `error`, and only the values that apply `anyway` are taken."""
        try:
            self._history.push(edit(self._history.current), gesture)
        except SapgError as error:
            inputs = self._history.current
            self._history.push(inputs._replace(values={**inputs.values, **anyway}))
            self._show(fault_values(error) | {"notes": []})
        else:
            self._show()

    @property
    def shown_method(self) -> str:
        """`shown`, if it is among the methods; otherwise the first of them."""
        return self.shown if self.shown in self.methods or not self.methods else self.methods[0]

    def _show(self, overriding: Mapping[str, Any] = {}, notes: Sequence[str] = ()) -> None:
        """Derive every parameter from the present inputs, and set all at once."""
        (statement, given), before, problems = self._history.current, self.statement, self._problems
        shown = {"statement": statement, "valid": not statement.fault, **fault_values(statement.fault)}
        shown["notes"] = list(dict.fromkeys([*notes, *statement.remarks]))
        if before is None or statement.opened is not before.opened:
            shown["opened_with"] = {**statement.opened.values, **problems.opening(statement)}
        if before is None or statement.example != before.example:
            self._fitted = {}
        if not (statement.fault or (before and statement.has_same_problem(before))):
            shown["problem"] = statement.problem()
        problem, opened_with = shown.get("problem", self.problem), shown.get("opened_with", self.opened_with)

        usual = {name: self.param[name].default for name in (*problems.running, *problems.display)}
        values = usual | {key: opened_with[key] for key in opened_with.keys() - problems.stating} | dict(given)
        if not statement.fault:
            values |= problems.following(statement, problem, values) | dict(given)
        shown |= problems.shown(statement, problem, values)
        inputs = RunInputs(None if statement.fault else problem, problems.run_settings(statement, values))
        if inputs != self._runs.inputs:
            shown |= self._runs.begin(inputs, go=self.live) | {"revision": self.revision + 1}

        defaults = {one.key: one.setting.default for one in declared(statement.example, *METHODS)}
        showing = defaults | self._fitted | values | {"example": statement.example, **statement.values}
        self._showing = showing | {name: value for name, value in shown.items() if name in showing}
        self._offer_choices()
        self.settings.show(self._showing, self._fitted | opened_with)
        shown = {name: self._showing[name] for name in self._inputs if name in showing} | shown | dict(overriding)
        shown = {name: value for name, value in shown.items() if self._differs(name, value)}
        self.param.update(shown | ({"methods": list(shown["methods"])} if "methods" in shown else {}))

    def _differs(self, name: str, value: Any) -> bool:
        return value != getattr(self, name) if name in self._inputs else value is not getattr(self, name)

    def _offer_choices(self) -> None:
        """More may have been registered, or uploaded."""
        for name, choices in (
            ("example", self._problems.names),
            ("methods", live_methods()),
            ("shown", live_methods()),
        ):
            if list(self.param[name].objects) != choices:
                self.param[name].objects = choices


def fault_values(fault: SapgError | None) -> Values:
    return {"error": str(fault or ""), "marked": list(getattr(fault, "nodes", ())), "error_sketch": ""}
