"""From a plan to the statement that it describes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from sapg_core import Checks, Combination, Domain, InputError, LoadCase, Problem, Rules, SapgError, Truss, Tube
from sapg_core.arrays import NOISE, Floats, Indices
from sapg_core.errors import UnstableError, collect_warnings
from sapg_core.layout import at_a_likely_volume
from sapg_core.limits import require_within
from sapg_core.truss import GRAVITY, Slenderness, combinations_for, fill_domain, kind_of_load, usual_spacing
from sapg_core.units import Units, unit_set

from ...limits import MAX_NODES
from .kinds import TRUSS_TYPES
from .member_table import Point
from .placeholder import placeholder_problem
from .placing import Placing, purlins
from .plan import Fabrication, Item, Plan, Ring
from .source import Source
from .statement import Load, Statement, restraints_on

TUBE = Tube(20)
_REACH = 3.2  # spacings: the longest bar
_USUAL_STRAIN = 1e-3  # about that at which steel yields: it stands in for a strength
_ON_THE_OUTLINE = 1e-7  # of the truss's size: a member along an edge is inside, whatever the rounding


def likely_volume(problem: Problem) -> float:
    """About what the stresses need."""
    strength = _USUAL_STRAIN * float(problem.truss.youngs_modulus.mean())
    return float(f"{at_a_likely_volume(problem, problem.checks or Checks(strength, strength)).volume_limit:.2g}")


def units_of(plan: Plan, given: Problem) -> Units:
    return unit_set(plan.units) if plan.units else given.units


def spacing_of(plan: Plan) -> float:
    return plan.spacing or usual_spacing(Domain(plan.rings[0], plan.rings[1:]))


def properties(plan: Plan, given: Problem) -> dict[str, Any]:
    """Those arguments of a Problem that leave its stiffness alone."""
    density = plan.material.density or _for_its_bars(given.density, plan)
    return {"checks": _checks(plan, given.checks), "units": units_of(plan, given), "density": density}


def _checks(plan: Plan, given: Checks | None) -> Checks | None:
    """What the plan does not state comes from the given problem's."""

    def strength(name: str) -> Any:
        own = getattr(given, name, None)
        if isinstance(own, tuple) and (plan.sketch or plan.rings):
            own = _for_its_bars(np.array(own), plan).tolist() if plan.sketch else min(own)
        return getattr(plan.material, name) or own

    tension, compression = strength("tension"), strength("compression")
    if not (tension and compression):
        return None
    own = given or Checks(tension, compression)
    section = {"": own.section, "tube": TUBE}.get(plan.section, plan.section)
    has_limits = any(plan.slenderness) and section != "none"
    return Checks(
        tension,
        compression,
        f"L/{plan.span_share:g}" if plan.span_share else plan.deflection,
        section,
        Checks.imperfection if plan.section else own.imperfection,  # other sections bring their own curve
        plan.smallest_area,
        safety=plan.material.safety or own.safety,
        slenderness=Slenderness(*plan.slenderness) if has_limits else None,
        buckling=bool(plan.section) or own.buckling,
        frequency=plan.frequencies[0] if len(plan.frequencies) == 1 else plan.frequencies or None,
    )


def statement_of(source: Source, given: Problem, plan: Plan) -> Statement:
    """The plain grid goes first, so that links keep their problems. If that is a mechanism, the edges get nodes."""
    statement = _statement(source, given, plan, along_edges=False)
    if plan.rings and not plan.sketch and isinstance(statement.fault, UnstableError):
        with suppress(SapgError):
            if (other := _statement(source, given, plan, along_edges=True)).is_complete:
                return other
    return statement


def _statement(source: Source, given: Problem, plan: Plan, *, along_edges: bool) -> Statement:
    with collect_warnings():
        base = _base(plan, given, along_edges)
    placing = Placing(plan, base.truss.nodes, is_combined=is_combined(plan, given))
    try:
        combinations = _combinations(plan, given, placing.cases, has_weight=base.gravity is not None)
    except InputError as error:
        combinations, placing.faults = [], [*placing.faults, str(error)]
    for name in _left_out(placing.cases, combinations):
        if name not in _left_out(given.load_cases, given.combinations):  # a file may hold a case in reserve
            placing.faults.append(f"Case {name!r} is in no combination, so it would not act. Give it a factor.")
    is_braced = plan.braces is not None and base.truss.dimension == 2
    with collect_warnings():
        statement = Statement.of(source, base.replace(braced=placing.braced if is_braced else None))
    statement = replace(
        statement,
        given=given,
        plan=plan,
        restraints=restraints_on(statement.ground, placing.holds),
        loads=tuple(map(Load.of, placing.cases)),
        combinations=tuple(combinations),
        masses=placing.masses,
        plan_fault="".join(placing.faults[:1]),
        has_members=plan.sketch is not None,
    )
    if plan.volume is None and base.areas is not None and plan.sketch:
        return replace(statement, volume_limit=float(base.areas @ base.truss.lengths))
    if plan.volume is None and base.checks and statement.validation.problem:
        with suppress(SapgError), collect_warnings():
            return replace(statement, volume_limit=likely_volume(statement.validation.problem))
    return statement


def is_combined(plan: Plan, given: Problem) -> bool:
    return bool(plan.code or (given.combinations if plan.combinations is None else plan.combinations))


