"""A CSV file or a worksheet as rows of cells, and the names in its header."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...errors import InputError, TooLargeError
from ...limits import MAX_BARS
from ...units import is_unit
from .vocabulary import BY_NAME_ALONE, COLUMNS, NEEDED, key_of, lookup

Cell = str | float
Row = tuple[int, list[Cell]]  # with its number in the file

HEADER_WITHIN = 50  # rows of title and notes above the header
NAMES = {table: lookup(columns) for table, columns in COLUMNS.items()}


class Sheet(NamedTuple):
    name: str  # for messages
    title: str
    rows: list[Row]  # those that hold anything
    delimiter: str = ""  # of a CSV file
    set_aside: Mapping[int, str] = {}  # how a row, by its number, is marked as if it did not count


def filled_rows(name: str, rows: Iterable[Row]) -> list[Row]:
    """Trimmed, and refused as soon as they are too many."""
    kept: list[Row] = []
    for line, cells in rows:
        if cells.count("") < len(cells):
            cells = [cell.strip().strip("\u200b") if isinstance(cell, str) else cell for cell in cells]
            if cells.count("") < len(cells):
                kept.append((line, cells))
        if len(kept) > MAX_BARS + HEADER_WITHIN:
            raise TooLargeError(f"{name} has more than {MAX_BARS:,} rows, and the limit is {MAX_BARS:,}. Use fewer.")
    return kept


def named(cell: Cell, names: Mapping[str, str]) -> tuple[str | None, str]:
    """The column that a header names, and whatever stands in the place of its unit."""
    text = str(cell).strip()
    if not isinstance(cell, str) or len(text) > 80:
        return None, ""
    if (match := re.fullmatch(r"(.+?)[\s_]*[(\[{](.*?)[)\]}]?", text)) and (column := named(match[1], names)[0]):
        return column, "" if match[2].strip() in ("", "-") or names.get(key_of(match[2])) == column else match[2]
    splits = [(text[: gap.start()], text[gap.end() :]) for gap in re.finditer(r"[\s_]+in[\s_]+|[\s_,/]+", text)]
    if key_of(text) in names:
        return names[key_of(text)], ""
    return next(
        ((names[key_of(name)], unit) for name, unit in splits if key_of(name) in names and is_unit(unit)), (None, "")
    )


def header_fit(cells: Sequence[Cell], table: str) -> float:
    """The part of a table's needed columns that a row names."""
    found = {named(cell, NAMES[table])[0] for cell in cells[:200]}
    return sum(not found.isdisjoint(group) for group in NEEDED[table]) / len(NEEDED[table])


def find_header(sheet: Sheet, table: str) -> int | None:
    return next((at for at, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN]) if header_fit(cells, table) == 1), None)


def refuse_stacked_tables(sheet: Sheet) -> None:
    """To explain a failure only, since labels such as X and Y can look like a header."""
    wordy = [row for row in sheet.rows[:2000] if not any(re.match(r"-?\d", text_of(cell)) for cell in row[1])]
    headers = [
        (line, fitting)
        for line, cells in wordy[:200]
        if any(len(text_of(cell)) > 2 for cell in cells) or cells[1:3] in (["x", "y"], ["X", "Y"])
        if (fitting := {table for table in NEEDED if header_fit(cells, table) == 1} - BY_NAME_ALONE - {"sections"})
    ]
    if others := [line for line, fitting in headers if fitting != headers[0][1]]:
        line = others[0]
        raise InputError(f"{sheet.name}, row {line} starts another table. Give each table its own sheet or file.")


def is_comment(cells: Sequence[Cell]) -> bool:
    """Whether a row starts with # and a space. "#1" may be a label."""
    first = next((cell for cell in cells if cell != ""), "")
    return isinstance(first, str) and first.startswith("# ")


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def label_of(cell: Cell) -> str:
    """Text, with a spreadsheet's 3.0 taken as 3."""
    return re.sub(r"^(-?[0-9]+)[.,]0+$", r"\1", text_of(cell))
