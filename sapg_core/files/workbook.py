"""Writing tables as the sheets of an .xlsx workbook."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ..drawing import printable


def workbook_bytes(sheets: Mapping[str, Iterable[Sequence[object]]], keywords: str | None = None) -> bytes:
    """Each sheet's first row is its header."""
    book = openpyxl.Workbook(write_only=True)
    book.properties.keywords = keywords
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
