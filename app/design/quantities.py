"""Fields for numbers with units."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from sapg_core import InputError
from sapg_core.units import Units, number, require_unit, split_quantity

from ..parts.form import Field, field
from ..truss.stating.kinds import PER_AREA, PER_LENGTH
from ..truss.stating.member_table import Point

MASS_PER_LENGTH = "mass per length"
_ABSURD = 1e30  # no quantity of a truss is so large in any unit, or so small as its inverse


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
        force, _, length = text.replace("plf", "lbf/ft").replace("klf", "kip/ft").partition("/")
        if units and bool(length) != bool(split_quantity(force.strip().replace("−", "-"))[1]):
            usual = f"{units['force'].symbol}/{units['length'].symbol}"
            raise InputError(
                f"{label} is {text[:40]!r}, but it acts along a line. Give it per length, as in -2 {usual}."
            )
        return parse_quantity(label, force, units, "force") / parse_quantity(label, f"1 {length}", units, "length")
    if kind in (PER_AREA, MASS_PER_LENGTH):
        return parse_quantity(label, text, units, "", signed=signed) * _size(units, kind)
    digits, unit = split_quantity(text.strip().replace("−", "-")) if units and kind else (text.strip(), "")
    value = math.nan
    if re.fullmatch(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][+-]?\d+)?", digits):
        with suppress(ValueError):
            value = float(digits.replace(",", ""))
    if not abs(value) < _ABSURD or not (signed or value > 1 / _ABSURD):
        wanted = "a number" if signed else "a number above zero"
        raise InputError(f"{label} is {text[:40]!r}. Give {wanted}, with a point for decimals.")
    return value * (require_unit(unit, kind, label).size if unit else _size(units, kind))


def labelled(name: str, units: Units, kind: str) -> str:
    """With the unit that it is shown in."""
    if kind in (PER_LENGTH, PER_AREA) and units:
        return f"{name} ({units['force'].symbol}/{units['length'].symbol}{'²' if kind == PER_AREA else ''})"
    return units.label(name, kind) if kind and units else name


def points_text(lines: Sequence[Sequence[Point]], units: Units) -> str:
    size = units["length"].size
    return "\n".join("; ".join(" ".join(f"{part / size:.8g}" for part in point) for point in line) for line in lines)


def parse_points(label: str, text: str, units: Units, dimension: int) -> list[tuple[Point, ...]]:
    """For each line of the text, its points, which semicolons part."""

    def point(typed: str) -> Point:
        if len(parts := typed.replace(",", " ").split()) != dimension:
            raise InputError(f"{label} is {typed.strip()[:40]!r}. Give {dimension} numbers, and a ; after each point.")
        return tuple(parse_quantity(label, part, units, "length") for part in parts)

    lines = (tuple(point(typed) for typed in line.split(";") if typed.strip()) for line in text.splitlines())
    return [line for line in lines if line]


def with_part(vector: tuple[float, ...], at: int, value: float) -> tuple[float, ...]:
    return (*vector[:at], value, *vector[at + 1 :])


def _size(units: Units, kind: str) -> float:
    if kind in (PER_LENGTH, PER_AREA):
        return units["force"].size / units["length"].size ** (1 if kind == PER_LENGTH else 2)
    if kind == MASS_PER_LENGTH:
        return units["mass"].size / units["length"].size
    return units[kind].size if kind else 1.0
