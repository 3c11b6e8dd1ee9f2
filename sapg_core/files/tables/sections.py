"""A catalogue, from a table of sections or from the areas and inertias of the bars."""

import math

import numpy as np

from ...arrays import Floats
from ...errors import InputError, warn
from ...truss import Catalogue, Section
from ..checks import listed_section
from .sheet import text_of
from .table import Table
from .vocabulary import CURVES, INERTIAS


def read_catalogue(table: Table) -> Catalogue:
    wanted = ("area", "diameter", "wall", "width", "depth", "imperfection")
    columns = {name: table.numbers(name, blank=math.nan) for name in wanted} | {"inertia": _least_inertias(table)}
    entries = []
    for row in range(len(table)):
        numbers = {name: None if math.isnan(values[row]) else float(values[row]) for name, values in columns.items()}
        if letter := text_of(table.cell(row, "curve")).casefold():
            if letter not in CURVES or numbers["imperfection"] not in (None, CURVES[letter]):
                raise table.error(
                    row, f"the curve is {letter!r}. Give one of {', '.join(CURVES)}, or an imperfection alone."
                )
            numbers["imperfection"] = CURVES[letter]
        try:
            entries.append(listed_section(text_of(table.cell(row, "name")) or None, **numbers))
        except InputError as error:
            raise table.error(row, str(error)) from None
    return Catalogue(entries)


def catalogue_of_bars(bars: Table | None, *, is_wanted: bool) -> Catalogue | None:
    """If they give their inertias. Each bar's cell `section` then names its entry."""
    if bars is None or not (given := [name for name in ("inertia", *INERTIAS) if bars.uses(name)]):
        return None
    if not is_wanted:
        for name in given:
            bars.leave_unused(name, "an inertia counts only where the settings give a strength, and no other section")
        return None
    sections: dict[str, Section] = {}
    names = []
    for row, (area, inertia) in enumerate(zip(bars.numbers("area"), _least_inertias(bars), strict=True)):
        names.append(name := text_of(bars.cell(row, "section")) or f"A {area:.6g}, I {inertia:.6g}")
        try:
            section = Section(name, float(area), float(inertia))
        except InputError as error:
            raise bars.error(row, str(error)) from None
        if sections.setdefault(name, section) != section:
            raise bars.error(row, f"the section {name!r} has another area or inertia further up. Make them agree.")
    bars.derive("section", names)
    return Catalogue(sections.values())


def _least_inertias(table: Table) -> Floats:
    """NaN where none is given. A strut buckles about its weakest axis, so one axis alone says too little."""
    by_axis = [name for name in INERTIAS if table.uses(name)]
    table.require_alike(["inertia", *by_axis])
    if not by_axis:
        return table.numbers("inertia", blank=math.nan)
    values = np.array([table.numbers(name, blank=math.nan) for name in ("inertia", *by_axis)])
    if len(lone := np.flatnonzero(np.isnan(values[0]) & (np.isfinite(values).sum(axis=0) == 1))):
        header = text_of(table.header[table.places[by_axis[0]]])
        raise table.error(
            lone[0],
            "there is an inertia about one axis alone, which may be the stiff one. Give that about the other too. "
            f'If it is the least, give --as "{header}=inertia".',
        )
    if "inertia v" not in by_axis and not table.uses("inertia"):
        warn(f"{table.name}: the least inertia of each row is taken. An angle is weaker still, so give its Iv too.")
    return np.fmin.reduce(values, axis=0)
