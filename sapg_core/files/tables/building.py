"""A problem from its tables, with its geometry from those or from a drawing."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...arrays import NOISE, Floats, Indices
from ...errors import InputError, NoModulusError, listing, warn
from ...limits import MAX_BARS, MAX_NODES, require_within
from ...truss import Domain, LoadCase, Problem, Truss, each_alone, fill_domain, usual_spacing
from ...units import UnitResolver, Units, require_unit
from ..filling import with_a_working_filling
from ..schema import FORMAT, require_known_format
from .account import Account
from .combinations import read_combinations
from .loads import FORCES, is_like_a_template, read_loads
from .members import names_in, refuse_weaker_grades, sections_and_areas
from .places import Places, coordinates, node_labels, nodes_at_ends
from .results import refuse_edited_sections
from .settings import Settings, settings_table
from .sheet import Sheet, label_of, refuse_stacked_tables, text_of
from .sorting import sort_sheets, table_of_title
from .statements import refuse_unread_values
from .supports import read_supports
from .table import Table
from .vocabulary import COLUMNS

_REACH = 3.2  # spacings: the longest bar in a domain, unless one is set
_DRAWN, _TYPED = 1e-3, 1e-6  # of the truss's size: how near a point must be to a node that was drawn, or typed
_A_SPECK = 2e-3  # of the drawing's size: tables in mm, beside a drawing that says m, span a thousandth of it


class Geometry(NamedTuple):
    """Either nodes and bars, or a domain to fill."""

    name: str
    nodes: Floats | None = None
    bars: Indices | None = None
    areas: Floats | None = None
    domain: Domain | None = None
    unit: str = ""  # of the drawing, whose own numbers are in SI by now
    labels: list[str] | None = None
    axes: str = "xyz"  # the letters of the nodes' coordinates, of which there may be two


class NeedsTables(InputError):
    """A drawing came without supports or loads. A dashboard can go on from what it has."""

    def __init__(self, message: str, drawn: Geometry, units: Units) -> None:
        super().__init__(message)
        self.drawn, self.units = drawn, units


def problem_from_sheets(sheets: Iterable[Sheet], account: Account, drawn: Geometry | None = None) -> Problem:
    sheets = list(sheets)
    try:
        if drawn.domain if drawn else any(table_of_title(sheet.title) == "domain" for sheet in sheets):
            problem = with_a_working_filling(lambda along_edges: _problem(sheets, account, drawn, along_edges))
        else:
            problem = _problem(sheets, account, drawn, False)
    except InputError as error:
        for sheet in (sheet for sheet in sheets if str(error).startswith((f"{sheet.name},", f"{sheet.name}:"))):
            refuse_stacked_tables(sheet)
        raise
    refuse_edited_sections(sheets, problem)
    return problem


def _problem(sheets: list[Sheet], account: Account, drawn: Geometry | None, along_edges: bool) -> Problem:
    resolver = UnitResolver()
    tables = {
        kind: [
            settings_table(sheet, resolver, account) if kind == "settings" else Table(sheet, kind, resolver, account)
            for sheet in several
        ]
        for kind, several in sort_sheets(sheets, resolver, account).items()
    }
    every = [table for several in tables.values() for table in several]
    for table in every:
        table.marks_elsewhere = set().union(*(other.marks for other in every if other.delimiter == table.delimiter))
    one = {kind: several[0] for kind, several in tables.items()}
    settings, nodes, bars = Settings(tables.get("settings", []), resolver), one.get("nodes"), one.get("bars")
    require_known_format(settings.number("format") or FORMAT)
    supports = [*tables.get("supports", []), *([nodes] if nodes and _has_supports(nodes) else [])]
    loads = [*tables.get("loads", []), *([nodes] if nodes and any(map(nodes.uses, FORCES)) else [])]
    braced = one.get("braced")
    placed = [*supports, *loads, *tables.get("braced", []), *tables.get("masses", []), *tables.get("keep", [])]

    if drawn:
        drawn = _in_stated_unit(drawn, placed, resolver)
    geometry = _geometry(one, settings, drawn, placed, along_edges)
    geometry, flat = _flattened(geometry, supports, loads, is_drawn=drawn is not None)
    points = geometry.nodes
    assert points is not None
    is_about_vibration = "masses" in one or "frequency" in settings or "goal" in settings
    needed = {"supports": supports, "loads": loads or settings.has_gravity or is_about_vibration}
    if missing := [name for name, found in needed.items() if not found]:
        if drawn:
            remedy = "Put the tables supports (x, y, fixed), loads (x, y, fx, fy) and settings beside it."
            raise NeedsTables(f"{drawn.name} gives no {' and no '.join(missing)}. {remedy}", geometry, resolver.units())
        raise _missing(missing, every)

    labels = geometry.labels or [str(number) for number in range(1, len(points) + 1)]
    for table in tables.get("loads", []):
        table.drop_totals({label.casefold() for label in labels})
    places = Places(geometry.name, points, labels, geometry.axes, tolerance=_DRAWN if drawn or along_edges else _TYPED)
    ends = places.ends(bars) if bars else geometry.bars
    for name in ("youngs_modulus", "density", "area"):
        if bars and bars.is_full(name):
            settings.give_way(name, "every bar has its own")

    def per_bar(column: str) -> Floats | float | None:
        default = settings.density() if column == "density" else settings.number(column)
        return bars.numbers(column, blank=default) if bars and bars.uses(column) else default

    if bars and "max_force" in [text_of(cell).partition(" (")[0] for cell in bars.header]:
        warn(f"{bars.name} is one of our results, and is read as the table bars. If it is only a result, rename it.")
    if (moduli := per_bar("youngs_modulus")) is not None:
        resolver.require_likely_modulus(moduli)
    checks = settings.checks(one.get("sections"), bars)
    refuse_weaker_grades(bars, tables.get("settings", []), checks)
    sections, areas = sections_and_areas(bars, checks, settings.number("area"))

    def values_of(name: str) -> list[float]:
        return [] if (values := areas if name == "area" else per_bar(name)) is None else np.ravel(values).tolist()

    refuse_unread_values(resolver.remarks, values_of)
    if moduli is None:
        raise NoModulusError(f"{settings.name} gives no youngs_modulus. Add a row with that name and its value.")
    holds = [hold for table in supports for hold in read_supports(table, places, flat=flat)]
    cases = read_loads(loads, places)
    longest = settings.number("max_bar_length") if ends is None else None
    more: dict[str, Any] = {name: settings.number(name) for name in ("volume_limit", "min_area")}
    more |= {
        "density": per_bar("density"),
        "gravity": settings.gravity(places.axes),
        "checks": checks,
        "combinations": read_combinations(one.get("combinations")),
        "masses": _masses(one["masses"], places) if "masses" in one else None,
        "goal": settings.text("goal").strip().lower() or "compliance",
        "sections": sections,
        "groups": names_in(bars, "group"),
        "rules": settings.rules(_lines(one["keep"], places.axes, is_required=True) if "keep" in one else []),
        "braced": None if braced is None else [node for nodes in places.of_rows(braced) for node in nodes],
    }
    name = settings.text("name")
    settings.close()
    for table in every:
        if table.kind != "settings":
            table.close()
    _question_loads(loads, cases, is_combined=bool(more["combinations"]))
    try:
        truss = Truss(points, ends, supports=holds, youngs_modulus=moduli, max_bar_length=longest, labels=labels)
        return Problem(
            truss,
            cases,
            name=name,
            areas=geometry.areas if areas is None else areas,
            domain=geometry.domain,
            units=resolver.units(),
            **more,
        )
    except InputError as error:
        if bars and error.bars:
            error.args = bars.error(error.bars[0], str(error)).args
        raise


def _masses(table: Table, places: Places) -> list[tuple[int, float]]:
    if not len(table):
        warn(f"{table.name} has a header and no rows, so NO MASS comes from it.")
    return [(nodes[0], mass) for nodes, mass in zip(places.of_rows(table), table.numbers("mass").tolist(), strict=True)]


def _question_loads(tables: list[Table], cases: list[LoadCase], *, is_combined: bool) -> None:
    for table in tables:
        if not len(table):
            warn(f"{table.name} has a header and no rows, so NO LOAD comes from it.")
    if not is_combined and sum(bool(case.steady) for case in cases) > 1 and not all(map(is_like_a_template, tables)):
        warn(each_alone(cases))


def _in_stated_unit(drawn: Geometry, placed: list[Table], resolver: UnitResolver) -> Geometry:
    """A drawing with no unit of its own takes that of its tables."""
    stated = resolver.stated("length", drawn.name)
    beside = [] if stated or drawn.unit else [table.unit_of("x") for table in placed if table.uses("x")]
    units = list(dict.fromkeys(require_unit(u, "length", drawn.name) for u in (drawn.unit, stated, *beside) if u))
    if len(units) > 1:
        first, second = (unit.symbol for unit in units[:2])
        raise InputError(
            f"{drawn.name} is in {first} ($INSUNITS), but the tables give {second} as the unit of length. "
            "Correct the one that is wrong."
            if drawn.unit
            else f"{drawn.name} names no unit, and its tables use both {first} and {second}. Add the setting units."
        )
    if not units:
        return drawn
    [(symbol, size)] = units
    resolver.by_kind.setdefault("length", symbol)
    if drawn.unit:
        _require_same_scale(drawn, placed)
        return drawn
    rings = [ring * size for ring in drawn.domain.rings] if drawn.domain else []
    return drawn._replace(
        nodes=None if drawn.nodes is None else drawn.nodes * size,
        domain=Domain(rings[0], rings[1:]) if rings else None,
        unit=symbol,
    )


def _require_same_scale(drawn: Geometry, placed: list[Table]) -> None:
    """Tables may have another unit than the drawing, unless that shrinks them to a dot on it."""
    tables = [table for table in placed if table.uses("x") and not table.uses("node")]
    others = {require_unit(table.unit_of("x"), "length", table.name).symbol for table in tables} - {drawn.unit}
    if others and (corners := drawn.domain.rings[0] if drawn.domain else drawn.nodes) is not None:
        spread = np.ptp(np.vstack([coordinates(table, _axes_of(table))[:, [0, -1]] for table in tables]), axis=0).max()
        if 0 < spread <= _A_SPECK * np.ptp(corners, axis=0).max():
            raise InputError(
                f"{drawn.name} is in {drawn.unit} ($INSUNITS), but the tables give {min(others)}, which puts all "
                "supports and loads at one spot of it. Correct the one that is wrong."
            )


def _has_supports(nodes: Table) -> bool:
    return any(nodes.uses(column) for column in COLUMNS["supports"] if column not in "xyz")


def _missing(names: list[str], tables: list[Table]) -> InputError:
    suffix = ".csv" if any(table.delimiter for table in tables) else ""
    found = listing([table.name for table in tables]) or "none"
    wanted = listing([name + suffix for name in names])
    return InputError(f"The table {wanted} is missing (found: {found}). `sapg example` writes a template.")


def _geometry(
    tables: dict[str, Table], settings: Settings, drawn: Geometry | None, placed: list[Table], along_edges: bool
) -> Geometry:
    """With its nodes. A domain gets one wherever a support or a load is placed."""
    for kind in tables.keys() & {"nodes", "bars"}:
        require_within(len(tables[kind]), MAX_BARS if kind == "bars" else MAX_NODES, kind, "Use fewer.")
        if not len(tables[kind]):
            remedy = "Fill it in, or remove it." if kind == "bars" else "Fill it in."
            raise InputError(f"{tables[kind].name} has a header and no rows. {remedy}")
        if drawn:
            raise InputError(f"Both {drawn.name} and {tables[kind].name} give the geometry. Keep one.")
    domain = _domain(tables["domain"]) if "domain" in tables else drawn.domain if drawn else None
    if nodes := tables.get("nodes"):
        axes = _axes_of(nodes)
        return Geometry(
            nodes.name,
            coordinates(nodes, axes),
            domain=domain,
            labels=node_labels(nodes, tables.get("bars")),
            axes=axes,
        )
    if (bars := tables.get("bars")) and bars.uses("x1") and "from" not in bars.cells:
        axes = _axes_of(bars, "1")
        return Geometry(bars.name, nodes_at_ends(bars, axes), domain=domain, axes=axes)
    if drawn and drawn.nodes is not None:
        return drawn._replace(domain=domain)
    if domain is None or "bars" in tables:
        raise _missing(["nodes"], list(tables.values()))
    if (spacing := settings.number("spacing")) is None:
        spacing = usual_spacing(domain)
        warn(
            f"No spacing is set, so the domain is filled with "
            f"{math.ceil(np.ptp(domain.rings[0], axis=0).max() / spacing)} bays."
        )
    axes = _as_the_tables_have_them(drawn.axes, placed) if drawn else "xy"
    points = np.vstack([np.zeros((0, 2)), *(coordinates(table, axes) for table in placed if table.uses("x"))])
    lines = [line for table in placed for line in _lines(table, axes)] if along_edges else []
    filling = (
        domain.rings[0],
        spacing,
        domain.rings[1:],
        settings.number("max_bar_length") or _REACH * spacing,
        points,
    )
    filled = fill_domain(*filling, along_edges=along_edges, lines=lines)
    return (drawn or Geometry(tables["domain"].name))._replace(
        nodes=filled[0], bars=filled[1], domain=domain, axes=axes
    )


def _axes_of(table: Table, end: str = "") -> str:
    if not table.uses("z" + end):
        return "xy"
    return "xyz" if table.uses("y" + end) else "xz"


def _as_the_tables_have_them(axes: str, tables: list[Table]) -> str:
    """Beside an elevation that is drawn in x and z, the tables may call the upright axis y."""
    return axes if len(axes) == 2 and any(table.uses(name) for table in tables for name in ("z", "fz")) else "xy"


def _lines(table: Table, axes: str, *, is_required: bool = False) -> list[Floats]:
    """Of the rows that give a second point."""
    if not (len(table) and (is_required or table.uses("x2"))):
        return []
    lines = np.stack([coordinates(table, axes), coordinates(table, axes, "2")], axis=1)
    is_whole = ~np.isnan(lines).any(axis=(1, 2))
    if is_required and not is_whole.all():
        raise table.error(int(is_whole.argmin()), f"the line has no end. Give {', '.join(f'{a}2' for a in axes)}.")
    return list(lines[is_whole])


def _domain(table: Table) -> Domain:
    """Corners in order: those of the outline, and those of each hole under its own name."""
    rings: dict[str, list[Floats]] = {"": []}
    for row, corner in enumerate(coordinates(table, "xy")):
        rings.setdefault(label_of(table.cell(row, "hole")), []).append(corner)
    outline, *holes = rings.values()
    return Domain(outline, holes)


def _flattened(
    geometry: Geometry, supports: list[Table], loads: list[Table], *, is_drawn: bool
) -> tuple[Geometry, bool]:
    """Without a z or a y that all nodes share, unless forces act along it or every node is held along it."""
    points = geometry.nodes
    assert points is not None
    if points.shape[1] == 2:
        axes = geometry.axes[:2]
        return geometry._replace(axes=axes), axes == "xz"
    is_flat = {"z": not points[:, 2].any(), "y": np.ptp(points[:, 1]) <= NOISE * np.ptp(points, axis=0).max()}
    if (across := next(filter(is_flat.get, is_flat), None)) is None:
        return geometry, False
    axes = "xyz".replace(across, "")
    named = _as_the_tables_have_them(axes, [*supports, *loads]) if is_drawn else axes
    is_loaded_across = across not in named and any(table.numbers(f"f{across}", blank=0.0).any() for table in loads)
    lettered = sum(across in str(cell).lower() for table in supports for cell in table.cells.get("fixed", ()))
    if is_loaded_across or lettered >= len(points):
        return geometry, False
    return geometry._replace(nodes=np.delete(points, "xyz".index(across), axis=1), axes=named), True
