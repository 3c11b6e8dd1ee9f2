"""Problems and results as JSON."""

import dataclasses
import json
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from ..analysis import Analysis
from ..arrays import Floats, Indices
from ..errors import InputError, collect_warnings
from ..solvers import Result, name_of
from ..truss import (
    ROUNDED,
    Combination,
    Domain,
    Hold,
    LoadCase,
    Problem,
    Rules,
    StatedRules,
    Truss,
    fill_domain,
    hold_parts,
    nodes_along,
    require_node,
)
from ..units import IMPLIED_SI, UnitResolver, Units
from .checks import checks_document, checks_from, needs_format_3
from .filling import with_a_working_filling
from .json_units import to_si, units_by_key
from .schema import Case, Document, Force, Parts, Place, PlaceOrLine, StoredRules, Support, parse

KeyNote = Callable[[str, str, str], None]  # is told a key, its unit, and why it is not used if it is not


def read_document(text: str, note: KeyNote | None = None) -> tuple[Document, Units]:
    """In SI, if it names units."""
    resolver = UnitResolver()
    document = parse(Document, text, lambda data: to_si(data, resolver))
    resolver.require_likely_modulus(document.youngs_modulus)
    units = resolver.units()
    if note:
        for key, unit in units_by_key(document, resolver):
            note(key, unit, _why_unused(key, document))
    if document.shown_units and not units:
        raise InputError('shown_units needs to know what the numbers are in. Add "units", such as "SI".')
    return document, Units(**document.shown_units) if document.shown_units else units


def _why_unused(key: str, document: Document) -> str:
    if key == "max_bar_length" and document.bars is not None:
        return "the bars are listed"
    return "it shows a result" if key in ("result", "analysis") else ""


def problem_from_json(text: str, note: KeyNote | None = None) -> Problem:
    return problem_from_document(*read_document(text, note))


def problem_from_document(document: Document, units: Units) -> Problem:
    if document.domain and document.domain.spacing is not None:
        return with_a_working_filling(lambda along_edges: _problem(document, units, along_edges))
    return _problem(document, units, False)


def _problem(document: Document, units: Units, along_edges: bool) -> Problem:
    document = _by_coordinates(document) if along_edges else document
    nodes, bars = _geometry(document, along_edges)
    if along_edges:
        _move_to_nodes(document, nodes)
    truss = Truss(
        nodes,
        bars,
        supports=_supports(document.supports, nodes),
        youngs_modulus=document.youngs_modulus,
        max_bar_length=None if document.nodes is None else document.max_bar_length,
        labels=document.labels,
    )
    goal: Any = document.goal.strip().lower()
    is_about_vibration = document.masses or goal != "compliance" or (document.checks and document.checks.frequency)
    if document.load_cases is None and not is_about_vibration:
        raise InputError(
            "The key load_cases is missing. Add it; `sapg example paper --out paper.json` writes a template."
        )
    cases = _load_cases(document.load_cases or [], nodes)
    return Problem(
        truss,
        cases,
        document.volume_limit,
        document.min_area,
        name=document.name,
        areas=document.areas,
        density=document.density,
        gravity=document.gravity,
        checks=checks_from(document.checks, document.format) if document.checks else None,
        domain=Domain(document.domain.outline, document.domain.holes) if document.domain else None,
        units=units,
        sections=document.sections,
        groups=document.groups,
        braced=None if document.braced is None else _braced(document.braced, nodes),
        rules=_rules(document),
        masses=[
            (_nodes_of(f"masses[{index}]", each, nodes)[0], each.mass) for index, each in enumerate(document.masses)
        ],
        goal=goal,
        combinations=[Combination(c.name, c.factors, c.use.strip().lower()) for c in document.combinations or ()],  # type: ignore[arg-type]
    )


def _rules(document: Document) -> StatedRules:
    if not isinstance(stored := document.rules, StoredRules):
        return stored
    count = None if stored.most_sections is None else int(stored.most_sections)
    return Rules(stored.symmetry, stored.crossings, stored.least_angle, count, stored.keep)


def read_parts(text: str, nodes: Floats) -> dict[str, Any]:
    """Whichever of `supports` and `load_cases` the JSON text has. They need not make a whole problem."""
    parts = parse(Parts, text)
    supports = {} if parts.supports is None else {"supports": _supports(parts.supports, nodes)}
    return supports | ({} if parts.load_cases is None else {"load_cases": _load_cases(parts.load_cases, nodes)})


def _supports(supports: list[Support], nodes: Floats) -> list[tuple[int, Hold]]:
    found: list[tuple[int, Hold]] = []
    for index, support in enumerate(supports):
        if not (holds := [hold for hold in (support.fixed, support.normal) if hold is not None]):
            raise InputError(
                f'supports[{index}] holds nothing. Give "fixed" (such as "xy"), or the "normal" of a slope.'
            )
        found += [(node, hold) for node in _nodes_of(f"supports[{index}]", support, nodes) for hold in holds]
    return found


