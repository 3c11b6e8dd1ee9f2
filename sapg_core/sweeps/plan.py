"""Which runs a sweep makes."""

import itertools
import math
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np

from ..errors import InputError, listing, warn
from ..limits import require_within
from ..running import (
    METHODS,
    PROBLEM,
    Limits,
    Scope,
    Setting,
    adapter_of,
    choose_method,
    choose_problem,
    code_digest,
    name_of,
    problem_with,
    settings_of,
    values_for,
    with_settings,
)
from .task import FIGURES, Task, Values

LIMITS = ("iterations", "tol", "time_limit", "atol")
MAX_RUNS = 100_000

_COLUMNS = (*FIGURES, "method", "message", "history", "x", "areas", "code", "lost")


def parse_values(text: str) -> list[Any]:
    """`1,2,5` is a list. `lin:0:90:7` and `log:1e3:1e7:5` are ranges: first, last and count."""
    kind, _, rest = text.partition(":")
    if not rest:
        return [item.strip() for item in text.split(",")]
    try:
        first, last, count = rest.split(":")
        require_within(int(count), MAX_RUNS, "runs", "Use fewer values.")
        if kind == "log" and min(float(first), float(last)) <= 0:
            raise ValueError(text)
        return spaced(float(first), float(last), int(count), log={"lin": False, "log": True}[kind])
    except (KeyError, ValueError):
        raise InputError(
            f"{text!r} is not a range. Write lin:FIRST:LAST:COUNT, or log: with positive ends, "
            f"for at most {MAX_RUNS:,} values."
        ) from None


def spaced(first: float, last: float, count: int, *, log: bool) -> list[float]:
    return [float(f"{value:.12g}") for value in (np.geomspace if log else np.linspace)(first, last, count)]


class Plan:
    """Every combination of the values, the last name changing fastest.

    All is checked now, so that a slip does not fail every run.
    """

    def __init__(self, problem: Any, vary: Mapping[str, Iterable[Any]], options: Values) -> None:
        self._given, lists = choose_problem(problem), {name: _listed(name, values) for name, values in vary.items()}
        self.shared = {name: value for name, value in options.items() if value is not None and name not in lists}
        Limits(**({"iterations": 0} | {name: self.shared[name] for name in LIMITS if name in self.shared}))
        adapter = adapter_of(self._usual_problem())
        self._options = {name: self.shared[name] for name in adapter.options if name in self.shared}
        fixed = [name for name in self.shared if name not in (*LIMITS, "method", *self._options)]
        keys = [*(name for name in lists if name != "method"), *fixed]
        if "method" in lists:
            lists["method"] = list(dict.fromkeys(map(_method_name, lists["method"])))
        elif "method" not in self.shared:
            self.shared["method"] = _method_for(keys, Scope(self._given, [], adapter.variables))
        names = lists.get("method") or [_method_name(self.shared["method"])]
        self._methods = {name: choose_method(name) for name in names}
        scope = Scope(self._given, self._methods.values(), adapter.variables)
        if not lists:
            choices = ["method", *dict.fromkeys(target.name for target in scope.targets)]
            raise InputError(f"Nothing is varied. Name one or more of: {listing(choices, 30)}.")
        self._targets = {key: scope.find(key) for key in keys}
        for key in filter(lists.__contains__, keys):
            if key in _COLUMNS:
                raise InputError(f"A sweep has a column {key} of its own. Vary {scope.key(self._targets[key][0])}.")
            lists[key] = list(dict.fromkeys(self._parsed(key, value) for value in lists[key]))
        for key in fixed:
            value = self._parsed(key, self.shared[key])
            if isinstance(self.shared[key], str):  # a number stays as it was given, for the journals that hold it
                self.shared[key] = value
        for name, method in self._methods.items():
            with_settings(method, values_for(name, self._targets, self.shared))
        varied = {target.name for key in keys for target in self._targets[key] if target.owner == PROBLEM}
        adapter.require_variable((varied - settings_of(self._given).keys()) | self._options.keys(), self._options)
        require_within(math.prod(map(len, lists.values())), MAX_RUNS, "runs", "Use fewer values.")

        self.names, self.x_name = list(lists), adapter.x_name
        self.runs = [dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values())]
        self.figures, self.problem = figures_of(adapter.problem), adapter.problem
        self._digest = cache(lambda method: code_digest(self._given) + code_digest(self._methods[method]))

    def task(self, run: Values) -> Task:
        values = self.shared | run
        method, limits = values["method"], {name: values[name] for name in LIMITS if name in values}
        settings = {key: self._parsed(key, values[key]) for key in self._targets}
        of_problem = values_for(PROBLEM, self._targets, settings) | self._options
        of_method = values_for(method, self._targets, settings)
        return Task(self._given, of_problem, self._methods[method], of_method, limits, self.figures, self.x_name)

    def code(self, run: Values) -> str:
        """A digest of the user's own code behind a run."""
        return self._digest((self.shared | run)["method"])

    def _usual_problem(self) -> Any:
        """With the declared settings that stay fixed. Its type tells what else can be varied."""
        own, scope = {}, Scope(self._given, [])
        for target in scope.targets:
            for key in filter(self.shared.__contains__, (target.name, scope.key(target))):
                if key not in (*LIMITS, "method"):
                    own[target.name] = target.setting.parse(key, self.shared[key])
        return problem_with(self._given, own)

    def _parsed(self, key: str, value: Any) -> Any:
        """Each setting of that name must take it."""
        settings = [target.setting for target in self._targets[key]] or [Setting(None)]
        return [setting.parse(key, value) for setting in settings][-1]


def figures_of(problem: Any) -> tuple[str, ...]:
    """The names of a run's figures."""
    *first, last = FIGURES  # the newest column comes last, for programs that read the CSV by position
    return (*first, *adapter_of(problem).figure_names, last)


def _listed(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable) or not (given := list(values)):
        raise InputError(f"{name} has no list of values. Give one, with at least one value.")
    return given


def _method_name(method: Any) -> str:
    if not isinstance(method, str):
        raise InputError(
            f"The method is {method!r}. In a sweep, give its registered name, and its settings as options."
        )
    return name_of(choose_method(method))


def _method_for(keys: list[str], of_problem: Scope) -> str:
    """The first that has one of these settings, or else auto."""
    wanted = set(keys) - {target.name for target in of_problem.targets}
    for name, kind in METHODS.items():
        if wanted & {key for setting in settings_of(kind) for key in (setting, f"{name}.{setting}")}:
            warn(f"No method is given, and auto has no settings, so the sweep uses {name}.")
            return name
    return "auto"
