"""One table of a user's, from a CSV file or a sheet: finding its header, and reading its cells."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError, listing, warn
from ..truss import refuse_out_of_scope
from .numbers import decimal_marks, readings

Cell = str | float
Rows = list[tuple[int, list[Cell]]]  # each with its number in the file


class Columns(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()


TABLES = {
    "nodes": Columns(("id", "x", "y"), ("z",)),
    "bars": Columns(("from", "to"), ("area", "youngs_modulus", "density")),
    "supports": Columns(("node", "fixed"), ("nx", "ny", "nz")),
    "loads": Columns(("node", "fx", "fy"), ("fz", "case", "axis", "acts")),
    "settings": Columns(("name", "value")),
    "sections": Columns(("name",), ("area", "inertia", "diameter", "wall")),
    "domain": Columns(("x", "y"), ("hole",)),
}
_NUMERIC = {
    "x",
    "y",
    "z",
    "area",
    "youngs_modulus",
    "density",
    "inertia",
    "diameter",
    "wall",
    "nx",
    "ny",
    "nz",
    "fx",
    "fy",
    "fz",
    "value",
}
_UNIT = re.compile(
    r"(?P<name>.+?)(?:_?[(\[{].*|(?:_?[/,]_?|_in_|_)"
    r"(?:[µmcdk]?m|in|inch|inches|ft|[kmg]?n|[kmg]?pa|lbf?|kips?|[pk]si|t|kgf?)(?:/[a-z]+)?\^?[23²³]?)"
)
NO_UNITS = "Units are not converted: put all values in one consistent set, such as m, N and Pa, and remove the unit."
HEADER_WITHIN = 50  # rows of title and notes above the header


def key_of(cell: Cell) -> str:
    """A name without its letter case, spacing and apostrophes: "Young's Modulus" is youngs_modulus."""
    return re.sub(r"[\s_-]+", "_", re.sub("['’\u200b\ufeff]", "", str(cell)).strip().casefold())


def without_unit(key: str) -> str:
    match = _UNIT.fullmatch(key)
    return match["name"] if match else key


def header_match(cells: Sequence[Cell], columns: Columns) -> int:
    """How many of the required columns a row names."""
    return len({without_unit(key_of(cell)) for cell in cells} & set(columns.required))


class Row(NamedTuple):
    table: "Table"
    line: int
    cells: dict[str, Cell]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.table.name}, row {self.line}: {message}")

    def has(self, column: str) -> bool:
        return self.cells.get(column, "") != ""

    def text(self, column: str) -> str:
        if not self.has(column):
            raise self.error(f"{column} is empty. Fill it in, or remove the row.")
        cell = self.cells[column]
        return cell if isinstance(cell, str) else f"{cell:.15g}"

    def label(self, column: str) -> str:
        """Text, with a spreadsheet's 3.0 taken as 3."""
        return re.sub(r"^(-?[0-9]+)[.,]0+$", r"\1", self.text(column))

    def number(self, column: str, name: str | None = None) -> float:
        cell, name = self.cells.get(column, ""), name or column
        if cell == "":
            raise self.error(f"{name} is empty. Give a number; write 0 for none.")
        values = readings(cell) if isinstance(cell, str) else {".": cell}
        if len(set(values.values())) > 1:
            if self.table.decimal_mark is None:
                raise self.error(
                    f"{name} is {cell!r}, which may mean {' or '.join(f'{v:g}' for v in values.values())}. "
                    "Write it without a thousands separator, or with a fourth decimal."
                )
            values = {".": values[self.table.decimal_mark]}
        value = next(iter(values.values()), math.nan)
        if not math.isfinite(value):
            raise self.error(f"{name} is {cell!r}. Give a finite number, without a unit.")
        return value


