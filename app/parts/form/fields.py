"""Fields as plain data. form.js draws each by its `type`.

Any field may be `disabled`. Its `look` is a list of CSS classes from form.css, such as "primary quiet".
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import param

from ..numbers import parse_number
from .component import Field as Field, File, Refusal


def field(kind: str, label: str, value: Any = None, action: Callable[[Any], Any] | None = None, **more: Any) -> Field:
    return {"key": label, "type": kind, "label": label, "value": value, "action": action} | more


def button(label: str, action: Callable[[], Any], **more: Any) -> Field:
    return field("button", label, action=lambda _: action(), **more)


def download(label: str, filename: str, contents: Callable[[], bytes], **more: Any) -> Field:
    return field("download", label, action=lambda _: File(filename, contents), **more)


def select(label: str, value: str, options: Mapping[str, str], action: Callable[[str], None], **more: Any) -> Field:
    return field("select", label, value, action, options=list(map(list, options.items())), **more)


def fold(label: str, fields: Sequence[Field]) -> Field:
    return field("fold", label, fields=fields)


def choice(parameter: Any, options: Mapping[str, str], **more: Any) -> Field:
    """A row of buttons for a Selector."""
    return _bound("choice", parameter) | {"options": list(map(list, options.items()))} | more


def checkbox(parameter: Any, **more: Any) -> Field:
    return _bound("checkbox", parameter) | more


def slider(parameter: Any, low: float, high: float, *, size: float = 1.0, **more: Any) -> Field:
    """A range, which may be `log`, beside a box for typing. A typed value may lie outside `low` to `high`.

    `size` is that of the unit in which the value is shown and typed.
    """
    whole = more.get("whole", isinstance(parameter, param.Integer))

    def enter(entered: float | str) -> None:
        try:
            value = parse_number(parameter, entered, size) if isinstance(entered, str) else entered
        except ValueError as error:
            raise Refusal(error) from None
        setattr(parameter.owner, parameter.name, int(value) if whole else float(value))

    shown = {"low": low, "high": high, "size": size, "whole": whole, "help": parameter.doc or ""}
    return _bound("slider", parameter) | shown | {"action": enter} | more


def _bound(kind: str, parameter: Any) -> Field:
    """A field that shows a parameter, and sets it."""
    owner, name = parameter.owner, parameter.name
    return field(kind, parameter.label, getattr(owner, name), lambda value: setattr(owner, name, value), key=name)
