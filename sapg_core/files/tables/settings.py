"""The table of settings, and the checks that it states."""

import math
from collections.abc import Sequence
from typing import Any

from ...arrays import Floats
from ...errors import InputError, did_you_mean, warn
from ...truss import Catalogue, Checks, Rules, StatedRules, Tube, refuse_out_of_scope
from ...units import KINDS, Ledger, is_unit, listed_units
from ..checks import listed_section, upgraded
from ..schema import FORMAT
from .remarks import REMEDY, is_prose, is_remark_name
from .sheet import Sheet, find_header, label_of, named, text_of
from .statements import refuse_other_signs
from .table import Table
from .vocabulary import CURVES, IDLE_SETTINGS, NO, SETTINGS, YES, key_of, keys, lookup, words_of

_NAMES = lookup(SETTINGS)
_CHECKS = ("tension", "compression", "displacement", "imperfection", "smallest_area", "safety", "tube")


def settings_table(sheet: Sheet, ledger: Ledger) -> Table:
    """It may lack its header, or run across: names in one row, and their values below."""
    if find_header(sheet, "settings") is None:
        first = next((at for at, (_, cells) in enumerate(sheet.rows) if any(named(c, _NAMES)[0] for c in cells)), 0)
        margin, rows = sheet.rows[:first], sheet.rows[first:]
        if len(rows) == 2 and sum(bool(named(cell, _NAMES)[0]) for cell in rows[0][1]) > (len(rows[0][1]) > 1):
            rows = [
                (rows[1][0], [name, value])
                for name, value in zip(rows[0][1], [*rows[1][1], *[""] * 99], strict=False)
                if name != ""
            ]
        sheet = sheet._replace(rows=[*margin, (0, ["name", "value"]), *rows])
    return Table(sheet, "settings", ledger)


