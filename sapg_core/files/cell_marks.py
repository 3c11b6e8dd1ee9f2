"""What a workbook says of its cells beside their values, from its XML.

Calamine takes an error, or a formula that was never calculated, for an empty cell, and knows nothing of a unit in a
cell's format, or of a row that is hidden or struck through. Each of those would change the answer.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, iterparse

from defusedxml import ElementTree

from ..errors import InputError
from ..limits import MAX_BARS, require_within
from ..units import is_unit

HIDDEN, STRUCK = "hidden or filtered out", "struck through"
_MOST_CELLS = 30_000_000  # in the rectangle that a sheet's values span, which is held whole
_MOST_ROWS = MAX_BARS + 1000
_TEXTS = ("s", "str", "inlineStr")  # types of cell


class Marks(NamedTuple):
    cells: dict[tuple[int, int], str]  # by row and column, from 0: a cell's text, in which {} stands for its value
    rows: dict[int, str]  # as Sheet.set_aside


def format_mark(code: str) -> str | None:
    """For a number format that shows a unit, or anything after the number that could be one.

    A trailing comma divides by a thousand, so the unit is then not the value's.
    """
    code = code.split(";")[0]
    literal = _literal(code)
    after = _literal(re.sub(r"^.*?(?:[0#]|General)", "", code))
    if not (is_unit(literal) or re.search(r"[^\W\d_]|[↓←]", after)):
        return None
    return f"shown in thousands, as {literal}" if re.search(r"[0#],+(?![0#])", code) else f"{{}} {literal}"


def _literal(code: str) -> str:
    return "".join(map("".join, re.findall(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)', code))).strip()


def xlsx_marks(name: str, archive: zipfile.ZipFile) -> dict[str, Marks]:
    """By the sheets' titles."""

    def elements(path: str, tag: str) -> list[Element]:
        return ElementTree.fromstring(archive.read(path)).findall(tag) if path in archive.namelist() else []

    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in elements("xl/styles.xml", "{*}numFmts/*")}
    fonts = [font.find("{*}strike") for font in elements("xl/styles.xml", "{*}fonts/*")]
    struck_fonts = {str(at) for at, s in enumerate(fonts) if s is not None and s.get("val") not in ("0", "false")}
    styles = {str(at): style for at, style in enumerate(elements("xl/styles.xml", "{*}cellXfs/*"))}
    units = {at: mark for at, style in styles.items() if (mark := format_mark(codes.get(style.get("numFmtId"), "")))}
    struck = {at for at, style in styles.items() if style.get("fontId") in struck_fonts}
    targets = {link.get("Id"): link.get("Target", "") for link in elements("xl/_rels/workbook.xml.rels", "*")}
    sheets = {sheet.get("name", ""): sheet for sheet in elements("xl/workbook.xml", "{*}sheets/*")}
    # A library that cannot calculate stores a 0 for each formula, and asks for that to be done on opening.
    is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in elements("xl/workbook.xml", "{*}calcPr"))
    no_values = (None, "", "0") if is_stale else (None, "")
    marks = {}
    for title, sheet in sheets.items():
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        path = posixpath.normpath(posixpath.join("xl", targets[link])).lstrip("/")
        marks[title] = _sheet_marks(f"{name}, sheet {title}", _ended(archive, path, "row"), units, struck, no_values)
    return marks


def comments_with_numbers(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each with its cell."""
    for path in archive.namelist():
        if re.fullmatch(r"xl/(?:comments/)?comments?\d*\.xml", path):
            for comment in _ended(archive, path, "comment"):
                if re.search(r"\d", words := " ".join("".join(comment.itertext()).split())):
                    yield comment.get("ref", ""), words[:200]


def _sheet_marks(
    name: str, rows: Iterator[Element], units: dict[str, str], struck: set[str], no_values: tuple[str | None, ...]
) -> Marks:
    marks, line, filled_rows, width = Marks({}, {}), 0, 0, 0
    for row in rows:
        line, column, is_filled = int(row.get("r") or line + 1), -1, False
        if row.get("hidden") in ("1", "true"):
            marks.rows[line] = HIDDEN
        for cell in row:
            place = cell.get("r")
            column = _column(place.rstrip("0123456789")) if place else column + 1
            if not len(cell):
                continue
            is_filled, width, kind, style = True, max(width, column + 1), cell.get("t"), cell.get("s", "0")
            if style in struck:
                marks.rows[line] = STRUCK
            if kind == "e":
                marks.cells[line - 1, column] = cell.findtext("{*}v") or "#ERROR"
            elif cell[0].tag.endswith("}f") and kind != "str" and cell.findtext("{*}v") in no_values:
                marks.cells[line - 1, column] = "=" + (cell[0].text or "").replace("{}", "")
            elif style in units and kind not in _TEXTS:
                marks.cells[line - 1, column] = units[style]
        if is_filled:
            filled_rows += 1
            if filled_rows > _MOST_ROWS or line * width > _MOST_CELLS:
                require_within(filled_rows, _MOST_ROWS, f"rows in {name}", "Use fewer.")
                remedy = "Delete what lies far from the table."
                require_within(line * width, _MOST_CELLS, f"cells between the corners of {name}", remedy)
    return marks


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def _ended(archive: zipfile.ZipFile, path: str, *tags: str) -> Iterator[Element]:
    """Each element with one of those names, once it is whole. It is emptied afterwards, so a sheet is never held."""
    with archive.open(path) as stream:
        for _ in ElementTree.iterparse(stream, events=("start",), forbid_dtd=True):
            break  # no entity can be declared after the first element, so the quick parser may take over
    endings = tuple("}" + tag for tag in tags)
    with archive.open(path) as stream:
        for _, element in iterparse(stream):
            if element.tag.endswith(endings):
                yield element
                element.clear()


def require_plain_ods(name: str, archive: zipfile.ZipFile) -> None:
    """What Calamine would pass over in an .ods is refused. The same is read from an .xlsx."""
    for path in {"content.xml", "styles.xml"} & set(archive.namelist()):
        for element in _ended(archive, path, "table-row", "number-style", "text-properties"):
            if fault := _ods_fault(name, element):
                raise InputError(f"{name} has {fault}, which cannot be read safely from an .ods. Save it as .xlsx.")


def _ods_fault(name: str, element: Element) -> str | None:
    own = _attributes(element)
    if element.tag.endswith("}text-properties"):
        return "text that is struck through" if own.get("text-line-through-style", "none") != "none" else None
    if element.tag.endswith("}number-style"):
        shown = (text.text or "" for text in element.findall("{*}text"))
        return "a unit in a cell's format" if any(map(is_unit, shown)) else None
    if own.get("visibility") in ("collapse", "filter"):
        return "a hidden row"
    for cell in element:
        kinds = {value for key, value in cell.items() if key.endswith("}value-type")}
        stated = _attributes(cell)
        if kinds:
            require_within(int(own.get("number-rows-repeated", 1)), MAX_BARS, f"rows in {name}", "Use fewer.")
        if "error" in kinds:
            return "an error"
        if "formula" in stated and not (kinds or len(cell)):
            return "a formula that was never calculated"
        if "float" in kinds and stated.get("number-rows-spanned", "1") != "1":
            return "a number in merged cells"
    return None


def _attributes(element: Element) -> dict[str, str]:
    """Without their namespaces."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}
