"""Inputs as the query of an address, and back. A link names what is registered, and never loads any code."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl, urlencode

import param

from sapg_core import InputError, SapgError
from sapg_core.errors import did_you_mean

from ..parts.numbers import parse_number
from .declared import Declared, declared, find, parameter_of
from .inputs import OWN, Inputs
from .methods import live_methods
from .problems import Problems, Values

_OF_THE_PAGE = ("theme",)


class Links:
    """A query holds whatever differs from the example, or the upload, as it opens."""

    opening: tuple[str, ...] = ("example",)  # the names that are read together with the problem's declared settings
    groups: tuple[tuple[str, ...], ...] = ()  # the statement's other names, in the order in which they apply

    def __init__(self, problems: Problems, parameters: Any) -> None:
        self._problems, self._parameters = problems, parameters

    def write(self, inputs: Inputs, opened_with: Mapping[str, Any]) -> str:
        statement, problems = inputs.statement, self._problems
        texts = self.statement_texts(inputs, opened_with)
        own = problems.parameters_of(statement)
        usual = {name: self._parameters[name].default for name in own} | self.usual(opened_with)
        methods = inputs.values.get("methods", usual["methods"])
        named = live_methods() if methods == usual["methods"] else methods  # what a reader will know of them
        for one in declared(statement.example, *live_methods()):
            is_usual = usual.get(one.key, None if one.setting.key else one.setting.default)
            if (value := inputs.values.get(one.key, is_usual)) != is_usual:
                texts.setdefault(self._name_of(one.key, inputs, named), as_text(value))
        for name in own:
            if name in inputs.values and inputs.values[name] != usual[name]:
                texts[name] = as_text(inputs.values[name])
        return urlencode(texts, safe=",:")

    def statement_texts(self, inputs: Inputs, opened_with: Mapping[str, Any]) -> dict[str, str]:
        example = inputs.statement.example
        return {} if example in (OWN, self._parameters["example"].default) else {"example": example}

    def usual(self, opened_with: Mapping[str, Any]) -> Values:
        """The values that a link need not state."""
        return dict(opened_with)

    def read(self, query: str, inputs: Inputs) -> tuple[Inputs, list[str]]:
        """Apply a query. Every good value applies, and each bad one gets a message that names it."""
        given = {name: text for name, text in parse_qsl(query, keep_blank_values=True) if name not in _OF_THE_PAGE}
        reading = _Reading(self, given, inputs)
        example = reading.value("example", inputs.statement.example)
        methods = reading.value("methods", live_methods())
        of_problem: dict[str, Declared | None] = {}
        for name in [name for name in given if name not in self.names_of(None)]:
            with suppress(InputError):  # it is reported below
                one = find(name, example, methods)
                of_problem |= {name: one} if one.owner == example else {}
        reading.apply(dict.fromkeys(self.opening) | of_problem)
        own = self.names_of(reading.inputs)
        for group in self.groups:
            reading.apply({name: None for name in group if name in own})
        settings: dict[str, Declared | None] = {}
        for name in [name for name in given if name not in reading.done]:
            try:
                settings[name] = None if name in own else find(name, reading.inputs.statement.example, methods, own)
            except InputError as error:
                reading.refuse(name, error)
        reading.apply(settings)
        return reading.inputs, reading.faults

    def names_of(self, inputs: Inputs | None) -> tuple[str, ...]:
        """Those of the model's own that apply to these inputs, or without them to any."""
        problems = self._problems
        return problems.parameters_of(inputs.statement) if inputs else (*Problems.stating, *Problems.running)

    def parsed(self, name: str, text: str, setting: Declared | None) -> Any:
        if setting is None:
            return from_text(self._parameters[name], text)
        if setting.setting.kind in (int, float) and not setting.setting.choices:
            return from_text(parameter_of(setting.setting), text)
        return setting.setting.parse(name, text)

    def applied(self, inputs: Inputs, changes: Values, given: Mapping[str, str]) -> Inputs:
        return self._problems.changed(inputs, changes)

    def _name_of(self, key: str, inputs: Inputs, methods: list[str]) -> str:
        """The shortest that reads back as this key."""
        example = inputs.statement.example
        one = next(one for one in declared(example, *live_methods()) if one.key == key)
        with suppress(InputError):
            is_free = one.short_key not in (*self.names_of(inputs), *self.names_of(None), *_OF_THE_PAGE)
            if is_free and find(one.short_key, example, methods).key == key:
                return one.short_key
        return f"{one.owner}.{one.name}"


class _Reading:
    def __init__(self, links: Links, given: Mapping[str, str], inputs: Inputs) -> None:
        self.inputs, self._links, self._given = inputs, links, given
        self.faults: list[str] = []
        self.done: set[str] = set()

    def value(self, name: str, otherwise: Any) -> Any:
        with suppress(KeyError, ValueError):
            return self._links.parsed(name, self._given[name], None)
        return otherwise

    def apply(self, names: Mapping[str, Declared | None]) -> None:
        """Together, since some values make sense only so. If that fails, one by one."""
        changes = {}
        for name in [name for name in names if name in self._given and name not in self.done]:
            self.done.add(name)
            try:
                setting = names[name]
                changes[name] = {setting.key if setting else name: self._links.parsed(name, self._given[name], setting)}
            except ValueError as error:
                self.refuse(name, error)
        with suppress(SapgError):
            together = {key: value for change in changes.values() for key, value in change.items()}
            self.inputs = self._links.applied(self.inputs, together, self._given) if together else self.inputs
            return
        for name, change in changes.items():
            try:
                self.inputs = self._links.applied(self.inputs, change, self._given)
            except SapgError as error:
                self.refuse(name, error)

    def refuse(self, name: str, error: Exception) -> None:
        self.faults.append(
            f"The link has a bad value, which is left out. {name[:40]}={self._given[name][:40]}: {error}"
        )


def as_text(value: Any) -> str:
    if isinstance(value, float):
        short = f"{value:g}".replace("e+", "e")
        return short if float(short) == value else repr(value).replace("e+", "e")
    if isinstance(value, bool):
        return str(value).lower()
    return ",".join(value) if isinstance(value, list) else str(value)


def from_text(parameter: Any, text: str) -> Any:
    if isinstance(parameter, param.Number):
        return parse_number(parameter, text)
    if isinstance(parameter, param.Boolean):
        return _choice(text.lower(), ["true", "false", "1", "0"]) in ("true", "1")
    if isinstance(parameter, param.ListSelector):
        items = (item.strip("[]\"' ") for item in text.split(","))  # a JSON list will do as well
        return list(dict.fromkeys(_choice(item, parameter.objects) for item in items if item))
    return _choice(text, parameter.objects)


def _choice(text: str, choices: list[str]) -> str:
    if text not in choices:
        raise ValueError(did_you_mean(text, choices))
    return text
