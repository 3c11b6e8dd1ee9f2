"""From a plan to the statement that it describes, and back."""

import itertools
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from sapg_core import Checks, Domain, InputError, LoadCase, Problem, SapgError, Truss, Tube, combine_loads, load_up_to
from sapg_core.arrays import Floats, Indices
from sapg_core.errors import UnstableError, collect_warnings
from sapg_core.layout import at_a_likely_volume
from sapg_core.limits import require_within
from sapg_core.truss import Slenderness, fill_domain, nodes_along, usual_spacing
from sapg_core.units import IMPLIED_SI, UNITLESS, Units

from ..limits import MAX_NODES
from .plan import (
    ANY_DIRECTION,
    EITHER_WAY,
    EVERY_CASE,
    MATERIALS,
    STEADY,
    UP_TO,
    Brace,
    Force,
    Material,
    Plan,
    Point,
    Ring,
    Support,
    unit_set,
)
from .statement import Load, Statement

TUBE = Tube(20)
_REACH = 3.2  # spacings: the longest bar
_GRAVITY = 9.81


def scaffold(nodes: Floats, bars: Indices, *, domain: Domain | None = None, units: Units = UNITLESS) -> Problem:
    """A problem that only carries a geometry, until it has supports and loads of its own."""
    busiest, dimension = int(np.bincount(bars.ravel()).argmax()), nodes.shape[1]
    pins = {node: "xyz"[:dimension] for node in range(len(nodes)) if node != busiest}
    truss = Truss(nodes, bars, supports=pins, youngs_modulus=MATERIALS["steel"].modulus or 1)
    load = LoadCase(steady={busiest: -usual_force(nodes) * np.eye(dimension)[-1]})
    return Problem(truss, load, float(np.ptp(nodes, axis=0).max()) ** 3 / 1e4, domain=domain, units=units)


def usual_force(nodes: Floats) -> float:
    """A round load that suits a truss of this size."""
    return 10.0 ** np.clip(np.round(np.log10(2e3 * np.ptp(nodes, axis=0).max())), 1, 5)


def units_of(plan: Plan, given: Problem) -> Units:
    return unit_set(plan.units) if plan.units else given.units


def spacing_of(plan: Plan) -> float:
    return plan.spacing or usual_spacing(Domain(plan.rings[0], plan.rings[1:]))


def plan_of(statement: Statement, like: Plan | None) -> Plan:
    """With a row for each support and force. The rest comes from `like`, or else from the problem."""
    points = list(map(tuple, statement.frame.ground.nodes.tolist()))
    supports = tuple(Support(points[node], None, hold) for node, hold in statement.frame.supports.items())  # type: ignore[arg-type]
    loads: list[Force] = []
    names = [EVERY_CASE, *(case.name for case in statement.load_cases)]
    for number, case in enumerate(statement.load_cases, start=1):
        name, axes = case.name if names.count(case.name) == 1 else f"{case.name} {number}", case.axes
        is_lone = [len(axis) for axis in axes] == [1]
        parts = {STEADY: case.steady} | {EITHER_WAY if is_lone else f"axis {n}": axis for n, axis in enumerate(axes, 1)}
        loads += [
            Force(name, acts, points[node], None, tuple(f))
            for acts, by_node in parts.items()
            for node, f in by_node.items()
        ]
    return (like or _settings_of(statement))._replace(supports=supports, loads=tuple(loads))


def _settings_of(statement: Statement) -> Plan:
    base = statement.base
    checks, steel = base.checks, MATERIALS["steel"]
    is_steel = base.units and np.allclose(base.truss.youngs_modulus, steel.modulus or 0, rtol=0.1)
    usual = steel if is_steel else Material(None, None, None, None)
    material = usual._replace(modulus=None, density=usual.density if base.density is None else None)
    if checks:
        tension, compression = (None if np.ndim(each) else each for each in (checks.tension, checks.compression))
        material = material._replace(tension=tension, compression=compression, safety=checks.safety)  # type: ignore[arg-type]
    points = base.truss.nodes.tolist()
    return Plan(
        rings=(),
        spacing=None,
        units="m, kN" if base.units is IMPLIED_SI else "",
        material=material,
        has_weight=base.gravity is not None,
        section="" if checks else "tube",
        deflection=checks.displacement if checks else None,
        volume=statement.volume_limit,
        smallest_area=checks.smallest_area if checks else None,
        slenderness=(*checks.slenderness,) if checks and checks.slenderness else (None, None),
        braces=None if base.braced is None else tuple(Brace(tuple(points[node]), None) for node in base.braced),
    )


