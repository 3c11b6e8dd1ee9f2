"""What a method or a problem lets its user set. Flags, controls, link keys, sweep axes and help come from here."""

import dataclasses
import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..errors import InputError, listing

_KINDS = {kind.__name__: kind for kind in (bool, int, float, str)}
_TRUTHS = {"true": True, "1": True, "yes": True, "on": True, "false": False, "0": False, "no": False, "off": False}


@dataclass(frozen=True)
class Setting:
    default: Any
    low: float | None = None
    high: float | None = None
    log: bool = False
    choices: tuple[Any, ...] = ()
    label: str = ""
    help: str = ""
    unit: str = ""
    key: str = ""
    advanced: bool = False
    kind: type = float

    @property
    def allowed(self) -> str:
        """In words."""
        if self.choices:
            return f"one of: {listing(list(map(str, self.choices)), 30)}"
        if self.kind in (bool, str):
            return "true or false" if self.kind is bool else "a text"
        number = "whole number" if self.kind is int else "number"
        return f"a finite {number}" if self.low is None else f"a {number} from {self.low:.10g} to {self.high:.10g}"

    def parse(self, name: str, given: Any) -> Any:
        """The value that a text or a number stands for. Any other is refused with the choices."""
        if (value := self._read(given)) is None:
            is_number = not math.isnan(_number(given)) or str(given).lower() == "nan"
            is_wanted = self.kind in (int, float) and not self.choices
            fault = f"is not a number, but {given!r}" if is_wanted and not is_number else f"is {given}"
            raise InputError(f"{name} {fault}. Give {self.allowed}.")
        return value

    def _read(self, given: Any) -> Any:
        text = str(given).strip()
        if self.choices:
            number = _number(given)
            return next((one for one in self.choices if str(one) == text or number == _number(one)), None)
        if self.kind in (bool, str):
            return _TRUTHS.get(text.lower()) if self.kind is bool else str(given)
        number = _number(given)
        is_within = self.low is None or self.high is None or self.low <= number <= self.high
        return self.kind(number) if is_within and math.isfinite(number) and self.kind(number) == number else None


def setting(
    default: Any,
    low: Any = None,
    high: float | None = None,
    *,
    log: bool = False,
    choices: Iterable[Any] = (),
    label: str = "",
    help: str = "",
    unit: str = "",
    key: str = "",
    advanced: bool = False,
) -> Any:
    """Declare a field of a dataclass as a setting: a float, an int, a bool, or one of some `choices`.

    low, high  The ends of its slider, which may be `log`. A value outside them is refused. Without them any number
               will do, and a `log` slider reaches a thousand times either side of the value that it opens with.
    label      Its name on the page, with `unit` after it and `help` below. `advanced` folds it away.
    key        Its name in a link. Methods that give the same key share one control.

    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Blur:
    ...     width: float = setting(0.5, 0.01, 10, log=True)
    ...     edge: str = setting("mirror", choices=["mirror", "zero"])
    >>> Blur(width=2)
    Blur(width=2, edge='mirror')
    """
    if isinstance(low, list | tuple) and high is None:
        low, choices = None, low
    if (low, high) != (None, None) and not _number(low) < _number(high):
        raise InputError(f"The range is {low!r} to {high!r}. Give two numbers, the lower first, or else choices=[...].")
    if log and not _number(default if low is None else low) > 0:
        raise InputError("A log slider cannot reach zero. Start its range above zero, or leave out log=True.")
    declared = Setting(default, low, high, log, tuple(choices), label, help, unit, key, advanced)
    return dataclasses.field(default=default, metadata={"setting": declared})


def settings_of(owner: Any) -> dict[str, Setting]:
    """Those of a class or of its instance, by name."""
    return _declared(owner if isinstance(owner, type) else type(owner))


@cache
def _declared(kind: type) -> dict[str, Setting]:
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    return {field.name: _completed(field) for field in fields if "setting" in field.metadata}


def _completed(field: dataclasses.Field[Any]) -> Setting:
    """The annotation decides the kind, since `pace: float = setting(1, 0, 10)` is not meant to be whole."""
    declared: Setting = field.metadata["setting"]
    default = declared.default.item() if isinstance(declared.default, np.generic) else declared.default
    of_default = next((kind for kind in _KINDS.values() if isinstance(default, kind)), object)
    kind = _KINDS.get(getattr(field.type, "__name__", str(field.type)), of_default)
    if kind is object and not declared.choices:
        raise InputError(f"The default of {field.name} is {default!r}. Give a number or a bool, or list its choices.")
    declared = dataclasses.replace(declared, kind=kind, label=declared.label or field.name)
    return dataclasses.replace(declared, default=declared.parse(f"The default of {field.name}", default))


def _number(given: Any) -> float:
    """NaN for anything else."""
    try:
        is_number = isinstance(given, numbers.Real | str) and not isinstance(given, bool)
        return float(given) if is_number else math.nan
    except (ValueError, OverflowError):
        return math.nan
