"""Load cases from tables."""

import re
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...errors import InputError, warn
from ...truss import LoadCase
from .places import Places, folded
from .sheet import label_of
from .table import Table
from .vocabulary import IS_STEADY, REVERSIBLE, STEADY, key_of

FORCES = ("fx", "fy", "fz", "horizontal", "vertical")


def read_loads(tables: Sequence[Table], places: Places) -> list[LoadCase]:
    """Several tables are read only if each names cases of its own."""
    found: dict[str, tuple[Table, LoadCase]] = {}
    for table in tables:
        for case in _cases(table, places):
            other = found.get(folded(case.name), (None,))[0] or (tables[0] if table is not tables[0] else None)
            if other and (folded(case.name) in found or not (table.uses("case") and other.uses("case"))):
                raise InputError(
                    f"Both {other.name} and {table.name} hold loads, and nothing says whether they act together, "
                    f"apart, "
                    f"or whether one is out of date. Put all in one table with a column case, or remove one. "
                    + 'To pass one over, start its name with #, or give --as "NAME=note".'
                )
            found[folded(case.name)] = table, case
    seen: dict[tuple[str, ...], str] = {}
    for key, (table, case) in found.items():
        # A sign in front of an axis, or at the end, tells two cases apart.
        spelling = tuple(re.findall(r"\d+|[+-](?=\s*[xyz]?\s*$)|(?<=\s)[+-](?=\S)|[^\W\d_]+|[^\w\s.,;:*–-]", key))
        if (twin := seen.setdefault(spelling, case.name)) != case.name:
            message = f"{table.name}: {twin!r} and {case.name!r} are spelt almost alike"
            if not is_like_a_template(table):
                raise InputError(f"{message}. If they are one load case, spell it one way. If not, rename one.")
            warn(f"{message}, and are read as two load cases. If they are one, spell it one way.")
    return [case for _, case in found.values()]


def is_like_a_template(table: Table) -> bool:
    """We write every load with its case and its axis, and whoever does the same knows what those are."""
    return list(table.places)[:3] == ["case", "axis", "node"]


def _cases(table: Table, places: Places) -> list[LoadCase]:
    """Rows with the same case and axis act together. Without those columns, all rows are one load."""
    names: dict[str, str] = {}
    cases: dict[str, dict[str | None, list[tuple[int, Floats]]]] = {}
    is_named, is_numbered, name = table.uses("case"), table.uses("axis"), "" if table.uses("case") else "load"
    for row, ([node], force) in enumerate(zip(places.of_rows(table), _forces(table, places.axes), strict=True)):
        if table.kind == "nodes" and not force.any():
            continue
        if is_named and name and table.cell(row, "case") == "":
            warn(f"{table.name}: a row with no case is read as part of the case above it.")
        elif is_named:
            name = label_of(table.filled(row, "case"))
        if is_numbered and table.uses("acts") and table.cell(row, "axis") == table.cell(row, "acts") == "":
            raise table.error(row, f"acts and axis are empty. Write {STEADY!r} under acts, or give the row's axis.")
        axis = None if _is_steady(table, row) else folded(label_of(table.filled(row, "axis")) if is_numbered else "")
        cases.setdefault(names.setdefault(folded(name), name), {}).setdefault(axis, []).append((node, force))
    return [
        LoadCase([forces for axis, forces in case.items() if axis is not None], name, steady=case.get(None, ()))
        for name, case in cases.items()
    ]


def _forces(table: Table, axes: str) -> Floats:
    table.require_alike(list(FORCES))
    parts = {name: table.numbers(name, blank=0.0) for name in FORCES}
    for word, axis in (("horizontal", "x"), ("vertical", axes[-1])):
        if table.uses(word):
            if table.uses(f"f{axis}"):
                raise InputError(f"{table.name} has columns for both {word} and f{axis}. Keep one.")
            warn(f"{table.name}: the {word} forces are read as f{axis}, positive along +{axis}.")
            parts[f"f{axis}"] = parts[word]
    for across in set("xyz") - set(axes):
        if len(rows := np.flatnonzero(parts[f"f{across}"])):
            message = f"there is a force f{across}, but the nodes have no {across}."
            raise table.error(rows[0], f"{message} Add {across} to the nodes, or remove f{across}.")
    return np.column_stack([parts[f"f{axis}"] for axis in axes])


def _is_steady(table: Table, row: int) -> bool:
    if (acts := table.cell(row, "acts")) == "":
        if key_of(axis := table.cell(row, "axis")) in ("steady", "dead", "permanent"):
            warn(
                f"{table.name}: an axis may reverse, even if it is named {axis!r}. "
                f"For a load that always acts, add a column acts with the word {STEADY}."
            )
        elif axis == "":
            where = (
                "a row has nothing under acts, so its load"
                if table.uses("acts")
                else "there is no column acts, so each load"
            )
            warn(
                f"{table.name}: {where} is taken to act EITHER WAY, and a weight also pulls upwards. "
                f"Write {STEADY!r} under acts in each row that always acts, and {REVERSIBLE!r} in the others."
                + ("" if table.uses("acts") else ' For all rows, give --as "acts=steady".')
            )
        return False
    if key_of(acts) not in IS_STEADY:
        raise table.error(row, f"acts is {acts!r}. Write {STEADY!r} or {REVERSIBLE!r}.")
    return IS_STEADY[key_of(acts)]
