"""Tables as the sheets of an .xlsx workbook."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ..drawing import printable
from ..errors import InputError
from .table import TABLES, Cell, Rows, key_of
from .text import require_small_file

_MOST_COLUMNS = 200


def read_sheets(name: str, data: bytes) -> dict[str, Rows]:
    """The rows of each sheet, by its title. Sheets that are not ours are listed, but left unread."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_small_file(name, sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that play no part here
            sheets = _rows(data, computed=False)
            if any(str(cell).startswith("=") for rows in sheets.values() for _, cells in rows for cell in cells):
                sheets = {
                    title: _with_values(sheets[title], rows) for title, rows in _rows(data, computed=True).items()
                }
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip and XML readers
        raise InputError(
            f"{name} is not a readable .xlsx workbook ({error}). Open it in a spreadsheet program, "
            "and save it again as .xlsx without a password."
        ) from None
    return sheets


def _rows(data: bytes, *, computed: bool) -> dict[str, Rows]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
    sheets: dict[str, Rows] = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs store wrong ones
        rows = enumerate(sheet.iter_rows(values_only=True) if key_of(sheet.title) in TABLES else [], start=1)
        sheets[sheet.title] = [(line, list(map(_cell, row[:_MOST_COLUMNS]))) for line, row in rows if row]
    return sheets


def _with_values(formulas: Rows, values: Rows) -> Rows:
    """A formula that was never calculated stays as its text, so that it is reported and not taken as empty."""
    return [
        (line, [written if value == "" else value for written, value in zip(*pair, strict=True)])
        for (line, _), *pair in zip(values, (row for _, row in formulas), (row for _, row in values), strict=True)
    ]


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value)


def workbook_bytes(sheets: Mapping[str, Iterable[Sequence[object]]]) -> bytes:
    """Each sheet's first row is its header."""
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column in range(1, 13):
            sheet.column_dimensions[get_column_letter(column)].width = 16
        for index, row in enumerate(rows):
            sheet.append([_written(sheet, value, bold=index == 0) for value in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _written(sheet: Any, value: object, *, bold: bool) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, printable(value))
    cell.data_type = "s"  # or a label that starts with = would be a formula
    if bold:
        cell.font = Font(bold=True)
    return cell