def _braced(places: list[PlaceOrLine], nodes: Floats) -> list[int]:
    return [node for index, place in enumerate(places) for node in _nodes_of(f"braced[{index}]", place, nodes)]


def _load_cases(cases: list[Case], nodes: Floats) -> list[LoadCase]:
    def placed(index: int, forces: list[Force]) -> list[tuple[int, list[float]]]:
        return [(_nodes_of(f"A force of load_cases[{index}]", force, nodes)[0], force.force) for force in forces]

    return [
        LoadCase(
            [placed(index, axis) for axis in case.axes],
            f"case {index + 1}" if case.name is None else case.name,
            steady=placed(index, case.steady),
        )
        for index, case in enumerate(cases)
    ]


def _geometry(document: Document, along_edges: bool) -> tuple[Floats, Indices | list[list[float]] | None]:
    if (domain := document.domain) and domain.spacing is None and None in (document.nodes, document.bars):
        raise InputError("The key domain.spacing is missing. Give it to fill the domain, or else list nodes and bars.")
    if domain and domain.spacing is not None:
        if document.nodes is not None or document.bars is not None:
            raise InputError("domain.spacing generates the nodes and bars. Remove it, or remove nodes and bars.")
        points, lines = _placed(document) if along_edges else ([], [])
        filling = (domain.outline, domain.spacing, domain.holes, document.max_bar_length, points)
        return fill_domain(*filling, along_edges=along_edges, lines=lines)
    if not document.nodes:
        raise InputError("The key nodes is missing or empty. List the nodes, or give a domain to fill with them.")
    for index, node in enumerate(document.nodes):
        if len(node) != len(document.nodes[0]):
            raise InputError(
                f"nodes[{index}] has {len(node)} coordinates, unlike nodes[0]. Give all nodes the same number."
            )
    return np.array(document.nodes), document.bars


def _placed(document: Document) -> tuple[list[list[float]], list[list[list[float]]]]:
    """The points and the lines in the plane that the file names."""
    lines = [place.along for place in _places(document) if isinstance(place, PlaceOrLine) and place.along]
    if isinstance(document.rules, StoredRules):
        lines += document.rules.keep
    points = [place.at for place in _places(document) if place.at and len(place.at) == 2]
    return points, [line for line in lines if len(line[0]) == len(line[1]) == 2]


def _by_coordinates(document: Document) -> Document:
    """An index names a node of the plain grid, which has another index in any other filling."""
    nodes, document = _geometry(document, along_edges=False)[0], document.model_copy(deep=True)
    for place in _places(document):
        if place.node is not None and place.at is None:
            place.at = nodes[require_node("The file", int(place.node), len(nodes))].tolist()
            place.node = None
    return document


def _move_to_nodes(document: Document, nodes: Floats) -> None:
    """The filling has moved each point that missed an edge by rounding. One that has no node is outside."""
    for place in _places(document):
        if place.at and len(place.at) == 2:
            distances = np.linalg.norm(nodes - place.at, axis=1)
            if distances.min() > 2 * ROUNDED * np.ptp(nodes, axis=0).max():
                raise InputError(f"The point {place.at} is outside the domain, or in a hole. Move it, or the outline.")
            place.at = nodes[distances.argmin()].tolist()


def _places(document: Document) -> list[Place]:
    forces = [force for case in document.load_cases or () for part in (case.steady, *case.axes) for force in part]
    return [*document.supports, *(document.braced or ()), *document.masses, *forces]


def _nodes_of(name: str, place: Place, nodes: Floats) -> list[int]:
    along = getattr(place, "along", None)
    if sum(way is not None for way in (place.node, place.at, along)) != 1:
        raise InputError(f'{name} needs one place. Give "node" (an index) or "at" (coordinates).')
    if place.node is not None:
        return [int(place.node)]
    ends = along or [place.at, place.at]
    if any(len(end) != nodes.shape[1] for end in ends):
        raise InputError(f"{name} is at {along or place.at}. Give {nodes.shape[1]} coordinates, as the nodes have.")
    return nodes_along(name, nodes, ends[0], ends[1])  # type: ignore[arg-type]


def problem_document(problem: Problem) -> dict[str, Any]:
    truss = problem.truss
    document = {
        "format": format_of(problem),
        "name": problem.name,
        **({"units": "SI", "shown_units": problem.units.symbols} if names_units(problem) else {}),
        "nodes": truss.nodes.tolist(),
        "labels": None if truss.labels == tuple(map(str, range(len(truss.nodes)))) else truss.labels,
        "bars": truss.bars.tolist(),
        **parts_document(truss.supports, problem.load_cases),
        "combinations": [dataclasses.asdict(each) for each in problem.combinations] or None,
        "braced": None if problem.braced is None else [{"node": node} for node in problem.braced],
        "masses": [{"node": node, "mass": mass} for node, mass in problem.masses.items()] or None,
        "goal": None if problem.goal == "compliance" else problem.goal,
        "youngs_modulus": one_or_each(truss.youngs_modulus),
        "density": one_or_each(problem.density),
        "gravity": None if problem.gravity is None else problem.gravity.tolist(),
        "volume_limit": problem.volume_limit,
        "min_area": problem.min_area,
        "checks": problem.checks and checks_document(problem.checks),
        "rules": problem.rules.stated if isinstance(problem.rules, Rules) else problem.rules,
        "domain": problem.domain and _domain_document(problem.domain),
        "areas": None if problem.areas is None else problem.areas.tolist(),
        "sections": problem.sections,
        "groups": problem.groups,
    }
    return {key: value for key, value in document.items() if value is not None}


