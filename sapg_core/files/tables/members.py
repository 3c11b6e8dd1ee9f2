"""The sections, groups and grades that a table of bars names."""

import math
import re

import numpy as np

from ...arrays import Floats
from ...errors import InputError, warn
from ...truss import Checks
from .sheet import text_of
from .table import Table
from .vocabulary import key_of

_NO_NAME = ("", "-", "–", "—")


def names_in(bars: Table | None, column: str) -> list[str | None] | None:
    if not (bars and bars.uses(column)):
        return None
    return [None if cell in _NO_NAME else text_of(cell) for cell in bars.column(column)]


def sections_and_areas(
    bars: Table | None, checks: Checks | None, usual_area: float | None
) -> tuple[list[str | None] | None, Floats | float | None]:
    """An area of NaN is left to the bar's section. `usual_area` is for bars with neither."""
    if bars is None:
        return None, usual_area
    names, catalogue = names_in(bars, "section"), checks.catalogue if checks else None
    listed = {name for name in set(names or ()) if name and catalogue and catalogue.place_of(name) >= 0}
    if names and any(key_of(text_of(cell).partition("(")[0]) == "maxforce" for cell in bars.header):
        names = [name if name in listed else None for name in names]  # a result describes sections of any size there
    elif names and len(set(names)) == 1 and not (listed or bars.uses("area") or usual_area):
        warn(f"{bars.name}: the section {names[0]!r} is in no catalogue and has no area, so it is taken as a remark.")
        names = None
    if not (names and any(names)):
        return None, bars.numbers("area", blank=usual_area) if bars.uses("area") else usual_area
    areas = bars.numbers("area", blank=math.nan)
    return names, np.where(np.isnan(areas) & [name not in listed for name in names], usual_area or math.nan, areas)


def refuse_weaker_grades(bars: Table | None, settings: list[Table], checks: Checks | None) -> None:
    """A steel's grade is not read. So it may not be weaker than the strength that is."""
    if checks is None or isinstance(checks.tension, tuple) or isinstance(checks.compression, tuple):
        return
    texts = [(bars.name, cell, line) for cell, line in bars.unread.items()] if bars else []
    for table in settings:
        rows = zip(table.cells["name"], table.cells["value"], table.lines, strict=True)
        texts += [(table.name, value, line) for name, value, line in rows if key_of(name) == "material"]
    for place, cell, line in texts:
        grade = re.search(r"\bS ?([2-9]\d[05])(?!\d)", text_of(cell))
        if grade and np.max([checks.tension, checks.compression]) > 1.001e6 * int(grade[1]):
            raise InputError(
                f"{place}, row {line}: the steel is {grade[0]}, but the strength in the settings is higher than its "
                f"{grade[1]} MPa. Correct the one that is wrong."
            )
