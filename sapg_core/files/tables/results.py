"""The sheets of a workbook that only show a result. They are not read, so an edit in one must not pass unseen."""

import math
import re
from collections.abc import Iterable

from ...errors import InputError
from ...truss import Problem, member_name
from ...units import as_kind
from .sheet import Cell, Sheet, named, text_of
from .vocabulary import RESULT_SHEETS, key_of

_RESULT_KEYS = ({"maxforce", "bucklingratio"}, {"lowerbound", "gap", "status"})
_REMEDY = "Make the change in the sheet bars, which is the one that is read, and delete the sheet design."
_ROUNDING = 1e-6  # of an area that has been converted to a unit and back


def _header_keys(sheet: Sheet) -> list[str]:
    return [key_of(re.sub(r"\(.*", "", text_of(cell))) for cell in sheet.rows[0][1]]


def is_result(sheet: Sheet) -> bool:
    """One that we wrote ourselves."""
    keys = set(_header_keys(sheet))
    if sheet.title in RESULT_SHEETS and not sheet.delimiter:
        marks = {"maxforce", "displacementx", "minx", "member", "excess", "shapex"}
        return bool(keys & marks) or (
            sheet.title == "summary" and len(sheet.rows) > 1 and str(sheet.rows[1][1][0]).startswith("objective")
        )
    return any(marks <= keys for marks in _RESULT_KEYS)


def refuse_edited_areas(sheet: Sheet) -> None:
    """The areas in a result's first sheet are only shown. Its stresses tell whether someone typed over them."""
    keys = _header_keys(sheet)
    if sheet.title != "design" or sheet.delimiter or not {"area", "maxforce", "maxstress"} <= set(keys):
        return
    places, ratios = [keys.index(key) for key in ("area", "maxforce", "maxstress")], []
    for line, cells in sheet.rows[1:]:
        area, force, stress = (cells[place] if place < len(cells) else "" for place in places)
        if isinstance(force, float) and isinstance(stress, float) and force:
            ratios.append((line, area * stress / force if isinstance(area, float) else 0.0))  # 1, or a ratio of units
    expected = ratios[0][1] if ratios and "(" in text_of(sheet.rows[0][1][places[0]]) else 1.0
    if faulty := [entry for entry in ratios if not abs(entry[1] - expected) <= _ROUNDING * expected]:
        line, _ = faulty[0]
        raise InputError(
            f"{sheet.name}, row {line}: the area was changed, but this sheet only shows a result. {_REMEDY}"
        )


def refuse_differing_sections(results: list[Sheet]) -> None:
    """Two sheets of a result show each member's section. If they differ, someone has typed over one."""
    first: dict[Cell, tuple[str, Cell]] = {}
    for sheet in (sheet for sheet in results if not sheet.delimiter):
        keys = _header_keys(sheet)
        if not {"member", "section"} <= set(keys):
            continue
        for line, cells in sheet.rows[1:]:
            row = dict(zip(keys, cells, strict=False))
            place, section = first.setdefault(
                row.get("member", line), (f"{sheet.name}, row {line}", row.get("section", ""))
            )
            if section != row.get("section", ""):
                raise InputError(
                    f"{place}: the section is not that of {sheet.name}, row {line}, but both only show a result. "
                    + _REMEDY
                )


def refuse_edited_sections(sheets: Iterable[Sheet], problem: Problem) -> None:
    """A shown section that is not the bar's was typed over, if the area beside it is still the bar's.

    If that differs too, it is the sheet bars that was edited, as it should be.
    """
    if problem.sections is None or problem.areas is None:
        return
    bars = {member_name(bar): own for bar, own in enumerate(zip(problem.sections, problem.areas, strict=True))}
    for sheet in sheets:
        if sheet.title != "design" or not sheet.rows or "area" not in (keys := _header_keys(sheet)):
            continue
        unit = as_kind(named(sheet.rows[0][1][keys.index("area")], {"area": "area"})[1], "area")
        for line, cells in sheet.rows[1:]:
            row = dict(zip(keys, cells, strict=False))
            section, area = bars.get(str(row.get("member")), (None, 0.0))
            if section is None or row.get("section") == section or not isinstance(shown := row.get("area"), float):
                continue
            if math.isclose(shown * (unit.size if unit else 1), area, rel_tol=_ROUNDING):
                raise InputError(
                    f"{sheet.name}, row {line}: the section was changed, but this sheet only shows a result. {_REMEDY}"
                )
