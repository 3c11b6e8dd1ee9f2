"""A problem from five tables: nodes, bars, supports, loads and settings."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import Any

from ..errors import InputError, did_you_mean, warn
from ..truss import Catalogue, Checks, Domain, Hold, LoadCase, Problem, Truss, Tube, refuse_out_of_scope
from .checks import listed_section
from .schema import FORMAT, require_known_format
from .table import NO_UNITS, Row, Table, key_of, without_unit

_GRAVITY = ("gravity_x", "gravity_y", "gravity_z")
_CHECKS = ("tension", "compression", "displacement", "imperfection", "smallest_area", "tube")
_SETTINGS = (
    "youngs_modulus",
    "volume_limit",
    "min_area",
    "max_bar_length",
    "density",
    *_GRAVITY,
    *_CHECKS,
    "section",
    "name",
    "format",
)
STEADY, REVERSIBLE = "steady", "either way"
_ACTS = {"steady": True, "always": True, "either_way": False, "both_ways": False}  # whether a row is steady


def folded(text: str) -> str:
    """Alike for texts that differ only in letter case, or in how Unicode spells them."""
    return unicodedata.normalize("NFKC", text).casefold()


class _Labels:
    """Finds nodes by label. Letter case is ignored, unless it alone tells two nodes apart."""

    def __init__(self, nodes: Table) -> None:
        self._source = nodes.name
        self.exact: dict[str, int] = {}
        self._alike: dict[str, list[int]] = {}
        spellings = Counter(label for label, _ in {(row.label("id"), row.text("id")) for row in nodes.rows})
        for index, row in enumerate(nodes.rows):
            label = row.text("id") if spellings[row.label("id")] > 1 else row.label("id")  # 1 and 1.0 may be two nodes
            if label in self.exact:
                raise row.error(
                    f"node {label} is also in row {nodes.rows[self.exact[label]].line}. Give each its own id."
                )
            self.exact[label] = index
            self._alike.setdefault(folded(label), []).append(index)

    def find(self, row: Row, column: str) -> int:
        for label in (row.text(column), row.label(column)):
            if label in self.exact:
                return self.exact[label]
        if len(alike := self._alike.get(folded(label), [])) == 1:
            return alike[0]
        raise row.error(f"node {label} is not in {self._source}. {did_you_mean(label, self.exact)}")


def problem_from_tables(tables: Mapping[str, Table]) -> Problem:
    for table in tables.values():
        alike = (other.marks for other in tables.values() if other.delimiter == table.delimiter)
        table.settle_decimal_mark(set().union(*alike))
    nodes, bars, settings = tables["nodes"], tables.get("bars"), _settings(tables["settings"])
    for table in filter(None, (nodes, bars)):
        if not table.rows:
            raise InputError(f"{table.name} has a header and no rows. Fill it in{', or remove it' * (table is bars)}.")

    def setting(name: str, *, needed: bool = False) -> float | None:
        if needed and name not in settings:
            raise InputError(f"{tables['settings'].name} gives no {name}. Add a row with that name and its value.")
        return settings[name].number("value", name) if name in settings else None

    def per_bar(column: str, default: float | None) -> list[float] | float | None:
        if not (bars and bars.uses(column)):
            return default
        return [row.number(column) if row.has(column) or default is None else default for row in bars.rows]

    require_known_format(setting("format") or FORMAT)
    labels, axes = _Labels(nodes), "xyz" if nodes.uses("z") else "xy"
    points = [[row.number(axis) for axis in axes] for row in nodes.rows]
    ends = [[labels.find(row, "from"), labels.find(row, "to")] for row in bars.rows] if bars else None
    supports = [(labels.find(row, "node"), hold) for row in tables["supports"].rows for hold in _holds(row, axes)]
    moduli = per_bar("youngs_modulus", setting("youngs_modulus")) or setting("youngs_modulus", needed=True)
    cases, volume_limit = _load_cases(tables["loads"], labels, axes), setting("volume_limit")
    assert moduli is not None
    if "z" not in axes and setting("gravity_z"):
        raise settings["gravity_z"].error("there is gravity_z, but the nodes have no z. In a plane, give gravity_y.")
    gravity = [setting(name) or 0.0 for name in _GRAVITY[: len(axes)]] if settings.keys() & _GRAVITY else None
    more: dict[str, Any] = {"checks": _checks(tables, settings), "domain": _domain(tables.get("domain"))}
    more |= {"density": per_bar("density", setting("density")), "gravity": gravity}
    name = settings["name"].text("value") if "name" in settings else ""
    try:
        truss = Truss(
            points, ends, supports=supports, youngs_modulus=moduli,
            max_bar_length=setting("max_bar_length"), labels=list(labels.exact),
        )  # fmt: skip
        return Problem(truss, cases, volume_limit, setting("min_area"), name=name, areas=per_bar("area", None), **more)
    except InputError as error:
        if bars and error.bars:
            error.args = bars.rows[error.bars[0]].error(str(error)).args
        raise


def _settings(table: Table) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for row in table.rows:
        key = key_of(row.text("name"))
        if key not in _SETTINGS:
            refuse_out_of_scope(f"{table.name}, row {row.line}", row.text("name"))
            if key in ("gravity", "g"):
                raise row.error("gravity needs a direction. Give gravity_y, such as -9.81, or in 3D gravity_z.")
            remedy = NO_UNITS if without_unit(key) in _SETTINGS else did_you_mean(key, _SETTINGS)
            raise row.error(f"there is no setting {row.text('name')!r}. {remedy}")
        if key in rows:
            raise row.error(f"{key} is also set in row {rows[key].line}. Keep one.")
        rows[key] = row
    return {key: row for key, row in rows.items() if row.has("value")}


def _checks(tables: Mapping[str, Table], settings: dict[str, Row]) -> Checks | None:
    values: dict[str, Any] = {name: settings[name].number("value", name) for name in _CHECKS if name in settings}
    named = key_of(settings["section"].text("value")) if "section" in settings else None
    if not (values or named):  # a table of sections alone was not read by the first release, and asks for nothing
        return None
    for name in sorted({"tension", "compression"} - values.keys()):
        raise InputError(f"{tables['settings'].name} has checks, but no {name}. Add a row with that allowed stress.")
    given = {"tube": "tube" in values, "catalogue": "sections" in tables}
    named = named or next(filter(given.get, given), "round")
    if any(present != (named == kind) for kind, present in given.items()):
        raise InputError(
            f"{tables['settings'].name}: the section is {named}, which does not fit the rest. A tube needs the setting "
            "tube (its D/t), a catalogue needs the table sections, and any other section needs neither."
        )
    if named == "catalogue":
        return Checks(**values, section=Catalogue(map(_section, tables["sections"].rows)))
    section = Tube(values.pop("tube")) if named == "tube" else named
    return Checks(**values, section=section)


def _section(row: Row) -> tuple[str, float, float]:
    numbers = {name: row.number(name) if row.has(name) else None for name in ("area", "inertia", "diameter", "wall")}
    try:
        return listed_section(row.text("name") if row.has("name") else None, **numbers)
    except InputError as error:
        raise row.error(str(error)) from None


def _domain(table: Table | None) -> Domain | None:
    """Corners in order: those of the outline, and those of each hole under its own name."""
    if table is None:
        return None
    rings: dict[str, list[list[float]]] = {"": []}
    for row in table.rows:
        rings.setdefault(row.label("hole") if row.has("hole") else "", []).append([row.number("x"), row.number("y")])
    outline, *holes = rings.values()
    return Domain(outline, holes)


def _holds(row: Row, axes: str) -> list[Hold]:
    if "z" not in axes and row.has("nz") and row.number("nz"):
        raise row.error("there is a normal nz, but the nodes have no z. Add z to the nodes, or remove nz.")
    if not any(row.has(f"n{axis}") for axis in axes):
        return [row.text("fixed")]
    return [*([row.text("fixed")] if row.has("fixed") else []), [row.number(f"n{axis}") for axis in axes]]


def _is_steady(row: Row) -> bool:
    if not row.has("acts"):
        if row.has("axis") and key_of(row.text("axis")) in ("steady", "dead", "permanent"):
            warn(
                f"{row.table.name}: an axis may reverse, even if it is named {row.text('axis')!r}. "
                f"For a load that always acts, add a column acts with the word {STEADY}."
            )
        return False
    if (acts := key_of(row.text("acts"))) not in _ACTS:
        raise row.error(f"acts is {row.text('acts')!r}. Write {STEADY!r} or {REVERSIBLE!r}.")
    return _ACTS[acts]


def _load_cases(table: Table, labels: _Labels, axes: str) -> list[LoadCase]:
    """Rows with the same case and axis act together. Without those columns, all rows are one plain load."""
    names: dict[str, str] = {}
    cases: dict[str, dict[str | None, list[tuple[int, list[float]]]]] = {}
    named, numbered = table.uses("case"), table.uses("axis")
    for row in table.rows:
        if "z" not in axes and row.has("fz") and row.number("fz"):
            raise row.error("there is a force fz, but the nodes have no z. Add z to the nodes, or remove fz.")
        name = row.label("case") if named else "load"
        if numbered and not (row.has("axis") or row.has("acts")) and table.uses("acts"):
            raise row.error(f"acts and axis are empty. Write {STEADY!r} under acts, or give the row's axis.")
        axis = None if _is_steady(row) else folded(row.label("axis") if numbered else "")
        forces = cases.setdefault(names.setdefault(folded(name), name), {}).setdefault(axis, [])
        forces.append((labels.find(row, "node"), [row.number(f"f{direction}") for direction in axes]))
    seen: dict[str, str] = {}
    for key, name in names.items():
        if (other := seen.setdefault(re.sub(r"[\s.,;:_*]", "", key), name)) != name:
            warn(f"{table.name}: {other!r} and {name!r} are read as two load cases. If they are one, spell it one way.")
    return [
        LoadCase([forces for axis, forces in case.items() if axis is not None], name, steady=case.get(None, ()))
        for name, case in cases.items()
    ]
