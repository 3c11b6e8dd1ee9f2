"""The sheets of an .xlsx, .ods or .xls workbook.

Calamine reads the values. It takes an error, or a formula that was never calculated, for an empty cell, and knows
nothing of a unit in a cell's format. Each of those would change the answer, so they are looked for here. So
are rows that are hidden or struck through.
"""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

from defusedxml import ElementTree
from python_calamine import CalamineWorkbook

from ..errors import InputError
from ..limits import MAX_BARS, require_within
from ..units import is_unit
from .tables import RESULT_SHEETS, Cell, Row, Sheet, filled_rows
from .text import require_small_file

Marks = dict[tuple[int, int], str]  # by row and column, from 0: a cell's text, in which {} stands for its value
Aside = dict[int, str]  # as Sheet.set_aside
Span = tuple[tuple[int, int], tuple[int, int]]

_MOST_CELLS = 30_000_000  # in the rectangle that a sheet's values span, which is held whole
_HIDDEN, _STRUCK = "hidden or filtered out", "struck through"
_CELL = rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)(\d+)")'


def read_workbook(name: str, data: bytes) -> list[Sheet]:
    try:
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            return list(_old_sheets(name, data))
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_small_file(name, sum(member.file_size for member in archive.infolist()))
            if "content.xml" in archive.namelist():
                _check_ods(name, archive)
                marks: dict[str, tuple[Marks, Aside]] = {}
            else:
                marks = _xlsx_marks(name, archive)
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), []
        for title in book.sheet_names:
            sheet = book.get_sheet_by_name(title)
            is_report = title in RESULT_SHEETS[2:] and set(RESULT_SHEETS[:3]) <= set(book.sheet_names)
            if sheet.start is not None:
                rows = sheet.to_python(skip_empty_area=False, nrows=2 if is_report else None)
                sheets.append(_sheet(name, title, rows, *marks.get(title, ({}, {})), sheet.merged_cell_ranges or []))
        return sheets
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip and XML readers
        raise InputError(
            f"{name} is not a readable workbook ({error}). Open it in a spreadsheet program, "
            "and save it again as .xlsx without a password."
        ) from None


def _sheet(book: str, title: str, rows: list[list[Any]], marks: Marks, aside: Aside, merged: list[Span]) -> Sheet:
    """A cell that is merged downwards counts in each of its rows. One that is merged across counts once."""
    name = f"{book}, sheet {title}"
    for (row, column), mark in marks.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        value = rows[row][column]
        if "{}" not in mark or isinstance(value, int | float):
            rows[row][column] = mark.replace("{}", f"{value:.17e}") if "{}" in mark else mark
    for (top, left), (bottom, _) in merged:
        for cells in rows[top + 1 : bottom + 1]:
            if left < len(cells):
                cells[left] = rows[top][left]
    return Sheet(name, title, filled_rows(name, _numbered(rows)), set_aside=aside)


def _numbered(rows: list[list[Any]]) -> Iterator[Row]:
    for line, cells in enumerate(rows, start=1):
        if cells.count("") < len(cells):
            yield line, [cell if type(cell) in (str, float) else _cell(cell) for cell in cells]


def _cell(value: Any) -> Cell:
    return float(value) if type(value) is int else str(value)