class Settings:
    def __init__(self, tables: Sequence[Table], ledger: Ledger) -> None:
        self.name = tables[0].name if tables else "The table settings"
        self._rows: dict[str, tuple[Table, int, str]] = {}
        for table, row in ((each, at) for each in tables for at in range(len(each))):
            name, value = table.filled(row, "name"), table.cell(row, "value")
            key, unit = named(name, _NAMES)
            words = set(words_of(name))
            if key is None:
                refuse_other_signs(f"{table.name}, row {table.lines[row]}", f"{text_of(name)} {text_of(value)}")
            if key is None and words & {"unit", "units"} and (kinds := words & KINDS.keys()):
                ledger.by_kind[kinds.pop()] = text_of(value)
            elif key is None and key_of(name) in KINDS and is_unit(text_of(value)):
                ledger.by_kind[key_of(name)] = text_of(value)
            elif key is None and not (
                is_remark_name(name)
                or (value == "" and is_prose(name))
                or key_of(text_of(name).partition("(")[0]) in keys(IDLE_SETTINGS)
            ):
                refuse_out_of_scope(f"{table.name}, row {table.lines[row]}", text_of(name))
                raise table.error(
                    row, f"there is no setting {name!r}. {did_you_mean(text_of(name).lower(), SETTINGS)} {REMEDY}"
                )
            elif key in self._rows:
                other, at, _ = self._rows[key]
                raise table.error(row, f"{key} is also set in {other.name}, row {other.lines[at]}. Keep one.")
            elif key and value != "":
                self._rows[key] = table, row, unit
        if "units" in self._rows:
            ledger.state_system(listed_units(self.text("units"), self.name))

    def __contains__(self, key: str) -> bool:
        return key in self._rows

    def error(self, key: str, message: str) -> InputError:
        table, row, _ = self._rows[key]
        return table.error(row, message)

    def text(self, key: str) -> str:
        return text_of(self._rows[key][0].cell(self._rows[key][1], "value")) if key in self else ""

    def number(self, key: str) -> float | None:
        if key not in self:
            return None
        table, row, unit = self._rows[key]
        return table.quantity(
            row, table.cell(row, "value"), key, SETTINGS[key].kind or "", unit or table.units["value"]
        )

    def gravity(self, axes: str) -> list[float] | None:
        if "z" not in axes and self.number("gravity_z"):
            raise self.error("gravity_z", "there is gravity_z, but the nodes have no z. In a plane, give gravity_y.")
        by_axis = any(f"gravity_{axis}" in self for axis in axes)
        if (size := self.number("gravity")) is None:
            return [self.number(f"gravity_{axis}") or 0.0 for axis in axes] if by_axis else None
        if by_axis:
            raise self.error("gravity", "gravity is also given by axis. Keep one.")
        warn(
            f"{self.name}: gravity is taken to act along −{axes[-1]}. For another direction, give gravity_x and so on."
        )
        return [0.0] * (len(axes) - 1) + [-abs(size)]

    def checks(self, sections: Table | None, bars: Table | None) -> Checks | None:
        values: dict[str, Any] = (
            dict.fromkeys(("tension", "compression"), self.number("stress")) if "stress" in self else {}
        )
        values |= {name: self.number(name) for name in _CHECKS if name in self}
        for name in ("tension", "compression"):
            if bars and bars.uses(name):
                values[name] = bars.numbers(name, blank=values.get(name)).tolist()
        limits = {side: self.number(f"slenderness_{side}") for side in ("compression", "tension")}
        if "slenderness" in self or limits != dict.fromkeys(limits):
            both = self.number("slenderness")
            values["slenderness"] = {side: both if limit is None else limit for side, limit in limits.items()}
        if "buckling" in self:
            values["buckling"] = self._yes_or_no("buckling")
        kind = key_of(self.text("section"))
        if not (values or kind or sections):
            return None
        for name in sorted({"tension", "compression"} - values.keys()):
            raise InputError(
                f"{self.name} gives no {name}, which checks and sections need. Add a row with that allowed stress."
            )
        given = {"tube": "tube" in values, "catalogue": sections is not None}
        kind = kind or next(filter(given.get, given), "round")
        if any(present != (kind == name) for name, present in given.items()):
            raise InputError(
                f"{self.name}: the section is {kind}, which does not fit the rest. A tube needs the setting "
                "tube (its D/t), a catalogue needs the table sections, and any other section needs neither."
            )
        section = _catalogue(sections) if sections is not None else Tube(values.pop("tube")) if kind == "tube" else kind
        return upgraded(Checks(**values, section=section), self.number("format") or FORMAT)

    def rules(self, keep: list[Floats]) -> StatedRules:
        stated: dict[str, Any] = {name: self._yes_or_no(name) for name in ("symmetry", "crossings") if name in self}
        if "least_angle" in self:
            stated["least_angle"] = self.number("least_angle")
        if (count := self.number("most_sections")) is not None:
            stated["most_sections"] = int(count) if count.is_integer() else count
        if "rules" not in self:
            return Rules(keep=keep, **stated)
        if key_of(self.text("rules")) != "none" or stated or keep:
            raise self.error("rules", "rules can only be none, and then no rule may be given. Remove one or the other.")
        return "none"

    def _yes_or_no(self, key: str) -> bool:
        if (word := label_of(self.text(key)).casefold()) not in YES | NO:
            raise self.error(key, f"{key} is {self.text(key)!r}. Write TRUE or FALSE.")
        return word in YES


def _catalogue(table: Table) -> Catalogue:
    wanted = ("area", "inertia", "diameter", "wall", "width", "depth", "imperfection")
    columns = {name: table.numbers(name, blank=math.nan) for name in wanted}
    entries = []
    for row in range(len(table)):
        numbers = {name: None if math.isnan(values[row]) else float(values[row]) for name, values in columns.items()}
        if letter := text_of(table.cell(row, "curve")).casefold():
            if letter not in CURVES or numbers["imperfection"] not in (None, CURVES[letter]):
                raise table.error(
                    row, f"the curve is {letter!r}. Give one of {', '.join(CURVES)}, or an imperfection alone."
                )
            numbers["imperfection"] = CURVES[letter]
        try:
            entries.append(listed_section(text_of(table.cell(row, "name")) or None, **numbers))
        except InputError as error:
            raise table.error(row, str(error)) from None
    return Catalogue(entries)
