"""The table of settings, and the checks that it states."""

import re
from collections.abc import Sequence
from typing import Any

from ...arrays import Floats
from ...errors import InputError, did_you_mean, warn
from ...truss import Checks, Rules, StatedRules, Tube, is_part_of_span, refuse_out_of_scope
from ...units import KINDS, UnitResolver, is_unit, listed_units, split_quantity, unit_words
from ..checks import upgraded
from ..schema import FORMAT
from .account import Account
from .numbers import readings
from .remarks import MARKED, is_marked, is_of_a_title_block, is_prose, remedy
from .sections import catalogue_of_bars, read_catalogue
from .sheet import Sheet, find_header, label_of, named, text_of
from .statements import refuse_other_signs
from .table import Table
from .vocabulary import IDLE_SETTINGS, NO, REQUIRED, SETTINGS, TITLE_BLOCK, YES, key_of, keys, lookup, words_of

_NAMES = lookup(SETTINGS)
_LEAST_CURVE = 0.01
_CHECKS = ("tension", "compression", "displacement", "imperfection", "smallest_area", "safety", "tube")


def settings_table(sheet: Sheet, resolver: UnitResolver, account: Account) -> Table:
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
    return Table(sheet, "settings", resolver, account)


class Settings:
    def __init__(self, tables: Sequence[Table], resolver: UnitResolver) -> None:
        self.name = tables[0].name if tables else "The table settings"
        self._rows: dict[str, tuple[Table, int, str]] = {}
        self._read: set[str] = set()
        for table in tables:
            for row in range(len(table)):
                self._take(table, row, resolver)
        if "units" in self._rows and key_of(self.text("units")) == REQUIRED:
            resolver.are_required = True
        elif "units" in self._rows:
            resolver.state_system(listed_units(self.text("units"), self.name))

    def _take(self, table: Table, row: int, resolver: UnitResolver) -> None:
        name, value = table.filled(row, "name"), table.cell(row, "value")
        (key, unit), words, part = named(name, _NAMES), set(words_of(name)), _part(table, row)
        if key is None:
            refuse_other_signs(f"{table.name}, row {table.lines[row]}", f"{text_of(name)} {text_of(value)}")
            kinds = words & KINDS.keys() if words & {"unit", "units"} else set()
            kinds = kinds or ({key_of(name)} & KINDS.keys() if is_unit(text_of(value)) else set())
            if kinds:
                resolver.by_kind[kind := kinds.pop()] = text_of(value)
                table.account.used(table.name, part, f"the unit of {kind}")
            else:
                table.account.remark(table.name, part, _why_a_remark(table, row))
        elif key in self._rows:
            other, at, _ = self._rows[key]
            raise table.error(row, f"{key} is also set in {other.name}, row {other.lines[at]}. Keep one.")
        elif value == "":
            table.account.remark(table.name, part, "it has no value")
        else:
            self._rows[key] = table, row, unit
            table.account.used(table.name, part, key)

    def close(self) -> None:
        """Account for each setting with its unit, or as unused if nothing has asked for it."""
        for key, (table, row, _) in self._rows.items():
            if key in self._read:
                table.account.used(table.name, _part(table, row), key, table.units_read(key))
            else:
                table.account.remark(table.name, _part(table, row), "nothing in this problem calls for it", aloud=True)

    def give_way(self, key: str, why: str) -> None:
        """For a default that nothing has fallen back on."""
        if key in self:
            table, row, _ = self._rows.pop(key)
            table.account.remark(table.name, _part(table, row), why)

    def __contains__(self, key: str) -> bool:
        return key in self._rows

    def error(self, key: str, message: str) -> InputError:
        table, row, _ = self._rows[key]
        return table.error(row, message)

    def text(self, key: str) -> str:
        self._read.add(key)
        return text_of(self._rows[key][0].cell(self._rows[key][1], "value")) if key in self else ""

    def number(self, key: str) -> float | None:
        if key not in self:
            return None
        self._read.add(key)
        table, row, unit = self._rows[key]
        return table.quantity(
            row, table.cell(row, "value"), key, SETTINGS[key].kind or "", unit or table.units["value"]
        )

    def density(self) -> float | None:
        """Or a weight for each volume, which must say so by its unit."""
        if "unit_weight" not in self:
            return self.number("density")
        table, _, _ = self._rows["unit_weight"]
        density = self.number("unit_weight")
        if "density" in self or table.units_read("unit_weight") == unit_words([""]):
            raise self.error("unit_weight", "a unit weight needs its unit, such as kN/m³, and no density beside it.")
        if not self.has_gravity:
            warn(f"{self.name}: the unit weight gives the mass alone. For self-weight to act, add gravity, 9.81 m/s².")
        return density

    @property
    def has_gravity(self) -> bool:
        return any(key in self for key in ("gravity", "gravity_x", "gravity_y", "gravity_z"))

    def gravity(self, axes: str) -> list[float] | None:
        for across in set("xyz") - set(axes):
            if self.number(key := f"gravity_{across}"):
                raise self.error(key, f"there is {key}, but the nodes have no {across}. Give gravity_{axes[-1]}.")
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
        values |= {name: self._check(name) for name in _CHECKS if name in self}
        if "tension" in self and "compression" in self:
            self.give_way("stress", "tension and compression are both given")
        for name in ("tension", "compression"):
            if bars and bars.uses(name):
                values[name] = bars.numbers(name, blank=values.get(name)).tolist()
                if bars.is_full(name):
                    self.give_way(name, "every bar has its own")
        limits = {side: self.number(f"slenderness_{side}") for side in ("compression", "tension")}
        if "slenderness" in self or limits != dict.fromkeys(limits):
            both = self.number("slenderness") if None in limits.values() else None
            values["slenderness"] = {side: both if limit is None else limit for side, limit in limits.items()}
        if "buckling" in self:
            values["buckling"] = self._yes_or_no("buckling")
        if "frequency" in self:
            values["frequency"] = self._frequencies()
        kind = key_of(self.text("section"))
        of_bars = catalogue_of_bars(bars, is_wanted=bool(values) and sections is None and kind in ("", "catalogue"))
        if not (values or kind or sections):
            return None
        if missing := sorted({"tension", "compression"} - values.keys()):
            name = missing[0]
            raise InputError(
                f"{self.name} gives no {name}, which checks and sections need. Add a row with that allowed stress."
            )
        given = {"tube": "tube" in values, "catalogue": sections is not None or of_bars is not None}
        kind = kind or next(filter(given.get, given), "round")
        if any(present != (kind == name) for name, present in given.items()):
            raise InputError(
                f"{self.name}: the section is {kind}, which does not fit the rest. A tube needs the setting "
                "tube (its D/t), a catalogue needs the table sections, and any other section needs neither."
            )
        listed = of_bars if sections is None else read_catalogue(sections)
        section = listed or (Tube(values.pop("tube")) if kind == "tube" else kind)
        return upgraded(Checks(**values, section=section), self.number("format") or FORMAT)

    def rules(self, keep: list[Floats]) -> StatedRules:
        stated: dict[str, Any] = {name: self._yes_or_no(name) for name in ("symmetry", "crossings") if name in self}
        if "least_angle" in self:
            stated["least_angle"] = self._degrees("least_angle")
        if (count := self.number("most_sections")) is not None:
            stated["most_sections"] = int(count) if count.is_integer() else count
        if "rules" not in self:
            return Rules(keep=keep, **stated)
        if key_of(self.text("rules")) != "none" or stated or keep:
            raise self.error("rules", "rules can only be none, and then no rule may be given. Remove one or the other.")
        return "none"

    def _check(self, key: str) -> float | str | None:
        if key == "displacement" and is_part_of_span(self.text(key)):
            return self.text(key)
        if key == "displacement" and "/" in self.text(key):
            raise self.error(key, f"the deflection limit is {self.text(key)!r}. Give a length, or write it like L/300.")
        value = self.number(key)
        if key == "imperfection" and value and value < _LEAST_CURVE:
            raise self.error(
                key,
                f"{value:g} cannot be the column curve's α, which is 0, or 0.13 to 0.76. If it is a coefficient of "
                "thermal expansion: temperature is out of scope, so start its name with #.",
            )
        return value

    def _frequencies(self) -> float | list[float]:
        """One, or one for each mode with semicolons between them."""
        table, row, unit = self._rows["frequency"]
        typed, found = " ".join([self.text("frequency"), unit, *table.units_beside(row)]), []
        for part in re.sub(r"(?i)hz\b|hertz\b", "", typed).split(";"):
            is_a_list = "," in part and table.delimiter != ";"  # 7,15 could be one limit or two
            if is_a_list or len(values := set(readings(part.strip()).values())) != 1:
                raise self.error(
                    "frequency", f"frequency is {typed.strip()!r}. Give it in Hz, or by mode as 7; 15; 20."
                )
            found.append(values.pop())
        return found if len(found) > 1 else found[0]

    def _degrees(self, key: str) -> float:
        table, row, unit = self._rows[key]
        typed = " ".join([self.text(key), unit, *table.units_beside(row)])
        values = readings(re.sub(r"(?i)°|deg(?:rees?)?\b|\s", "", typed))
        if len(set(values.values())) != 1:
            raise self.error(key, f"{key} is {typed.strip()!r}. Give a number of degrees.")
        return next(iter(values.values()))

    def _yes_or_no(self, key: str) -> bool:
        if (word := label_of(self.text(key)).casefold()) not in YES | NO:
            raise self.error(key, f"{key} is {self.text(key)!r}. Write TRUE or FALSE.")
        return word in YES


def _part(table: Table, row: int) -> str:
    return f"setting {text_of(table.cell(row, 'name'))}"


def _why_a_remark(table: Table, row: int) -> str:
    """Of a row that names no setting. Raises if it is no remark."""
    name, value = table.cell(row, "name"), table.cell(row, "value")
    is_quantity = bool(split_quantity(text_of(value))[1])
    if is_marked(name):
        return MARKED
    if (is_of_a_title_block(name) and not is_quantity) or (value == "" and is_prose(name)):
        return "it is a title or a note"
    if not (TITLE_BLOCK.isdisjoint(words_of(name)) or re.search(r"\d", text_of(value))):
        return "it holds only text"
    if key_of(text_of(name).partition("(")[0]) in keys(IDLE_SETTINGS):
        return "it cannot change a truss"
    refuse_out_of_scope(f"{table.name}, row {table.lines[row]}", text_of(name))
    nearest = did_you_mean(text_of(name).lower(), SETTINGS)
    raise table.error(row, f"there is no setting {name!r}. {nearest} {remedy(name, 'NAME')}")
