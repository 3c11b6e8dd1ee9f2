"""Telling a result that we wrote from a file of the user's own. In doubt, it is the user's."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..errors import SapgError, collect_warnings
from .edit_detection import DRAWING_MARK
from .report import REPORT_MARK
from .tables import RESULT_SHEETS, TITLES, Sheet
from .text import decode, suffix_of

_FIRST_COLUMNS = ["from", "to", "area", "length", "force", "max_force", "max_stress", "buckling_ratio"]
_LATER_COLUMNS = {
    "max_tension", "max_compression", "unbraced_length", "max_tension_case", "max_compression_case", "mass", "group",
    "member", "section", "utilisation", "governing", "governing_case", "checked_force", "resistance", "slenderness",
    "warnings",
}  # fmt: skip
_SVG = re.compile(
    rb'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 \d+ \d+" role="img"><title>[^<]*</title>'
    rb'<rect width="100%" height="100%" fill="white"/><g stroke='
)


def is_our_result(name: str, data: bytes) -> bool:
    """By what every release has written. It may have been edited since: `edit_detection` tells that."""
    return suffix_of(name) in _TESTS and _TESTS[suffix_of(name)](name, data)


def json_object(name: str, data: bytes) -> dict[str, Any]:
    """Empty if it is none."""
    with suppress(ValueError, RecursionError), collect_warnings():
        if isinstance(document := json.loads(decode(name, data)), dict):
            return document
    return {}


def workbook_sheets(name: str, data: bytes) -> list[Sheet]:
    """Empty if it cannot be read."""
    from .spreadsheets import read_workbook  # slow to import

    with suppress(SapgError):
        return read_workbook(name, data)
    return []


def _is_our_json(name: str, data: bytes) -> bool:
    document = json_object(name, data)
    report = document.get("result") or document.get("analysis")
    has_a_problem = {"format", "nodes", "bars", "supports", "load_cases", "areas"} <= document.keys()
    return has_a_problem and isinstance(report, dict) and {"objective", "bar_table"} <= report.keys()


def _is_our_csv(_: str, data: bytes) -> bool:
    header = data[:2000].decode("utf-8-sig", errors="replace").partition("\n")[0].strip()
    names = [re.sub(r" \(.*\)$", "", name) for name in header.split(",")]
    return names[: len(_FIRST_COLUMNS)] == _FIRST_COLUMNS and set(names[len(_FIRST_COLUMNS) :]) <= _LATER_COLUMNS


def _is_our_workbook(name: str, data: bytes) -> bool:
    titles = {sheet.title for sheet in workbook_sheets(name, data)}
    return set(RESULT_SHEETS[:3]) <= titles <= {*RESULT_SHEETS, *TITLES}


def _is_our_drawing(_: str, data: bytes) -> bool:
    """The first release stored no problem in it, but had its layers and its data on each line."""
    lines = {line.strip() for line in data.splitlines()}
    return DRAWING_MARK.encode() in lines or {b"SAPG", b"BARS", b"AREAS", b"NODES", b"SUPPORTS"} <= lines


_TESTS: dict[str, Callable[[str, bytes], bool]] = {
    ".json": _is_our_json,
    ".csv": _is_our_csv,
    ".xlsx": _is_our_workbook,
    ".svg": lambda _, data: bool(_SVG.match(data)),
    ".dxf": _is_our_drawing,
    ".html": lambda _, data: data.startswith(REPORT_MARK.encode()),
}
