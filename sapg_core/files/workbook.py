"""Writing tables as the sheets of an .xlsx workbook."""

import io
import math
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from ..drawing import printable

_MOST_ROUNDED = 5000  # rows: a format for each cell is slow to write


def workbook_bytes(
    sheets: Mapping[str, Iterable[Sequence[object]]], keywords: str | None = None, rounded: Container[str] = ()
) -> bytes:
    """Each sheet's first row is its header. The sheets in `rounded` show four digits, and hold them all."""
    book = openpyxl.Workbook(write_only=True)
    book.properties.keywords = keywords
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column in range(1, 13):
            sheet.column_dimensions[get_column_letter(column)].width = 16
        for index, row in enumerate(rows):
            sheet.append(
                [
                    _written(sheet, value, bold=index == 0, is_rounded=title in rounded and index <= _MOST_ROUNDED)
                    for value in row
                ]
            )
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _four_digits(exponent: int) -> str:
    if not -4 <= exponent <= 8:
        return "0.000E+00"
    return "#,##0" if exponent >= 3 else "0." + "0" * (3 - exponent)


def _written(sheet: Any, value: object, *, bold: bool, is_rounded: bool) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)
    if is_rounded and isinstance(value, float) and value:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = _four_digits(math.floor(math.log10(abs(value))))
        return cell
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, printable(value))
    cell.data_type = "s"  # or a label that starts with = would be a formula
    if bold:
        cell.font = Font(bold=True)
    return cell
