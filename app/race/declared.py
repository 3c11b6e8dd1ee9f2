"""Declared settings on the page: the key of each, and a parameter for each."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import param

from sapg_core import InputError
from sapg_core.arrays import HUGE
from sapg_core.errors import did_you_mean
from sapg_core.running import METHODS, PROBLEMS, Setting, settings_of

from .methods import live_methods

_REACH = 1e3  # of a log slider that has no range, to either side


class Declared(NamedTuple):
    owner: str  # the name of a method or a problem
    name: str
    setting: Setting

    @property
    def key(self) -> str:
        """Under which the model holds its value. Settings that share a control have one key."""
        return self.setting.key or f"{self.owner}.{self.name}"

    @property
    def short_key(self) -> str:
        return self.setting.key or self.name


def declared(*owners: str) -> list[Declared]:
    known = METHODS | PROBLEMS
    return [Declared(owner, *item) for owner in owners if owner in known for item in settings_of(known[owner]).items()]


def own_values(owner: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the values, by key, that are this owner's, by its names for them."""
    return {one.name: values[one.key] for one in declared(owner) if one.key in values}


def find(name: str, example: str, methods: Sequence[str], others: Iterable[str] = ()) -> Declared:
    """The setting that a name stands for. A bare name is sought in the problem and these methods first.

    `others` are further names that would have done, for the error.
    """
    for owners in ((example, *methods), live_methods()):
        found = {one.key: one for one in declared(*owners) if name in (one.short_key, f"{one.owner}.{one.name}")}
        if name in found and all(one.owner != example for one in found.values()):
            return found[name]  # a shared key, which a plug-in cannot take from the links that have it
        if len(found) == 1:
            return next(iter(found.values()))
        if found:
            choices = " or ".join(f"{one.owner}.{one.name}" for one in found.values())
            raise InputError(f"{name} is a setting of more than one. Say which: {choices}.")
    known = [f"{one.owner}.{one.name}" if "." in name else one.short_key for one in declared(example, *live_methods())]
    raise InputError(f"There is no such setting. {did_you_mean(name, dict.fromkeys([*known, *others]))}")


def parameter_of(setting: Setting) -> Any:
    shown = {"default": setting.default, "label": setting.label, "doc": setting.help}
    if setting.choices:
        return param.Selector(objects=list(setting.choices), **shown)
    if setting.kind in (bool, str):
        return (param.Boolean if setting.kind is bool else param.String)(**shown)
    bounds = (setting.low, setting.high) if setting.low is not None else (1 / HUGE if setting.log else -HUGE, HUGE)
    return (param.Integer if setting.kind is int else param.Number)(bounds=bounds, **shown)


@cache
def _parameterized(kind: type) -> type:
    parameters = {name: parameter_of(setting) for name, setting in settings_of(kind).items()}
    return type(f"{kind.__name__}Settings", (param.Parameterized,), parameters)


class Settings(Mapping[str, Any]):
    """A Parameterized for each method and problem, by its name: `settings["damped"].param.pace` makes a widget."""

    def __init__(self, on_change: Callable[[dict[str, Any]], None]) -> None:
        self._on_change = on_change
        self._parts: dict[str, Any] = {}
        self._values: Mapping[str, Any] = {}
        self._centres: Mapping[str, Any] = {}

    def __getitem__(self, owner: str) -> Any:
        kind = _parameterized((METHODS | PROBLEMS)[owner])
        if type(self._parts.get(owner)) is not kind:  # a notebook may have registered it anew
            part = self._parts[owner] = kind()
            self._fill(owner, part)
            if keys := {one.name: one.key for one in declared(owner)}:
                part.param.watch(lambda *events: self._on_change({keys[e.name]: e.new for e in events}), list(keys))
        return self._parts[owner]

    def __iter__(self) -> Iterator[str]:
        return iter(METHODS | PROBLEMS)

    def __len__(self) -> int:
        return len(METHODS | PROBLEMS)

    def show(self, values: Mapping[str, Any], centres: Mapping[str, Any]) -> None:
        """By key. A log slider that has no range lies about its centre, or about a value beyond its reach."""
        self._values, self._centres = values, centres
        for owner in list(self._parts):
            self._fill(owner, self[owner])

    def _fill(self, owner: str, part: Any) -> None:
        shown = {one.name: self._values.get(one.key, one.setting.default) for one in declared(owner)}
        for one in declared(owner):
            if one.setting.log and one.setting.low is None:
                value, centre = shown[one.name], self._centres.get(one.key, shown[one.name])
                centre = centre if 0.99 / _REACH <= value / centre <= 1.01 * _REACH else value
                part.param[one.name].softbounds = (centre / _REACH, centre * _REACH)
        part.param.update({name: value for name, value in shown.items() if value != getattr(part, name)})
