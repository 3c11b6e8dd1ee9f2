"""Fields for numbers with units."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sapg_core import InputError
from sapg_core.units import Units, number, require_unit, split_quantity

from ..form import Field, field

PER_LENGTH = "force per length"


def quantity(
    label: str,
    value: float | None,
    units: Units,
    kind: str,
    action: Callable[[Any], None],
    *,
    blank: str = "",
    **more: Any,
) -> Field:
    """An SI value, shown and typed in its unit. With `blank`, which says what that means, it may be left empty."""
    size, signed = _size(units, kind), more.pop("signed", False)

    def entered(text: str) -> None:
        action(None if blank and not text.strip() else parse_quantity(label, text, units, kind, signed=signed))

    return field("text", label, "" if value is None else number(value / size, 6), entered, hint=blank, **more)


def parse_quantity(label: str, text: str, units: Units, kind: str, *, signed: bool = True) -> float:
    """Commas part thousands, as they are shown. A unit of the visitor's own may follow."""
    if kind == PER_LENGTH:
        force, _, length = text.partition("/")
        if units and bool(length) != bool(split_quantity(force.strip().replace("−", "-"))[1]):
            usual = f"{units['force'].symbol}/{units['length'].symbol}"
            raise InputError(
                f"{label} is {text[:40]!r}, but it acts along a line. Give it per length, as in -2 {usual}."
            )
        return parse_quantity(label, force, units, "force") / parse_quantity(label, f"1 {length}", units, "length")
    digits, unit = split_quantity(text.strip().replace("−", "-")) if units and kind else (text.strip(), "")
    value = math.nan
    if re.fullmatch(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?", digits):
        with suppress(ValueError):
            value = float(digits.replace(",", ""))
    if not abs(value) < 1e30 or not (signed or value > 1e-30):
        raise InputError(
            f"{label} is {text[:40]!r}. Give a number{' above zero' * (not signed)}, with a point for decimals."
        )
    return value * (require_unit(unit, kind, label).size if unit else _size(units, kind))


def _size(units: Units, kind: str) -> float:
    return units["force"].size / units["length"].size if kind == PER_LENGTH else units[kind].size if kind else 1.0
