"""Fields and editable tables, described as data.

One small component draws them all, where widgets would take dozens.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from sapg_core import InputError
from sapg_core.units import Units, number, require_unit, split_quantity

Field = dict[str, Any]
PER_LENGTH = "force per length"

_STYLE = """
:host { font-size: 13px; }
.fields { display: flex; flex-wrap: wrap; gap: 6px 8px; align-items: end; }
.fields > * { flex: 1 1 100%; min-width: 0; }
.fields > .half { flex: 1 1 40%; }
:host(.bar) .fields > * { flex: 0 0 auto; }
:host(.bar) .fields { gap: 4px; align-items: center; }
:host(.bar) h3 { margin: 0 8px 0 0; }
h3 { margin: 6px 0 0; font-size: 14px; font-weight: 600; }
label > span { display: block; font-size: 12px; opacity: .75; }
.of-checkbox { display: flex; gap: 6px; align-items: center; height: 28px; }
.of-checkbox > span { font-size: 13px; opacity: 1; }
input.text, select, textarea, button {
  box-sizing: border-box; width: 100%; min-height: 28px; padding: 2px 6px; font: inherit; color: inherit;
  background: transparent; border: 1px solid #8887; border-radius: 4px;
}
option { color: #111; background: #fff; }
input.range { width: 100%; }
input { accent-color: #0072B2; }
button { cursor: pointer; padding: 2px 10px; white-space: nowrap; }
button:hover { border-color: currentColor; }
button.chosen { color: #fff; background: #0072B2; border-color: #0072B2; }
:disabled { opacity: .4; cursor: default; }
.scroll { max-height: 170px; margin-top: 4px; overflow: auto; }
table { border-collapse: collapse; }
th { padding: 0 6px; font-size: 12px; font-weight: 400; text-align: left; white-space: nowrap; opacity: .75; }
td { padding: 1px; }
td input.text { min-width: 58px; max-width: 110px; }
td select { width: auto; }
td button { border-color: transparent; }
"""


class Form(JSComponent):
    """A field has a `key`, a `type`, a `label` and a `value`. Its `action` gets what the visitor entered."""

    fields = param.List([])
    headers = param.List([])
    rows = param.List([])
    version = param.Integer(0)

    _esm = "form.js"
    _stylesheets: ClassVar[list[str]] = [_STYLE]

    def __init__(self, attempt: Callable[[Callable[[], None]], None], **options: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": (4, 10)} | options)
        self._attempt = attempt
        self._actions: dict[str, Callable[[Any], None]] = {}

    def show(self, fields: Iterable[Field], headers: Sequence[str] = (), rows: Iterable[Sequence[Field]] = ()) -> None:
        self._actions = {}

        def sent(field: Field) -> Field:
            self._actions[field["key"]] = field.get("action", lambda _: None)
            return {name: value for name, value in field.items() if name != "action"}

        shown_rows = [list(map(sent, row)) for row in rows]
        self.param.update(fields=list(map(sent, fields)), headers=list(headers), rows=shown_rows)

    def _handle_msg(self, message: Any) -> None:
        key, value = message
        if action := self._actions.get(key):
            self._attempt(lambda: action(value))


def field(kind: str, label: str, value: Any = None, action: Callable[[Any], None] | None = None, **more: Any) -> Field:
    return {"key": label, "type": kind, "label": label, "value": value, "action": action} | more


def select(label: str, value: str, options: Mapping[str, str], action: Callable[[str], None], **more: Any) -> Field:
    return field("select", label, value, action, options=list(map(list, options.items())), **more)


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
