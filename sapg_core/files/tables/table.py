"""One table of a user's: its header, its units, and an account of every row and column."""

import math
import re
from collections.abc import Container, Iterator
from contextlib import suppress
from itertools import compress

import numpy as np

from ...arrays import Floats
from ...errors import InputError, listing
from ...units import UnitResolver, as_kind, is_unit, mentioned_units, split_quantity, unit_words
from .account import Account
from .numbers import decimal_marks, is_number, readings
from .remarks import MARKED, is_marked, is_prose, is_remark_name, why_a_remark
from .sheet import HEADER_WITHIN, NAMES, Cell, Row, Sheet, find_header, header_fit, is_comment, label_of, named, text_of
from .sorting import units_of_title
from .statements import SIGN_REMEDY, refuse_other_signs
from .vocabulary import COLUMNS, DITTO_MARKS, DITTOS, NEEDED, NO, TOTALS, Column, key_of, words_of

FACTOR_ON = "factor on "  # and then a load case's name: a column of the combinations
_TOTALS = "it is a row of totals"
_DEGREES = ("°", "deg", "degrees")
_DASHES = ("-", "–", "—", "[-]", "(-)")


class Table:
    """`cells` has a list for each column that is read, with an entry for each row of data."""

    def __init__(self, sheet: Sheet, kind: str, resolver: UnitResolver, account: Account) -> None:
        self.name, self.kind, self.delimiter, self.resolver = sheet.name, kind, sheet.delimiter, resolver
        self.account, self.columns = account, dict(COLUMNS[kind])
        self._read_in: dict[str, dict[str, None]] = {}  # the columns that have been read, with their units
        self._declared = units_of_title(sheet.title)  # and those that its remarks mention
        start = _require_header(sheet, kind)
        self._header_line, self.header = _, header = sheet.rows[start]
        self.places, self.units = self._place_columns()
        for name in self.places:
            account.used(self.name, self.part(name), name)
        self._note(self.name, sheet.title.replace("_", " "))
        for row in sheet.rows[:start]:
            self._read_margin(row)
        rows = list(self._data(sheet.rows[start + 1 :]))
        width = max([len(header), *(len(cells) for _, cells in rows)])
        padded = (cells if len(cells) == width else cells + [""] * (width - len(cells)) for _, cells in rows)
        columns = list(zip(*padded, strict=True)) or [()] * width
        self.lines = [line for line, _ in rows]
        if hidden := [at for at, line in enumerate(self.lines) if line in sheet.set_aside]:
            at = hidden[0]
            raise self.error(
                at,
                f"it is {sheet.set_aside[self.lines[at]]}, so it may not be meant to count. "
                "Delete the row, or show it as the others are.",
            )
        self.cells = {name: columns[place] for name, place in self.places.items()}
        for name in self.cells.keys() & {"case", "axis", "acts", "fixed", "section", "group"}:
            self.cells[name] = self._without_dittos(name)
        self._unit_columns = [columns[place] for place in range(width) if self._holds_units(place, columns[place])]
        self.unread: dict[Cell, int] = {}  # the texts in columns that are taken as remarks, each with a line
        self._account_for_columns(columns)
        numeric = (self.cells[name] for name in self.cells if self.columns[name].kind is not None)
        self.marks = decimal_marks(cell for cells in numeric for cell in cells if isinstance(cell, str))
        self.marks_elsewhere: set[str] = set()

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.name}, row {self.lines[row]}: {message}")

    def uses(self, column: str) -> bool:
        return column in self.cells and self.cells[column].count("") < len(self)

    def is_full(self, column: str) -> bool:
        return column in self.cells and not any(cell in ("", *_DASHES) for cell in self.cells[column])

    def part(self, column: str) -> str:
        """As the account names it."""
        return self._part(self.places[column])

    def column(self, column: str) -> tuple[Cell, ...]:
        self._read_in.setdefault(column, {})
        return self.cells[column]

    def cell(self, row: int, column: str) -> Cell:
        return self.column(column)[row] if column in self.cells else ""

    def close(self) -> None:
        """Account for each column with its units, or as unused if nothing has asked for it."""
        for name, cells in self.cells.items():
            if name not in self.places:  # it was derived
                continue
            if name in self._read_in:
                self.account.used(self.name, self.part(name), name, unit_words(self._read_in[name]))
            elif any(label_of(cell).casefold() not in NO for cell in set(cells)):
                why = "nothing in this problem calls for it"
                self.account.remark(self.name, self.part(name), why, aloud=self.columns[name].kind is not None)
            else:
                self.account.remark(self.name, self.part(name), "it holds nothing but zeros or dashes")

    def derive(self, column: str, cells: list[str]) -> None:
        """Fill a column from the others."""
        self.cells[column] = tuple(cells)

    def leave_unused(self, column: str, why: str) -> None:
        self.account.remark(self.name, self.part(column), why, aloud=True)
        del self.cells[column]

    def filled(self, row: int, column: str) -> Cell:
        if (cell := self.cell(row, column)) == "":
            raise self.error(row, f"{column} is empty. Fill it in, or remove the row.")
        return cell

    def numbers(self, column: str, blank: float | None = None) -> Floats:
        """In SI, if they name their unit. An empty cell is refused, unless `blank` stands in for it."""
        self._read_in.setdefault(column, {})
        if blank is not None and not self.uses(column):
            return np.full(len(self), blank)
        kind, cells = self.columns[column].kind or "", self.cells.get(column, [""] * len(self))
        if not self._unit_columns and (plain := self._plain_numbers(cells)) is not None:
            return plain * self._size(column, kind, self.units.get(column, ""), self.name)
        rows = [row for row, cell in enumerate(cells) if blank is None or cell not in ("", *_DASHES)]
        own = {row: self._own_unit(row, cells[row], kind) for row in rows}
        values = np.full(len(self), math.nan if blank is None else blank)
        for row in rows:
            is_bare = not own[row] and self._number(row, cells[row], column) == 0
            if not (own[row] or is_bare or self.units.get(column)) and (other := next(filter(None, own.values()), "")):
                raise self.error(
                    row, f"{column} has no unit, though other rows give {other}. Give this one its unit too."
                )
            values[row] = 0.0 if is_bare else self.quantity(row, cells[row], column, kind, self.units.get(column, ""))
        return values

    def quantity(self, row: int, cell: Cell, name: str, kind: str, unit: str) -> float:
        """One cell, in the unit that it or its row names, or else in `unit`."""
        own, place = self._own_unit(row, cell, kind), f"{self.name}, row {self.lines[row]}, {name}"
        if own and unit and kind and as_kind(own, kind) != as_kind(unit, kind) and as_kind(own, kind):
            raise self.error(row, f"{name} is given in both {unit} and {own}. Keep one.")
        return self._number(row, cell, name) * self._size(name, kind, own or unit, place)

    def units_read(self, name: str) -> str:
        return unit_words(self._read_in.get(name, ()))

    def units_beside(self, row: int) -> list[str]:
        return [_unit_in(column[row]) for column in self._unit_columns if column[row] not in ("", *_DASHES)]

    def unit_of(self, column: str) -> str:
        """The one that its header, its title or the file gives."""
        kind = self.columns[column].kind or ""
        return self.units.get(column) or self.resolver.stated(kind, self.name, self._declared)

    def drop_totals(self, labels: Container[str]) -> None:
        """Rows with "Total" in place of a node, unless a node has that label."""
        alike = {cell for cell in set(self.cells.get("node", ())) if TOTALS & set(words_of(cell)[:1])}
        if totals := {cell for cell in alike if text_of(cell).casefold() not in labels}:
            kept = [cell not in totals for cell in self.cells["node"]]
            for line in set(self.lines) - set(compress(self.lines, kept)):
                self.account.remark(self.name, f"row {line}", _TOTALS)
            self.lines = list(compress(self.lines, kept))
            self.cells = {name: tuple(compress(cells, kept)) for name, cells in self.cells.items()}
            self._unit_columns = [tuple(compress(cells, kept)) for cells in self._unit_columns]

    def require_alike(self, columns: list[str]) -> None:
        """Beside x in mm, a bare y is not meant to be in metres. But nothing says so."""
        used = [column for column in columns if self.uses(column)]
        given = {self.units[c] for c in used if self.units.get(c)}
        bare = [c for c in used if not self.units.get(c) and any(cell not in ("", "0", 0.0) for cell in self.cells[c])]
        kind = self.columns[columns[0]].kind or ""
        if bare and not self._unit_columns and any((unit := as_kind(text, kind)) and unit.size != 1 for text in given):
            raise InputError(
                f"{self.name}: {bare[0]} names no unit, though a column beside it is in {min(given)}. "
                f"Name its unit too."
            )

    def _size(self, name: str, kind: str, unit: str, place: str) -> float:
        if not kind and unit:
            raise InputError(f"{place}: {name} is a plain number, but is given in {unit!r}. Remove that.")
        if not kind:
            return 1.0
        quantity = {"length": "coordinates", "force": "forces"}.get(kind, name) if self.kind != "settings" else name
        found = self.resolver.unit(
            kind, quantity, place if "row" in place else f"{place}, {quantity}", unit, self._declared
        )
        self._read_in.setdefault(name, {})[found.symbol] = None
        return found.size

    def _part(self, place: int) -> str:
        header = text_of(self.header[place]) if place < len(self.header) else ""
        is_telling = header and self.header.index(self.header[place]) == place
        return f"column {header}" if is_telling else f"column number {place + 1}"

    def _own_unit(self, row: int, cell: Cell, kind: str) -> str:
        if isinstance(cell, str) and (unit := split_quantity(cell)[1]):
            return unit
        beside = self.units_beside(row)
        kinds = [kind] if self.kind == "settings" else [self.columns[name].kind for name in self.cells]
        # A unit that suits no column of the row is offered all the same, and so refused.
        suiting = [u for u in beside if (kind and as_kind(u, kind)) or not any(k and as_kind(u, k) for k in kinds)]
        return suiting[0] if suiting and (kind or self.kind == "settings") else ""

    def _plain_numbers(self, cells: tuple[Cell, ...] | list[str]) -> Floats | None:
        """The usual case, quickly: no units, no commas, and no point that could part thousands."""
        texts = "\n".join(cell for cell in cells if isinstance(cell, str))
        if (
            "_" not in texts
            and not re.search(r"(?m)^0\d\d$", texts)
            and ("." not in texts or self._decimal_mark == ".")
        ):
            with suppress(ValueError):
                if np.isfinite(values := np.array(list(map(float, cells)))).all():
                    return values
        return None

    @property
    def _decimal_mark(self) -> str | None:
        """What 1,234 and 1.234 mean: by this table's other numbers, or else by the other tables'."""
        marks = self.marks or self.marks_elsewhere or (set() if self.delimiter == ";" else {"."})
        return next(iter(marks)) if len(marks) == 1 else None

    def _number(self, row: int, cell: Cell, name: str) -> float:
        if cell == "":
            raise self.error(row, f"{name} is empty. Give a number; write 0 for none.")
        text = split_quantity(cell)[0] if isinstance(cell, str) else ""
        if self.delimiter == "," and re.fullmatch(r"0\d\d", text):
            raise self.error(row, f"{name} is {cell!r}, as if a comma had split a number. Write it without that comma.")
        values = readings(text) if isinstance(cell, str) else {".": cell}
        if len(set(values.values())) > 1:
            mark, has_comma = self._decimal_mark, "," in text
            # Other tables cannot show that 3.000 is three thousand, and nothing at all cannot show what a comma is.
            unproven = (mark == "," and not has_comma) or (
                has_comma and not self.marks_elsewhere and self.delimiter != ","
            )
            if mark is None or (unproven and not self.marks):
                raise self.error(
                    row,
                    f"{name} is {cell!r}, which may mean {' or '.join(f'{v:g}' for v in values.values())}. "
                    "Write it without a thousands separator, or with a fourth decimal.",
                )
            values = {".": values[mark]}
        if not math.isfinite(value := next(iter(values.values()), math.nan)):
            uncalculated = (
                " Open the workbook in a spreadsheet program and save it, so that it is calculated."
                if text.startswith("=")
                else ""
            )
            raise self.error(row, f"{name} is {cell!r}. Give a finite number, with a known unit or none.{uncalculated}")
        return value

    def _place_columns(self) -> tuple[dict[str, int], dict[str, str]]:
        places: dict[str, int] = {}
        units: dict[str, str] = {}
        for place, (column, unit) in enumerate(self._named_columns()):
            cell = self.header[place]
            if column and self.columns[column].kind in ("force", "length") and _has_a_sign(text_of(cell)):
                raise InputError(
                    f"{self.name}: the header {cell!r} has a sign or an arrow, which is not read. {SIGN_REMEDY} "
                    f'To turn these numbers round, give --as "{cell}=-{column}".'
                )
            if column in places and column in (
                "id",
                "node",
                "name",
                "section",
            ):  # a number and a name: the first is the key
                continue
            if column in places:
                raise InputError(
                    f"{self.name} has two columns for {column}: {self.header[places[column]]!r} and {cell!r}. Keep one."
                )
            if column:
                places[column] = place
                units |= {column: unit} if self.columns[column].kind is not None else {}
        return places, units

    def _named_columns(self) -> list[tuple[str | None, str]]:
        """With their units. Where a name is in doubt, the rest of the header decides."""
        found = [named(cell, NAMES[self.kind]) for cell in self.header]
        names = [name for name, _ in found]
        is_by_case = self.kind == "combinations" and not {"case", "factor"} <= set(names)
        for place, (cell, (name, unit)) in enumerate(zip(self.header, found, strict=True)):
            is_repeated = name in names[:place]
            if self.kind == "bars" and key_of(re.sub(r"[(\[].*", "", text_of(cell))) == "i":
                if unit or is_repeated or (cell == "I" and "from" in names[place + 1 :]):  # or else the first end
                    found[place] = "inertia", unit
            elif (
                is_by_case and (name not in ("name", "use") or is_repeated) and cell != "" and not is_remark_name(cell)
            ):
                found[place] = (key := FACTOR_ON + label_of(cell)), ""
                self.columns[key] = Column(key, "")
        return found

    def _read_margin(self, row: Row) -> None:
        """A row above the header or among the data, which may give units, but no values."""
        line, cells = row
        filled = [cell for cell in cells if cell != ""]
        is_list = key_of(filled[0]) in ("unit", "units") and (len(filled) == 2 or text_of(filled[0]).endswith(":"))
        if not is_list and self._take_units(cells):
            self.account.used(self.name, f"row {line}", "units")
            return
        has_numbers = any(map(is_number, filled))
        if has_numbers and not is_remark_name(filled[0]):
            raise InputError(
                f"{self.name}, row {line} has {listing(list(map(text_of, filled)))} outside the table. "
                "Move it to the table that it belongs to. If it is a remark, start it with # and a space, or give "
                f'--as "{self.name}:row {line}=note".'
            )
        why = MARKED if is_marked(filled[0]) else "it is a title or a note"
        self.account.remark(self.name, f"row {line}", why, aloud=has_numbers and line > self._header_line > 0)
        text = " ".join(map(text_of, filled))
        self._note(f"{self.name}, row {line}", text)
        if re.search(r"(?i)\bunits\b|\ball (dimensions|values)\b", text):
            self.resolver.mention(text)
        else:
            self._declared += mentioned_units(text)

    def _note(self, place: str, text: str) -> None:
        refuse_other_signs(place, text, heads_loads=self.kind == "loads")
        self.resolver.remarks.append((place, text))

    def _take_units(self, cells: list[Cell]) -> bool:
        """If the row has a unit under columns of numbers, and nothing else."""
        numeric = {self.places[name]: name for name in self.units if name != "value"}
        given = {
            at: cell
            for at, cell in enumerate(cells)
            if cell not in ("", *_DASHES) and key_of(cell) not in ("unit", "units")
        }
        beyond = given.keys() - numeric.keys()
        if (
            beyond == given.keys()
            or beyond & set(self.places.values())
            or not all(is_unit(text_of(c)) for c in given.values())
        ):
            return False
        for name, unit in ((numeric[at], text_of(cell)) for at, cell in given.items() if at in numeric):
            if self.units[name] not in ("", unit):
                raise InputError(f"{self.name}: {name} is given in both {self.units[name]} and {unit}. Keep one.")
            self.units[name] = unit
        return True

    def _data(self, rows: list[Row]) -> Iterator[Row]:
        """Without a row of units, remarks, totals and repeats of the header."""
        rows = rows[1:] if rows and self._take_units(rows[0][1]) else rows
        if rows and (unknown := self._unknown_units(rows[0][1])):
            raise InputError(
                f"{self.name}, row {rows[0][0]} looks like a row of units, but has {listing(unknown)}. "
                "Keep only a unit such as mm or kN under each column of numbers, with no sign or scale."
            )
        keys = [self.places[name] for group in NEEDED[self.kind] for name in group if name in self.places]
        keys = keys[:1] if self.kind in ("loads", "supports") else keys
        started, parted_at = False, None
        for line, cells in rows:
            if "" in cells or len(cells) < len(self.header) or str(cells[0]).startswith("# "):
                filled = [cell for cell in cells if cell != ""]
                lacks_key = any(at >= len(cells) or cells[at] == "" for at in keys)
                if lacks_key and TOTALS & set(words_of(filled[0])[:1]):
                    self.account.remark(self.name, f"row {line}", _TOTALS)
                    continue
                if is_comment(cells) or (len(filled) == 1 and is_prose(filled[0]) and self.kind != "settings"):
                    self._read_margin((line, cells))
                    is_a_heading = not any(map(is_number, filled))  # and not a row that is switched off
                    parted_at = line if started and is_a_heading else parted_at
                    continue
            if cells == self.header:
                parted_at = line if started else None
                continue
            if parted_at and self.kind == "loads" and not self._names_its_case(cells):
                raise InputError(
                    f"{self.name}, row {parted_at} starts another block of loads, but nothing says whether they act "
                    "together with those above. Use one block, with a column case."
                )
            started, parted_at = True, None
            yield line, cells

    def _unknown_units(self, cells: list[Cell]) -> list[str]:
        """Of a row with a blank first cell, no number, and words under several columns."""
        filled = [text_of(cell) for cell in cells if cell not in ("", *_DASHES)]
        is_like = cells[0] == "" != self.header[0] and len(filled) > 1 and not any(map(is_number, filled))
        under = any(cells[at] != "" for at in map(self.places.__getitem__, self.units) if at < len(cells))
        return (
            [repr(text) for text in filled if not is_unit(text)]
            if is_like and under and self.kind != "settings"
            else []
        )

    def _without_dittos(self, column: str) -> tuple[Cell, ...]:
        cells = list(self.cells[column])
        dittos = set(filter(_is_ditto, set(cells)))
        for row in (row for row, cell in enumerate(cells) if cell in dittos):
            if row:
                cells[row] = cells[row - 1]
            elif not key_of(cells[row]):
                raise self.error(row, f"{column} is a ditto mark, with nothing above it. Write it out.")
        return tuple(cells)

    def _names_its_case(self, cells: list[Cell]) -> bool:
        return self.places.get("case", len(cells)) < len(cells) and cells[self.places["case"]] != ""

    def _holds_units(self, place: int, cells: tuple[Cell, ...]) -> bool:
        """By its header, or else by standing just after the values of the settings."""
        header = self.header[place] if place < len(self.header) else ""
        if self.kind == "settings" and header == "" and place == self.places["value"] + 1:
            return any(cells) and all(
                cell in ("", *_DASHES) or is_unit(_unit_in(cell)) or cell in _DEGREES for cell in cells
            )
        return place not in self.places.values() and not {"unit", "units", "uom"}.isdisjoint(words_of(header))

    def _account_for_columns(self, columns: list[tuple[Cell, ...]]) -> None:
        header, numeric = [*self.header, *[""] * len(columns)], {self.places[name] for name in self.units}
        others = {key_of(re.sub(r"[(\[].*", "", text_of(cell))) for cell in self.header}
        for place, cells in enumerate(columns):
            if self.delimiter == "," and place - 1 in numeric and place not in numeric:
                self._refuse_split_numbers(columns[place - 1], cells, header[place])
            if place in self.places.values() or cells.count("") == len(cells):
                continue
            if self._holds_units(place, cells):
                self.account.used(self.name, self._part(place), "units")
            else:
                filled = [(line, cell) for line, cell in zip(self.lines, cells, strict=True) if cell != ""]
                is_ours = "maxforce" in others  # whose warnings may speak of signs
                for cell, line in {cell: line for line, cell in filled[:1000] if not is_ours}.items():
                    refuse_other_signs(f"{self.name}, row {line}", text_of(cell))
                why = why_a_remark(self.name, self.kind, header[place], filled, others)
                self.account.remark(self.name, self._part(place), why.words, aloud=why.aloud)
                if not is_remark_name(header[place]):
                    self.unread |= {cell: line for line, cell in reversed(filled)}
                if self.kind == "settings" or is_remark_name(header[place]):
                    self._refuse_units_in_remarks(filled)

    def _refuse_split_numbers(self, before: tuple[Cell, ...], cells: tuple[Cell, ...], header: Cell) -> None:
        """As when -40,000 has run over into the next column."""
        digits = r"\d+" if is_remark_name(header) else r"\d{3}"
        if is_remark_name(header) or named(header, NAMES[self.kind])[0] in ("case", "axis"):
            for row, (first, second) in enumerate(zip(before, cells, strict=True)):
                if re.fullmatch(digits, str(second)) and re.fullmatch(r"[+-]?[1-9]\d{0,2}|-?0(?=,)", str(first)):
                    raise self.error(
                        row,
                        f"{first},{second} may be one number that its comma has split. If so, write it without a "
                        f"thousands separator. If not, put a letter in front of {second}.",
                    )

    def _refuse_units_in_remarks(self, cells: list[tuple[int, Cell]]) -> None:
        """A remark such as "in kN" is no longer a remark if nothing else gives a unit."""
        if any(self.units.values()) or self._unit_columns:
            return
        for line, cell in cells[:1000]:
            if others := sorted(set(mentioned_units(text_of(cell))) - {"m", "N", "Pa"}):
                unit = others[0]
                raise InputError(
                    f"{self.name}, row {line}: a remark names the unit {unit}. "
                    f"Put it in a column unit, or in the header."
                )