def _left_out(cases: Sequence[LoadCase], combinations: Sequence[Combination]) -> list[str]:
    """The names of the cases that do not act, as no combination has them."""
    acting = {name for each in combinations for name, factor in each.factors.items() if factor}
    return [case.name for case in cases if combinations and case.name not in acting]


def _combinations(plan: Plan, given: Problem, cases: list[LoadCase], *, has_weight: bool) -> Sequence[Combination]:
    if plan.code:
        if unknown := [case.name for case in cases if kind_of_load(case.name) is None]:
            raise InputError(
                f"The name of case {unknown[0]!r} does not tell its kind, which the combinations need. "
                "Start it with Dead, Live, Roof live, Snow or Wind."
            )
        return combinations_for(cases, plan.code, has_weight=has_weight) if cases else ()
    if plan.combinations is None:
        return given.combinations
    return [Combination(each.name, dict(each.factors), each.use) for each in plan.combinations]


def _for_its_bars(values: Floats | None, plan: Plan) -> Any:
    """From values for each given bar. A new ground structure has other bars, so it takes their mean."""
    if values is None or not (plan.sketch or plan.rings):
        return values
    if plan.sketch:
        return values[np.minimum([member.like for member in plan.sketch.members], len(values) - 1)]
    return float(values.mean())


def _base(plan: Plan, given: Problem, along_edges: bool) -> Problem:
    base, more = _geometry(plan, given, along_edges), properties(plan, given)
    truss = base.truss
    if plan.rings or plan.sketch or plan.material.modulus:
        moduli = plan.material.modulus or _for_its_bars(given.truss.youngs_modulus, plan)
        truss = Truss(truss.nodes, truss.bars, supports=truss.supports, youngs_modulus=moduli, labels=truss.labels)
    if plan.has_weight and more["density"] is not None:
        more["gravity"] = -GRAVITY * np.eye(truss.dimension)[-1] if given.gravity is None else given.gravity
    if plan.sketch:
        more |= _sections(plan)
    name = TRUSS_TYPES[plan.kind.name].title if plan.kind and plan.kind.name in TRUSS_TYPES else given.name
    usual = {
        "gravity": None,
        "name": name,
        "rules": _rules(plan, given),
        "volume_limit": plan.volume or base.volume_limit,
    }
    return base.replace(truss=truss, **usual | more)


def _geometry(plan: Plan, given: Problem, along_edges: bool) -> Problem:
    domain = Domain(plan.rings[0], plan.rings[1:]) if plan.rings else given.domain
    if table := plan.sketch:
        room = domain and table.nodes.shape[1] == 2 and domain.polygon.buffer(_ON_THE_OUTLINE * np.ptp(table.nodes))
        is_inside = room and room.covers(shapely.multilinestrings(table.nodes[table.ends]))
        return placeholder_problem(table.nodes, table.ends, table.labels, domain=domain if is_inside else None)
    if not plan.rings:
        return given
    items: list[Item] = [*plan.supports, *plan.loads, *plan.masses, *(plan.braces or ())]
    lines: list[tuple[Point, Point | None]] = []
    for item in items:
        lines += [(point, None) for point in purlins(item)] or [(item.start, item.end)]
    lines += plan.rules.keep if plan.rules else ()
    filling = _filled(plan.rings, spacing_of(plan), tuple(line for line in lines if len(line[0]) == 2), along_edges)
    return placeholder_problem(*filling, domain=domain)


def _sections(plan: Plan) -> dict[str, Any]:
    """A member keeps the name of its section, and so fails among sections that do not have it."""
    assert plan.sketch
    members = plan.sketch.members
    stated: dict[str, Any] = {"groups": [member.group for member in members]}
    if all(member.area is not None for member in members):
        stated["areas"] = [member.area for member in members]
        stated["sections"] = [member.section for member in members]
    return stated


def _rules(plan: Plan, given: Problem) -> Any:
    if plan.rules is None:
        return given.rules
    return "none" if plan.rules.is_off else Rules(*plan.rules[:-1])


def rules_of(plan: Plan, given: Problem) -> Fabrication:
    """The plan's own, or else the given problem's."""
    if plan.rules or not isinstance(given.rules, Rules):
        return plan.rules or Fabrication(is_off=given.rules == "none")
    return Fabrication(**given.rules.stated)


@lru_cache(4)
def _filled(
    rings: tuple[Ring, ...], spacing: float, lines: tuple[tuple[Point, Point | None], ...], along_edges: bool
) -> tuple[Floats, Indices]:
    """The spacing is adjusted so that the grid meets all four sides. Whatever is placed gets its own nodes."""
    corner, extent = np.min(rings[0], axis=0), np.ptp(rings[0], axis=0)
    bays = np.maximum(np.round(extent / spacing), 1)
    require_within(np.prod(bays + 1), MAX_NODES, "grid points", "Choose a wider spacing.")
    step = extent / bays
    points = []
    for start, end in ((np.subtract(point, corner) / step for point in (start, end or start)) for start, end in lines):
        is_on_grid = np.any((np.abs(start - end) < NOISE) & (np.abs(start - np.round(start)) < NOISE))
        points += list(np.linspace(start, end, 2 if is_on_grid else int(min(np.abs(end - start).max(), 99)) + 2))
    outline, *holes = (np.subtract(ring, corner) / step for ring in rings)
    nodes, bars = fill_domain(outline, 1.0, holes, _REACH, points, along_edges=along_edges)
    return corner + nodes * step, bars
