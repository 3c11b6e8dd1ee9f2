"""The sheets of an .xlsx, .ods or .xls workbook. Calamine reads the values, and `cell_marks` what it passes over."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from python_calamine import CalamineWorkbook

from ..errors import InputError, warn
from .cell_marks import HIDDEN, STRUCK, Marks, comments_with_numbers, format_mark, require_plain_ods, xlsx_marks
from .tables import RESULT_SHEETS, Cell, Row, Sheet, filled_rows
from .text import require_small_file

Span = tuple[tuple[int, int], tuple[int, int]]


def read_workbook(name: str, data: bytes) -> list[Sheet]:
    try:
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            return list(_old_sheets(name, data))
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_small_file(name, sum(member.file_size for member in archive.infolist()))
            if "content.xml" in archive.namelist():
                require_plain_ods(name, archive)
                marks: dict[str, Marks] = {}
            else:
                marks = xlsx_marks(name, archive)
                for cell, words in comments_with_numbers(archive):
                    warn(f"{name}: the comment {words!r} on a cell {cell} is NOT APPLIED.")
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
        for title in book.sheet_names:
            sheet = book.get_sheet_by_name(title)
            is_report = title in RESULT_SHEETS[2:] and set(RESULT_SHEETS[:3]) <= set(book.sheet_names)
            rows = [] if sheet.start is None else sheet.to_python(skip_empty_area=False, nrows=2 if is_report else None)
            sheets.append(_sheet(name, title, rows, marks.get(title, Marks({}, {})), sheet.merged_cell_ranges or []))
        return sheets
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip and XML readers
        raise InputError(
            f"{name} is not a readable workbook ({error}). Open it in a spreadsheet program, "
            "and save it again as .xlsx without a password."
        ) from None


def _sheet(book: str, title: str, rows: list[list[Any]], marks: Marks, merged: list[Span]) -> Sheet:
    """A cell that is merged downwards counts in each of its rows. A number may not span columns that are in use."""
    name = f"{book}, sheet {title}"
    for (row, column), mark in marks.cells.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        value = rows[row][column]
        if "{}" not in mark or isinstance(value, int | float):
            rows[row][column] = mark.replace("{}", _beyond_doubt(value)) if "{}" in mark else mark
    for (top, left), (bottom, right) in merged:
        if top < len(rows) and left < len(rows[top]) and isinstance(rows[top][left], int | float):
            for column in range(left + 1, min(right + 1, len(rows[top]))):
                if any(column < len(cells) and cells[column] != "" for cells in rows[:top]):
                    rows[top][column] = f"merged with the {rows[top][left]:g} beside it"
        for cells in rows[top + 1 : bottom + 1]:
            if left < len(cells):
                cells[left] = rows[top][left]
    return Sheet(name, title, filled_rows(name, _numbered(rows)), set_aside=marks.rows)


def _beyond_doubt(value: float) -> str:
    """In a form whose point cannot be taken to part thousands."""
    return f"{value:.0f}" if float(value).is_integer() else f"{value:.17e}"


def _numbered(rows: list[list[Any]]) -> Iterator[Row]:
    for line, cells in enumerate(rows, start=1):
        if cells.count("") < len(cells):
            yield line, [cell if type(cell) in (str, float) else _cell(cell) for cell in cells]


def _cell(value: Any) -> Cell:
    return float(value) if type(value) is int else str(value)


def _old_sheets(name: str, data: bytes) -> Iterator[Sheet]:
    """Unlike Calamine, xlrd gives the errors and the formats of an .xls."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    units = [format_mark(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    struck = [book.font_list[style.font_index].struck_out for style in book.xf_list]
    for sheet in book.sheets():
        marks = Marks({}, {row + 1: HIDDEN for row, info in sheet.rowinfo_map.items() if info.hidden})
        for row, column, cell in ((r, c, cell) for r in range(sheet.nrows) for c, cell in enumerate(sheet.row(r))):
            if cell.value != "" and struck[cell.xf_index]:
                marks.rows[row + 1] = STRUCK
            if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_DATE):
                marks.cells[row, column] = (
                    "a date" if cell.ctype == xlrd.XL_CELL_DATE else xlrd.error_text_from_code[cell.value]
                )
            elif cell.ctype == xlrd.XL_CELL_NUMBER and (mark := units[cell.xf_index]):
                marks.cells[row, column] = mark
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
        yield _sheet(name, sheet.name, [sheet.row_values(row) for row in range(sheet.nrows)], marks, merged)
