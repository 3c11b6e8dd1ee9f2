"""A problem as the rows of its tables, header first."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ...truss import WEIGHT, Catalogue, Problem, Rules, Tube, hold_parts
from ...units import Units
from ..checks import checks_document
from ..json_file import format_of, names_units
from .places import folded
from .vocabulary import COLUMNS, REQUIRED, REVERSIBLE, SETTINGS, STEADY

Rows = list[Sequence[object]]

_STRENGTHS = {
    "tension": "allowed_tension",
    "compression": "allowed_compression",
}  # as columns, where they could be forces


def problem_tables(problem: Problem) -> dict[str, Rows]:
    """In the problem's units, which the headers and the names of the settings then give."""
    tables, units = _tables(problem), problem.units
    if not names_units(problem):
        return tables
    settings = [
        in_units([[name], [value]], {name: SETTINGS[str(name)].kind}, units) for name, value in tables["settings"][1:]
    ]
    return {
        table: in_units(
            rows, {_STRENGTHS.get(name, name): column.kind for name, column in COLUMNS[table].items()}, units
        )
        for table, rows in tables.items()
    } | {"settings": [("name", "value"), *((name, value) for [name], [value] in settings)]}


def in_units(rows: Rows, kinds: Mapping[Any, str | None], units: Units) -> Rows:
    """From SI. `kinds` gives the kind of quantity by header."""
    header, *body = rows
    of_column = [kinds.get(name) for name in header]
    sizes = [units[kind].size if kind else 1 for kind in of_column]

    def shown(cell: Any, size: float) -> object:
        return cell if size == 1 or not isinstance(cell, int | float) else float(f"{cell / size:.15g}")

    return [
        [units.label(str(name), kind) if kind else name for name, kind in zip(header, of_column, strict=True)],
        *(list(map(shown, row, sizes)) for row in body),
    ]


def _tables(problem: Problem) -> dict[str, Rows]:
    truss, labels = problem.truss, problem.truss.labels
    axes = "xyz"[: truss.dimension]
    bars: dict[str, list] = {end: [labels[node] for node in truss.bars[:, at]] for at, end in enumerate(("from", "to"))}
    settings: dict[str, object] = {"name": problem.name or None}
    if problem.areas is not None:
        bars["area"] = problem.areas.tolist()
    for name, values in (("youngs_modulus", truss.youngs_modulus), ("density", problem.density)):
        if values is not None and np.ptp(values):
            bars[name] = values.tolist()
        elif values is not None:
            settings[name] = float(values[0])
    if problem.gravity is not None:
        settings |= {f"gravity_{axis}": part for axis, part in zip(axes, problem.gravity.tolist(), strict=True)}
    settings |= {"volume_limit": problem.volume_limit, "min_area": problem.min_area}
    more: dict[str, Rows] = {}
    if problem.checks:
        settings |= checks_document(problem.checks)
        limits: Any = settings.pop("slenderness", {})
        settings |= {f"slenderness_{side}": limit for side, limit in limits.items()}
        if isinstance(problem.checks.frequency, tuple):
            settings["frequency"] = "; ".join(f"{limit!r} Hz" for limit in problem.checks.frequency)
        if "buckling" in settings:
            settings["buckling"] = "FALSE"
        for name in _STRENGTHS:
            if isinstance(settings[name], tuple):
                bars[name] = list(settings.pop(name))  # type: ignore[call-overload]
        if isinstance(section := problem.checks.section, Tube):
            settings |= {"section": "tube", "tube": section.ratio}
        elif isinstance(section, Catalogue):
            settings["section"], more["sections"] = "catalogue", _sections(section)
    for name, names in (("section", problem.sections), ("group", problem.groups)):
        if names:
            bars[name] = list(names)
    if problem.sections and problem.checks and (catalogue := problem.checks.catalogue):
        # A section brings its area, so that one cell changes it.
        by_bar = zip(problem.sections, bars["area"], strict=True)
        bars["area"] = [None if name and catalogue.place_of(name) >= 0 else area for name, area in by_bar]
    if problem.combinations:
        more["combinations"] = _combinations(problem)
    if problem.masses:
        more["masses"] = [("node", "mass"), *((labels[node], mass) for node, mass in problem.masses.items())]
    if problem.goal != "compliance":
        settings["goal"] = problem.goal
    if problem.braced is not None:
        more["braced"] = [("node",), *((labels[node],) for node in problem.braced)]
    if isinstance(problem.rules, Rules):
        rules = problem.rules.stated
        if lines := rules.pop("keep", None):
            more["keep"] = [(*axes, *(f"{axis}2" for axis in axes)), *((*start, *end) for start, end in lines)]
        settings |= {name: str(rule).upper() if isinstance(rule, bool) else rule for name, rule in rules.items()}
    else:
        settings["rules"] = problem.rules
    if problem.domain:
        rings = enumerate(ring.tolist() for ring in problem.domain.rings)
        more["domain"] = [("x", "y", "hole"), *((*corner, hole or None) for hole, ring in rings for corner in ring)]
    if problem.units.are_required:
        settings |= {"units": REQUIRED, "format": 3}
    elif format_of(problem) > 1:  # so that an older release refuses it, and does not pass over the new columns
        settings["format"] = format_of(problem)
    return {
        "nodes": [("id", *axes), *((label, *point) for label, point in zip(labels, truss.nodes.tolist(), strict=True))],
        "bars": [tuple(_STRENGTHS.get(name, name) for name in bars), *zip(*bars.values(), strict=True)],
        "supports": _supports(problem, axes),
        **({"loads": _loads(problem, axes)} if problem.load_cases else {}),
        "settings": [("name", "value"), *((name, value) for name, value in settings.items() if value is not None)],
        **more,
    }


def _combinations(problem: Problem) -> Rows:
    names = [case.name for case in problem.load_cases]
    if WEIGHT not in names and any(WEIGHT in each.factors for each in problem.combinations):
        names.append(WEIGHT)
    return [("name", "use", *names), *((c.name, c.use, *map(c.factors.get, names)) for c in problem.combinations)]


def _sections(catalogue: Catalogue) -> Rows:
    rows = [asdict(section) for section in catalogue.listed]
    header = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return [header, *([row[name] for name in header] for row in rows)]


def _supports(problem: Problem, axes: str) -> Rows:
    truss = problem.truss
    rows: Rows = [("node", "fixed", *(f"n{axis}" for axis in axes if len(truss.restraints.freedoms.turned)))]
    for node, hold in truss.supports.items():
        rows += [
            (truss.labels[node], *((part,) if isinstance(part, str) else (None, *part))) for part in hold_parts(hold)
        ]
    return rows


def _loads(problem: Problem, axes: str) -> Rows:
    cases, labels = problem.load_cases, problem.truss.labels
    rows: Rows = [("case", "axis", "node", *(f"f{axis}" for axis in axes), "acts")]
    for name, case in zip(_distinct([case.name for case in cases]), cases, strict=True):
        for number, forces in enumerate([case.steady, *case.axes]):
            acts = REVERSIBLE if number else STEADY
            rows += [(name, number or None, labels[node], *force, acts) for node, force in forces.items()]
    return rows if any(case.steady for case in cases) else [row[:-1] for row in rows]


def _distinct(names: list[str]) -> list[str]:
    """In a table, cases of one name would merge into one."""
    keys = [folded(name.strip()) for name in names]
    if len(set(keys)) == len(keys) and all(keys):
        return names
    return [f"{name} ({number})".strip() for number, name in enumerate(names, start=1)]
