"""Whose setting a name is: the problem's, or a method's. Where both have it, `damped.pace` says which."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError, did_you_mean, listing, warn
from ..optimize import Method
from .adapter import adapter_of, built, is_declared
from .mistakes import blaming
from .registry import METHODS, choose_method, choose_problem, is_built_in, name_of
from .settings import Setting, settings_of

PROBLEM = "problem"  # stands for the name of any problem
ARGUMENTS = ("mu0", "L", "L_prime", "step")  # of `start_run`. On a method that lacks one, it only earns a warning.


class Target(NamedTuple):
    owner: str  # a method's name, or PROBLEM
    name: str
    setting: Setting


class Scope:
    """The settings of one problem and of some methods."""

    def __init__(self, problem: Any, methods: Collection[Any], variables: Mapping[str, Setting] = {}) -> None:
        self._problem_name = name_of(problem) if is_declared(problem) else PROBLEM
        own = settings_of(problem) if is_declared(problem) else {}
        self.targets = [Target(PROBLEM, *item) for item in ({**variables} | own).items()]
        self._methods = [name_of(method) for method in methods]
        owners = [one for one in (problem, *methods) if dataclasses.is_dataclass(one) and not is_built_in(one)]
        self._undeclared = {field.name for one in owners for field in dataclasses.fields(one)}
        self._undeclared -= {name for one in owners for name in settings_of(one)}
        self.targets += [Target(name_of(one), *item) for one in methods for item in _settable(one).items()]

    def find(self, key: str) -> list[Target]:
        """One of the problem's, or one of each method that has it."""
        owner, _, name = key.rpartition(".")
        owners = (PROBLEM,) if owner == self._problem_name else (owner,)
        found = [one for one in self.targets if one.name == name and (not owner or one.owner in owners)]
        if len(found) > 1 and found[0].owner == PROBLEM:
            raise InputError(f"{key} is a setting of more than one. Say which: {' or '.join(map(self.key, found))}.")
        if not found and key not in ARGUMENTS:
            raise InputError(f"There is no setting {key!r} here. {self._advice(key, name)}")
        if not found:
            users = ", ".join(_users(name))
            warn(f"{key} has no effect on the method {' or '.join(self._methods)}. It is a setting of: {users}.")
        return found

    def key(self, target: Target) -> str:
        """Its name in full."""
        return f"{self._problem_name if target.owner == PROBLEM else target.owner}.{target.name}"

    def _advice(self, key: str, name: str) -> str:
        if name in self._undeclared:
            return f"Declare it as one: {name}: float = sapg.setting(default, low, high)."
        names = [self.key(one) if "." in key else one.name for one in self.targets]
        if users := [user for user in _users(name) if user not in self._methods]:
            return f"It is one of the method {' or '.join(users)}: choose that."
        if not names:
            return f"Neither the problem nor {' nor '.join(self._methods)} has any. Declare one with sapg.setting."
        elsewhere = [name for kind in METHODS.values() for name in settings_of(kind)]
        nearest, choices = (
            did_you_mean(key, [*names, *elsewhere]),
            f"Use one of: {listing(list(dict.fromkeys(names)), 30)}.",
        )
        return f"{nearest} {choices}" if nearest.endswith("?") else choices


def _settable(method: Any) -> dict[str, Setting]:
    """A field with the name of one of the ARGUMENTS can be set even if it is not declared."""
    fields = dataclasses.fields(method) if dataclasses.is_dataclass(method) else ()
    return {field.name: Setting(field.default) for field in fields if field.name in ARGUMENTS} | settings_of(method)


def _users(name: str) -> list[str]:
    return [key for key, kind in METHODS.items() if name in settings_of(kind)]


def values_for(owner: str, targets: Mapping[str, Sequence[Target]], values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the values, by key, that are this owner's, by their plain names. A name in full takes precedence."""
    keys = sorted(values.keys() & targets.keys(), key=lambda key: "." in key)
    return {one.name: values[key] for key in keys for one in targets[key] if one.owner == owner}


def with_settings(owner: Any, values: Mapping[str, Any]) -> Any:
    """A copy. Its class may check the values."""
    if not values:
        return owner
    with blaming(name_of(owner), "on its settings"):
        return dataclasses.replace(owner, **values)


def problem_with(problem: Any, values: Mapping[str, Any]) -> Any:
    """Built with the settings that it declares, and then varied as any problem of its type may be."""
    declared = settings_of(problem) if is_declared(problem) else {}
    made = built(with_settings(problem, {name: values[name] for name in values if name in declared}))
    rest = {name: value for name, value in values.items() if name not in declared}
    return adapter_of(made).varied(rest) if rest else made


def configured(problem: Any, method: str | Method, settings: Mapping[str, Any]) -> tuple[Any, Method]:
    """The built problem and the method, with these settings, which may be texts."""
    problem, chosen = choose_problem(problem), choose_method(method)
    if not (given := {key: value for key, value in settings.items() if value is not None}):
        return built(problem), chosen
    # The type of what is built decides which other names there are. Most calls need none of those.
    scope = Scope(problem, [chosen])
    adapter = None
    if not {key.rpartition(".")[2] for key in given} <= {target.name for target in scope.targets}:
        adapter = adapter_of(built(problem))
        scope = Scope(problem, [chosen], adapter.variables)
    targets = {key: scope.find(key) for key in given}
    values = {key: targets[key][0].setting.parse(key, value) for key, value in given.items() if targets[key]}
    of_problem = values_for(PROBLEM, targets, values)
    if adapter:
        adapter.require_variable(set(of_problem), {})
    return problem_with(problem, of_problem), with_settings(chosen, values_for(name_of(chosen), targets, values))