def properties(plan: Plan, given: Problem) -> dict[str, Any]:
    """Those arguments of a Problem that leave its stiffness alone."""
    density = plan.material.density or _uniform(given.density, plan)
    return {"checks": _checks(plan, given.checks), "units": units_of(plan, given), "density": density}


def _checks(plan: Plan, given: Checks | None) -> Checks | None:
    """What the plan does not state comes from the given problem's."""

    def strength(name: str) -> Any:
        own = getattr(given, name, None)
        return getattr(plan.material, name) or (min(own) if isinstance(own, tuple) and plan.rings else own)

    tension, compression = strength("tension"), strength("compression")
    if not (tension and compression):
        return None
    own = given or Checks(tension, compression)
    section = {"": own.section, "tube": TUBE}.get(plan.section, plan.section)
    has_limits = any(plan.slenderness) and section != "none"
    return Checks(
        tension,
        compression,
        plan.deflection,
        section,
        Checks.imperfection if plan.section else own.imperfection,  # other sections bring their own curve
        plan.smallest_area,
        safety=plan.material.safety or own.safety,
        slenderness=Slenderness(*plan.slenderness) if has_limits else None,
        buckling=bool(plan.section) or own.buckling,
    )


def statement_of(plan: Plan, given: Problem) -> Statement:
    """The plain grid goes first, so that links keep their problems. If that is a mechanism, the edges get nodes."""
    statement = _statement(plan, given, along_edges=False)
    if plan.rings and isinstance(statement.verdict.fault, UnstableError):
        with suppress(SapgError):
            if (other := _statement(plan, given, along_edges=True)).verdict.fault is None:
                return other
    return statement


def _statement(plan: Plan, given: Problem, *, along_edges: bool) -> Statement:
    """What cannot be placed is left out, and is the statement's fault."""
    with collect_warnings():
        base = _base(plan, given, along_edges)
    nodes, faults = base.truss.nodes, []

    def placed(name: str, item: Support | Force | Brace) -> list[int]:
        try:
            if len(item.start) != nodes.shape[1] or len(item.end or item.start) != nodes.shape[1]:
                raise InputError(name)
            for end in (item.start, item.end or item.start):
                nodes_along(name, nodes, end, end)
            return nodes_along(name, nodes, item.start, item.end or item.start)
        except InputError:
            faults.append(
                f"{name} is {'outside the outline' if plan.rings else 'not at a node'}. Move it, or remove it."
            )
            return []

    holds = [(node, item.hold) for n, item in enumerate(plan.supports, 1) for node in placed(f"Support {n}", item)]
    by_case: dict[str, list[tuple[Force, list[tuple[int, Floats]]]]] = {}
    for number, item in enumerate(plan.loads, start=1):
        if (at := placed(f"Load {number}", item)) and any(item.force):
            by_case.setdefault(item.case, []).append((item, _shared_out(item, at, nodes)))
    cases: list[LoadCase] = []
    shared = by_case.pop(EVERY_CASE, []) if len(by_case) > 1 else []
    for name, items in by_case.items():
        try:
            cases += _cases(name, shared + items)
        except InputError:
            faults.append(
                f"Case {name!r} has too many uncertain loads, or two that may point anywhere. Give one its own case."
            )
    braced = [node for number, item in enumerate(plan.braces or (), 1) for node in placed(f"Brace {number}", item)]
    with collect_warnings():
        statement = Statement.of(base.replace(braced=None if plan.braces is None or nodes.shape[1] == 3 else braced))
    statement = replace(
        statement,
        frame=statement.frame.on(holds),
        loads=tuple(map(Load.of, cases)),
        fault="".join(faults[:1]),
        combinations=given.combinations,
    )
    if plan.volume is None and base.checks and statement.verdict.problem:
        with suppress(SapgError), collect_warnings():
            volume = at_a_likely_volume(statement.verdict.problem, base.checks).volume_limit
            return replace(statement, volume_limit=float(f"{volume:.2g}"))
    return statement


