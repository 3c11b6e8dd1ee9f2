"""A problem as five tables: nodes, bars, supports, loads and settings."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np

from ..errors import InputError, did_you_mean, warn
from ..truss import LoadCase, Problem, Truss
from .schema import FORMAT, require_known_format
from .table import NO_UNITS, Row, Table, key_of, without_unit

_SETTINGS = ("youngs_modulus", "volume_limit", "min_area", "max_bar_length", "name", "format")


def _folded(text: str) -> str:
    """Alike for texts that differ only in letter case, or in how Unicode spells them."""
    return unicodedata.normalize("NFKC", text).casefold()


class _Labels:
    """Finds nodes by label. Letter case is ignored, unless it alone tells two nodes apart."""

    def __init__(self, nodes: Table) -> None:
        self._source = nodes.name
        self.exact: dict[str, int] = {}
        self._alike: dict[str, list[int]] = {}
        for index, row in enumerate(nodes.rows):
            label = row.label("id")
            if label in self.exact:
                raise row.error(
                    f"node {label} is also in row {nodes.rows[self.exact[label]].line}. Give each its own id."
                )
            self.exact[label] = index
            self._alike.setdefault(_folded(label), []).append(index)

    def find(self, row: Row, column: str) -> int:
        label = row.label(column)
        if label in self.exact:
            return self.exact[label]
        if len(alike := self._alike.get(_folded(label), [])) == 1:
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
    supports = [(labels.find(row, "node"), row.text("fixed")) for row in tables["supports"].rows]
    moduli = per_bar("youngs_modulus", setting("youngs_modulus")) or setting("youngs_modulus", needed=True)
    cases, volume_limit = _load_cases(tables["loads"], labels, axes), setting("volume_limit", needed=True)
    assert moduli is not None and volume_limit is not None
    name = settings["name"].text("value") if "name" in settings else ""
    try:
        truss = Truss(
            points, ends, supports=supports, youngs_modulus=moduli,
            max_bar_length=setting("max_bar_length"), labels=list(labels.exact),
        )  # fmt: skip
        return Problem(truss, cases, volume_limit, setting("min_area"), name=name, areas=per_bar("area", None))
    except InputError as error:
        if bars and error.bars:
            error.args = bars.rows[error.bars[0]].error(str(error)).args
        raise


def _settings(table: Table) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for row in table.rows:
        key = key_of(row.text("name"))
        if key not in _SETTINGS:
            remedy = NO_UNITS if without_unit(key) in _SETTINGS else did_you_mean(key, _SETTINGS)
            raise row.error(f"there is no setting {row.text('name')!r}. {remedy}")
        if key in rows:
            raise row.error(f"{key} is also set in row {rows[key].line}. Keep one.")
        rows[key] = row
    return {key: row for key, row in rows.items() if row.has("value")}


def _load_cases(table: Table, labels: _Labels, axes: str) -> list[LoadCase]:
    """Rows with the same case and axis act together. Without those columns, all rows are one plain load."""
    names: dict[str, str] = {}
    cases: dict[str, dict[str, list[tuple[int, list[float]]]]] = {}
    named, numbered = table.uses("case"), table.uses("axis")
    for row in table.rows:
        if "z" not in axes and row.has("fz") and row.number("fz"):
            raise row.error("there is a force fz, but the nodes have no z. Add z to the nodes, or remove fz.")
        name, axis = row.label("case") if named else "load", row.label("axis") if numbered else ""
        forces = cases.setdefault(names.setdefault(_folded(name), name), {}).setdefault(_folded(axis), [])
        forces.append((labels.find(row, "node"), [row.number(f"f{direction}") for direction in axes]))
    seen: dict[str, str] = {}
    for key, name in names.items():
        if (other := seen.setdefault(re.sub(r"[\s.,;:_*]", "", key), name)) != name:
            warn(f"{table.name}: {other!r} and {name!r} are read as two load cases. If they are one, spell it one way.")
    return [LoadCase(list(case.values()), name) for name, case in cases.items()]


def problem_tables(problem: Problem) -> dict[str, list[Sequence[object]]]:
    """The rows of each table, header first."""
    truss, labels = problem.truss, problem.truss.labels
    axes, moduli = "xyz"[: truss.dimension], truss.youngs_modulus
    bars: dict[str, list] = {end: [labels[node] for node in truss.bars[:, at]] for at, end in enumerate(("from", "to"))}
    settings: dict[str, object] = {"name": problem.name} if problem.name else {}
    if problem.areas is not None:
        bars["area"] = problem.areas.tolist()
    if np.ptp(moduli):
        bars["youngs_modulus"] = moduli.tolist()
    else:
        settings["youngs_modulus"] = float(moduli[0])
    settings |= {"volume_limit": problem.volume_limit, "min_area": problem.min_area}
    loads = [
        (name, number, labels[node], *force)
        for name, case in zip(_distinct([case.name for case in problem.load_cases]), problem.load_cases, strict=True)
        for number, axis in enumerate(case.axes, start=1)
        for node, force in axis.items()
    ]
    return {
        "nodes": [
            ("id", *axes),
            *((label, *point) for label, point in zip(labels, truss.nodes.tolist(), strict=True)),
        ],
        "bars": [tuple(bars), *zip(*bars.values(), strict=True)],
        "supports": [("node", "fixed"), *((labels[node], fixed) for node, fixed in truss.supports.items())],
        "loads": [("case", "axis", "node", *(f"f{axis}" for axis in axes)), *loads],
        "settings": [("name", "value"), *settings.items()],
    }


def _distinct(names: list[str]) -> list[str]:
    """In a table, cases of one name would merge into one."""
    keys = [_folded(name.strip()) for name in names]
    if len(set(keys)) == len(keys) and all(keys):
        return names
    return [f"{name} ({number})".strip() for number, name in enumerate(names, start=1)]
