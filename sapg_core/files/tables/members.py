"""The sections and the groups that a table of bars names."""

import math

import numpy as np

from ...arrays import Floats
from ...errors import warn
from ...truss import Checks
from .sheet import text_of
from .table import Table
from .vocabulary import key_of

_NO_NAME = ("", "-", "–", "—")


def names_in(bars: Table | None, column: str) -> list[str | None] | None:
    if not (bars and bars.uses(column)):
        return None
    return [None if cell in _NO_NAME else text_of(cell) for cell in bars.cells[column]]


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