def _uniform(values: Floats | None, plan: Plan) -> Any:
    """A new ground structure has other bars, so it takes the mean of values for each."""
    return float(values.mean()) if values is not None and plan.rings else values


def _base(plan: Plan, given: Problem, along_edges: bool) -> Problem:
    base = given
    if plan.rings:
        items: list[Support | Force | Brace] = [*plan.supports, *plan.loads, *(plan.braces or ())]
        lines = tuple((item.start, item.end) for item in items if len(item.start) == 2)
        filling = _filled(plan.rings, spacing_of(plan), lines, along_edges)
        base = scaffold(*filling, domain=Domain(plan.rings[0], plan.rings[1:]))
    truss, more = base.truss, properties(plan, given)
    if plan.rings or plan.material.modulus:
        moduli = plan.material.modulus or _uniform(given.truss.youngs_modulus, plan)
        truss = Truss(truss.nodes, truss.bars, supports=truss.supports, youngs_modulus=moduli, labels=truss.labels)
    gravity = -_GRAVITY * np.eye(truss.dimension)[-1] if given.gravity is None else given.gravity
    weighs = plan.has_weight and more["density"] is not None
    volume = plan.volume or base.volume_limit
    return base.replace(
        truss=truss,
        volume_limit=volume,
        gravity=gravity if weighs else None,
        name=given.name,
        rules=given.rules,
        **more,
    )


@lru_cache(4)
def _filled(
    rings: tuple[Ring, ...], spacing: float, lines: tuple[tuple[Point, Point | None], ...], along_edges: bool
) -> tuple[Floats, Indices]:
    """The spacing gives a little, so that the grid meets all four sides. Whatever is placed gets nodes of its own."""
    corner, extent = np.min(rings[0], axis=0), np.ptp(rings[0], axis=0)
    bays = np.maximum(np.round(extent / spacing), 1)
    require_within(np.prod(bays + 1), MAX_NODES, "grid points", "Choose a wider spacing.")
    step = extent / bays
    points = []
    for start, end in ((np.subtract(point, corner) / step for point in (start, end or start)) for start, end in lines):
        is_on_grid = np.any((np.abs(start - end) < 1e-9) & (np.abs(start - np.round(start)) < 1e-9))
        points += list(np.linspace(start, end, 2 if is_on_grid else int(min(np.abs(end - start).max(), 99)) + 2))
    outline, *holes = (np.subtract(ring, corner) / step for ring in rings)
    nodes, bars = fill_domain(outline, 1.0, holes, _REACH, points, along_edges=along_edges)
    return corner + nodes * step, bars


def _shared_out(item: Force, at: list[int], nodes: Floats) -> list[tuple[int, Floats]]:
    """Along a line, each node takes the length that is nearest to it."""
    if item.end is None:
        return [(at[0], np.array(item.force))]
    way = np.linalg.norm(nodes[at] - item.start, axis=1)
    order = np.argsort(way)
    edges = np.r_[way.min(), (way[order][1:] + way[order][:-1]) / 2, way.max()]
    return [(at[place], length * np.array(item.force)) for place, length in zip(order, np.diff(edges), strict=True)]


def _cases(name: str, items: list[tuple[Force, list[tuple[int, Floats]]]]) -> list[LoadCase]:
    """Each load of a case may be anywhere in its own range, whatever the others do."""
    parts: list[LoadCase] = []
    groups: dict[str, list[tuple[int, Floats]]] = {}
    for item, forces in items:
        if item.acts == UP_TO:
            parts.append(load_up_to(forces))
        elif item.acts == EITHER_WAY:
            parts.append(LoadCase([forces]))
        elif item.acts == ANY_DIRECTION:
            parts.append(
                LoadCase([[(node, force * unit) for node, force in forces] for unit in np.eye(len(item.force))])
            )
        else:
            groups.setdefault(item.acts, []).extend(forces)
    if groups:
        steady = groups.pop(STEADY, ())
        parts.append(LoadCase(list(groups.values()), steady=steady))
    require_within(len(parts), 6, "uncertain loads in one case", "Use fewer.")
    combined = combine_loads(*parts)
    names = [name] if len(combined) == 1 else (f"{name} ({number})" for number in itertools.count(1))
    return [LoadCase(case.axes, each, steady=case.steady) for case, each in zip(combined, names, strict=False)]