class Table:
    """The rows under the header. `delimiter` is empty for a sheet."""

    def __init__(self, name: str, rows: Rows, columns: Columns, delimiter: str = "") -> None:
        self.name, self.delimiter = name, delimiter
        rows = [(line, [c.strip().strip("\u200b") if isinstance(c, str) else c for c in cells]) for line, cells in rows]
        rows = [(line, cells) for line, cells in rows if any(cell != "" for cell in cells)]
        start = self._find_header(rows, columns)
        header = rows[start][1]
        self._refuse_out_of_scope(header, rows[start + 1 :], columns)
        self._places = self._place_columns(header, columns)
        self.rows = [self._row(line, cells, header) for line, cells in rows[start + 1 :] if cells != header]
        numbers = (row.cells.get(column) for row in self.rows for column in _NUMERIC & row.cells.keys())
        self.marks = decimal_marks(cell for cell in numbers if isinstance(cell, str))
        self.decimal_mark: str | None = None
        self.settle_decimal_mark(set())

    def settle_decimal_mark(self, marks_elsewhere: set[str]) -> None:
        """Decide what 1,234 and 1.234 mean: by this table's other numbers, or else by the other tables'."""
        marks = self.marks or marks_elsewhere or (set() if self.delimiter == ";" else {"."})
        self.decimal_mark = next(iter(marks)) if len(marks) == 1 else None
        if not (self.marks or marks_elsewhere) and self.delimiter != ",":
            # With no evidence at all, a lone point is decimal, but a lone comma may be either.
            cells = (cell for row in self.rows for column, cell in row.cells.items() if column in _NUMERIC)
            if any(isinstance(cell, str) and "," in cell for cell in cells):
                self.decimal_mark = None

    def uses(self, column: str) -> bool:
        return any(row.has(column) for row in self.rows)

    def _find_header(self, rows: Rows, columns: Columns) -> int:
        matches = [header_match(cells, columns) for _, cells in rows[:HEADER_WITHIN]]
        if len(columns.required) in matches:
            return matches.index(len(columns.required))
        found = listing([repr(cell) for cell in rows[matches.index(max(matches))][1]]) if rows else "nothing"
        raise InputError(
            f"{self.name} has no header with the columns {', '.join(columns.required)}; the nearest row has {found}. "
            "Name the columns so, in one row above the data."
        )

    def _place_columns(self, header: list[Cell], columns: Columns) -> dict[str, int]:
        known, places, ignored = (*columns.required, *columns.optional), {}, []
        for place, cell in enumerate(header):
            key = key_of(cell)
            if key in ("unit", "units") or (key not in known and without_unit(key) in known):
                raise InputError(f"{self.name}: the header {cell!r} gives a unit. {NO_UNITS}")
            if key in places:
                raise InputError(f"{self.name} has two columns named {key}. Rename or remove one.")
            if key in known:
                places[key] = place
            elif key:
                ignored.append(repr(cell))
        if ignored:
            warn(f"{self.name}: ignored the column {listing(ignored)}. The columns read are {', '.join(known)}.")
        return places

    def _refuse_out_of_scope(self, header: list[Cell], rows: Rows, columns: Columns) -> None:
        """In the columns that are not read, which may ask for it in their header or in a cell."""
        known = (*columns.required, *columns.optional)
        for place in (place for place, name in enumerate(header) if key_of(name) not in known):
            for line, cells in rows:
                if place < len(cells) and key_of(cells[place]) not in ("", "0", "0.0", "no", "false"):
                    refuse_out_of_scope(self.name, str(header[place]), at_support="fixed" in known)
                    refuse_out_of_scope(f"{self.name}, row {line}", str(cells[place]), whole=True)

    def _row(self, line: int, cells: list[Cell], header: list[Cell]) -> Row:
        row = Row(self, line, {key: cells[place] for key, place in self._places.items() if place < len(cells)})
        named = max(place for place, cell in enumerate(header) if cell != "") + 1
        for extra in cells[named:]:
            if extra != "" and (not isinstance(extra, str) or readings(extra) or self._is_unit(extra)):
                raise row.error(
                    f"{extra!r} has no column. If a decimal comma split a number, separate the columns with "
                    "semicolons. If it is a unit, convert and remove it. Otherwise give it a header."
                )
        return row

    @staticmethod
    def _is_unit(text: str) -> bool:
        return without_unit(f"x_{key_of(text)}") == "x"