def _domain_document(domain: Domain) -> dict[str, Any]:
    outline, *holes = (ring.tolist() for ring in domain.rings)
    return {"outline": outline, "holes": holes}


def parts_document(supports: Mapping[int, Hold], cases: Iterable[LoadCase]) -> dict[str, Any]:
    def listed(forces: Mapping[int, list[float]]) -> list[dict[str, Any]]:
        return [{"node": node, "force": force} for node, force in forces.items()]

    def described(case: LoadCase) -> dict[str, Any]:
        loads = {"steady": listed(case.steady), "axes": list(map(listed, case.axes))}
        return {"name": case.name} | {key: forces for key, forces in loads.items() if forces}

    return {
        "supports": [
            {"node": node, "fixed" if isinstance(part, str) else "normal": part}
            for node, hold in supports.items()
            for part in hold_parts(hold)
        ],
        "load_cases": list(map(described, cases)),
    }


def names_units(problem: Problem) -> bool:
    """Whether its files do. An example's are SI without saying so, and so stay readable by every release."""
    return bool(problem.units) and problem.units is not IMPLIED_SI


def format_of(problem: Problem) -> int:
    """The oldest format that can hold it."""
    if problem.sections or problem.groups or problem.rules or problem.combinations or problem.braced is not None:
        return 3
    if problem.is_about_vibration:
        return 3
    if problem.checks and needs_format_3(problem.checks):
        return 3
    newer = (
        problem.density is not None,
        problem.volume_limit is None,
        problem.checks,
        problem.domain,
        names_units(problem),
        len(problem.truss.restraints.freedoms.turned),
        any(case.centre is not None for case in problem.load_cases),
    )
    return 2 if any(newer) else 1


def one_or_each(values: Floats | None) -> Any:
    return None if values is None else (values if np.ptp(values) else values[0]).tolist()


def run_settings(result: Result) -> dict[str, Any]:
    own: dict[str, Any] = dataclasses.asdict(result.method) if dataclasses.is_dataclass(result.method) else {}
    return {"method": name_of(result.method)} | {k: v for k, v in own.items() if v is not None} | result.limits


def bar_report(analysis: Analysis) -> dict[str, Any]:
    summary: dict[str, Any] = {"mass": analysis.mass, "summary": analysis.overview._asdict()}
    if analysis.verdict:
        summary |= {"passes": analysis.verdict.passes, "verdict": analysis.verdict.summary()}
    if analysis.problem.combinations:
        summary["objective_under"] = analysis.worst.name
    if modes := analysis.modes:
        summary["frequencies"] = [mode.frequency for mode in modes]
        summary["modes"] = [mode.summary(with_shape=analysis.problem.is_about_vibration) for mode in modes]
    if analysis.rules:
        summary["rules"] = {rule.name: rule.summary() for rule in analysis.rules}
    if analysis.members.all():
        summary["cut_list"] = analysis.cut_list().to_dict("list")
    summary["reaction_table"] = analysis.reaction_table().to_dict("list")
    return summary | {"note": analysis.note, "bar_table": analysis.bar_table().to_dict("list")}


def with_design(analysis: Analysis) -> Problem:
    with collect_warnings():  # the problem has had its say
        return analysis.problem.replace(areas=analysis.areas)


def result_document(result: Result, analysis: Analysis) -> dict[str, Any]:
    """The problem with the design as its areas, so that the file loads as a problem too."""
    proof = {name: values.tolist() for name, values in vars(result.certificate).items()}
    stored = result.summary() | {"settings": run_settings(result), "certificate": proof} | bar_report(analysis)
    return problem_document(with_design(analysis)) | {"result": stored}


def to_json(document: dict[str, Any], indent: str = "") -> str:
    """One key to a line: easy to read and edit, without a line for each number. An infinite gap is null."""

    def written(value: Any) -> str:
        if isinstance(value, dict) and value:
            return to_json(value, indent + "  ")
        if isinstance(value, float) and not math.isfinite(value):
            return "null"
        return json.dumps(value, allow_nan=False, default=lambda number: number.item())

    lines = ",\n".join(f"{indent}  {json.dumps(key)}: {written(value)}" for key, value in document.items())
    return f"{{\n{lines}\n{indent}}}"