def _has_a_sign(header: str) -> bool:
    """Such as "Fy ↓" or "-Fy". Any symbol counts, but for those that point along the axes."""
    name = re.sub(r"[(\[{].*", "", header).strip()
    return bool(re.search(r"[^\w\s.,:;'’/*#↑→+-]|^-|-$", name)) or "↓" in header


def _is_ditto(cell: Cell) -> bool:
    marks = set(text_of(cell)) - set("-– ")
    return "".join(words_of(cell)) in DITTOS or (bool(marks) and marks <= set(DITTO_MARKS))


def _unit_in(cell: Cell) -> str:
    """From "GPa" or "GPa (steel)"."""
    text = text_of(cell)
    return text if is_unit(text) else re.sub(r"(?<=\S)\s+\(.*\)$", "", text)


def _require_header(sheet: Sheet, kind: str) -> int:
    if (start := find_header(sheet, kind)) is not None:
        return start
    if kind == "nodes" and (start := find_header(sheet, "domain")) is not None:
        has_no_ids = named(sheet.rows[start][1][0], NAMES[kind])[0] == "x"
        if has_no_ids:  # then they are numbered in their order
            return start
    nearest = max(
        (cells for _, cells in sheet.rows[:HEADER_WITHIN]), key=lambda cells: header_fit(cells, kind), default=[]
    )
    needed = ", ".join(group[0] for group in NEEDED[kind])
    found = listing([repr(cell) for cell in nearest if cell != ""]) or "nothing"
    raise InputError(
        f"{sheet.name} has no header with the columns {needed}; the nearest "
        f"row has {found}. Name the columns so, in one row above the data. Or name them all, in their order: "
        f'--as "{sheet.title}={needed}, …".'
    )