def _format_mark(code: str) -> str | None:
    """For a number format that shows a unit.

    A trailing comma there divides by a thousand, so the unit is not the value's.
    """
    code = code.split(";")[0]
    literal = "".join(quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', code)).strip()
    if not is_unit(literal):
        return None
    return f"shown in thousands, as {literal}" if re.search(r"[0#],+(?![0#])", code) else f"{{}} {literal}"


def _xlsx_marks(name: str, archive: zipfile.ZipFile) -> dict[str, tuple[Marks, Aside]]:
    def elements(path: str, tag: str) -> list[Any]:
        return ElementTree.fromstring(archive.read(path)).findall(tag) if path in archive.namelist() else []

    codes = {entry.get("numFmtId"): entry.get("formatCode") for entry in elements("xl/styles.xml", "{*}numFmts/*")}
    styles = (_format_mark(codes.get(style.get("numFmtId"), "")) for style in elements("xl/styles.xml", "{*}cellXfs/*"))
    unit_styles = {str(index).encode(): mark for index, mark in enumerate(styles) if mark}
    struck_fonts = {
        str(index)
        for index, font in enumerate(elements("xl/styles.xml", "{*}fonts/*"))
        if any(strike.get("val") not in ("0", "false") for strike in font.findall("{*}strike"))
    }
    cell_styles = enumerate(elements("xl/styles.xml", "{*}cellXfs/*"))
    struck = [str(index).encode() for index, style in cell_styles if style.get("fontId") in struck_fonts]
    targets = {link.get("Id"): link.get("Target") for link in elements("xl/_rels/workbook.xml.rels", "*")}
    marks = {}
    for sheet in elements("xl/workbook.xml", "{*}sheets/*"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        xml = archive.read(posixpath.normpath(posixpath.join("xl", targets[link])).lstrip("/"))
        _require_small_sheet(f"{name}, sheet {sheet.get('name')}", xml)
        marks[sheet.get("name")] = dict(_marked_cells(xml, unit_styles)), _rows_set_aside(xml, struck)
    return marks


def _require_small_sheet(name: str, xml: bytes) -> None:
    require_within(xml.count(b"</c></row>"), MAX_BARS + 1000, f"rows in {name}", "Use fewer.")
    wide = set(re.findall(rb'c r="([A-Z]{2,3})\d+"[^>]*[^/]>', xml))
    if wide and (last := re.match(rb'c r="[A-Z]+(\d+)', xml[xml.rfind(b'c r="', 0, xml.rfind(b"c>")) :])):
        cells = (max(map(_column, wide)) + 1) * int(last[1])
        require_within(
            cells, _MOST_CELLS, f"cells between the corners of {name}", "Delete what lies far from the table."
        )


def _marked_cells(xml: bytes, unit_styles: Mapping[bytes, str]) -> Iterator[tuple[tuple[int, int], str]]:
    for style, mark in unit_styles.items():
        for column, row in re.findall(
            _CELL + rb'[^>]*\bs="' + style + rb'"(?![^>]*/>)(?![^>]*\bt="(?:s|str|inlineStr)")', xml
        ):
            yield (int(row) - 1, _column(column)), mark
    if b't="e"' in xml:
        for column, row, error in re.findall(_CELL + rb'[^>]*\bt="e"[^>]*[^/]?>.*?v>([^<]*)<', xml):
            yield (int(row) - 1, _column(column)), error.decode() or "#ERROR"
    if re.search(rb"[<:]f[ >]", xml):
        formula = rb'(?![^>]*\bt="str")[^>]*>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>([^<]*)</(?:\w+:)?f>)\s*'
        no_value = rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>"
        for column, row, text in re.findall(_CELL + formula + no_value, xml):
            yield (int(row) - 1, _column(column)), "=" + html.unescape(text.decode()).replace("{}", "")


def _rows_set_aside(xml: bytes, struck_styles: list[bytes]) -> Aside:
    """A sheet with neither costs only a search for a word."""
    aside: Aside = {}
    if b'hidden="1"' in xml or b'hidden="true"' in xml:
        hidden = re.findall(rb'<(?:\w+:)?row (?=[^>]*\bhidden="[1t])[^>]*?\br="(\d+)"', xml)
        aside |= dict.fromkeys(map(int, hidden), _HIDDEN)
    if used := b"|".join(style for style in struck_styles if b' s="' + style + b'"' in xml):
        cells = re.findall(_CELL + rb'[^>]*\bs="(?:' + used + rb')"(?![^>]*/>)', xml)
        aside |= {int(row): _STRUCK for _, row in cells}
    return aside


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _check_ods(name: str, archive: zipfile.ZipFile) -> None:
    """What Calamine would pass over in an .ods. It reads the same in an .xlsx."""
    content = archive.read("content.xml")
    styles = content + (archive.read("styles.xml") if "styles.xml" in archive.namelist() else b"")
    shown = re.findall(rb"<number:number-style(?:(?!</number:number-style>).)*?<number:text>([^<]*)<", styles, re.S)
    cells = set(re.findall(rb"<table:table-cell\b[^>]*(?:formula|spanned|\"error\")[^>]*>", content))
    faults = {
        "a unit in a cell's format": any(is_unit(text.decode()) for text in shown),
        "a hidden row": bool(re.search(rb'<table:table-row [^>]*visibility="(?:collapse|filter)"', content)),
        "text that is struck through": bool(re.search(rb'text-line-through-style="(?!none)', content)),
        "an error": any(b'"error"' in cell for cell in cells),
        "a formula that was never calculated": any(
            b"formula" in cell and b"value" not in cell and cell.endswith(b"/>") for cell in cells
        ),
        "a number in merged cells": any(
            re.search(rb'rows-spanned="(?!1")', cell) and b'"float"' in cell for cell in cells
        ),
    }
    for fault in filter(faults.get, faults):
        raise InputError(f"{name} has {fault}, which cannot be read safely from an .ods. Save it as .xlsx.")
    for count, row in re.findall(rb'rows-repeated="(\d{5,})"[^>]*>(.*?)</table:table-row>', content, re.S):
        require_within(int(count) * (b"value" in row), MAX_BARS, f"rows in {name}", "Use fewer.")


def _old_sheets(name: str, data: bytes) -> Iterator[Sheet]:
    """Unlike Calamine, xlrd gives the errors and the formats of an .xls."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
    units = [_format_mark(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    struck = [book.font_list[style.font_index].struck_out for style in book.xf_list]
    for sheet in book.sheets():
        marks: Marks = {}
        aside = {row + 1: _HIDDEN for row, info in sheet.rowinfo_map.items() if info.hidden}
        for row, column, cell in ((r, c, cell) for r in range(sheet.nrows) for c, cell in enumerate(sheet.row(r))):
            if cell.value != "" and struck[cell.xf_index]:
                aside[row + 1] = _STRUCK
            if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_DATE):
                marks[row, column] = (
                    "a date" if cell.ctype == xlrd.XL_CELL_DATE else xlrd.error_text_from_code[cell.value]
                )
            elif cell.ctype == xlrd.XL_CELL_NUMBER and (mark := units[cell.xf_index]):
                marks[row, column] = mark
        merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
        yield _sheet(name, sheet.name, [sheet.row_values(row) for row in range(sheet.nrows)], marks, aside, merged)
