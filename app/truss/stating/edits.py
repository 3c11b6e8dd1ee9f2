"""Each edit is a function from one statement to the next. One that makes no sense raises; none changes anything."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sapg_core import InputError, LoadCase, Problem, load_ellipse
from sapg_core.arrays import NOISE, Floats
from sapg_core.drawing import largest_force
from sapg_core.files import NeedsTables
from sapg_core.solvers import ELLIPSE
from sapg_core.truss import Supports, moved_case, require_ellipse, require_node, scaled_masses
from sapg_core.units import UNIT_SETS

from .member_edits import as_own_members
from .member_table import MOST_MEMBERS, has_members, member_table_of
from .placeholder import placeholder_problem
from .plan import BLANK, Plan
from .plan_edits import as_ring
from .planning import likely_volume, statement_of
from .resizing import resize
from .source import Source
from .statement import Load, Statement


def open_source(source: Source, given: Problem | None = None) -> Statement:
    """A design that comes without a volume limit opens with its own volume, or with about what it needs."""
    problem = given or source.problem()
    if problem.volume_limit is None and problem.areas is not None:
        problem = problem.replace(volume_limit=float(problem.areas @ problem.truss.lengths))
    elif problem.volume_limit is None:
        problem = problem.replace(volume_limit=likely_volume(problem))
    if source.example == "drawn":
        return statement_of(source, problem, BLANK)
    return replace(Statement.of(source, problem), has_members=source.example == "own" and has_members(problem))


def open_drawing(source: Source, fault: NeedsTables) -> Statement:
    """A drawing that came without supports or loads, for the visitor to place them."""
    drawn = fault.drawn
    assert drawn.nodes is not None and drawn.bars is not None
    given = placeholder_problem(drawn.nodes, drawn.bars, domain=drawn.domain, units=fault.units)
    rings = tuple(map(as_ring, drawn.domain.rings)) if drawn.domain else ()
    units = next((name for name in UNIT_SETS if name.startswith(f"{drawn.unit or 'm'},")), "")
    notes = () if drawn.unit else (f"{drawn.name} names no unit, and is taken to be in metres.",)
    table = member_table_of(given) if not rings and len(drawn.bars) <= MOST_MEMBERS else None
    return statement_of(source, given, BLANK._replace(rings=rings, units=units, sketch=table)).annotated(notes=notes)


def replan(statement: Statement, change: Callable[[Plan], Plan]) -> Statement:
    return statement_of(statement.source, statement.given, change(statement.present_plan))


def adopt(statement: Statement, design: Problem) -> Statement:
    """With a design's members as the visitor's own, under the very loads that it was found for."""
    if len(design.truss.bars) > MOST_MEMBERS:
        raise InputError(f"Members can be edited in a truss of up to {MOST_MEMBERS}, and this has more.")
    plan, by_node = statement.present_plan, Statement.of(statement.source, design).present_plan
    plan = plan._replace(sketch=as_own_members(design, statement.given), supports=by_node.supports, volume=None)
    plan = plan._replace(braces=None if plan.braces is None else by_node.braces)
    adopted = statement_of(statement.source, statement.given, plan)
    if _are_alike(adopted, design):
        return adopted
    notes = (
        "Loads and masses are now listed node by node, as this design's nodes would share out a line differently.",
    )
    plan = plan._replace(loads=by_node.loads, masses=by_node.masses, has_dead_mass=False)
    return statement_of(statement.source, statement.given, plan).annotated(notes=notes)


def _are_alike(statement: Statement, design: Problem) -> bool:
    def forces(cases: Sequence[LoadCase]) -> Floats:
        fields = [field for case in cases for field in (case.steady_on(design.truss), *case.on(design.truss))]
        return np.ravel(fields)

    def masses(by_node: Mapping[int, float]) -> Floats:
        return np.array([by_node.get(node, 0.0) for node in range(len(design.truss.nodes))])

    pairs = (forces(statement.load_cases), forces(design.load_cases)), (masses(statement.masses), masses(design.masses))
    return all(
        a.shape == b.shape and np.allclose(a, b, rtol=0, atol=NOISE * np.abs(b).max(initial=0)) for a, b in pairs
    )


def set_values(statement: Statement, values: Mapping[str, Any]) -> Statement:
    """Set some of `Statement.values`: the source first, then the selection, and then what belongs to those."""
    source = statement.source._replace(**{name: values[name] for name in Source._fields if name in values})
    if source.example != statement.source.example:
        statement = open_source(source)
    elif source != statement.source:
        is_grid = source.example == "grid" and not statement.plan
        statement = resize(statement, source) if is_grid else statement.annotated(source=source)
    if "case" in values:
        statement = select(statement, values["case"])
    if shape := {part: values[name] for name, part in ELLIPSE.items() if name in values}:
        statement = shape_ellipse(statement, **shape)
    if "added_mass" in values and values["added_mass"] != statement.values["added_mass"]:
        if not statement.masses:
            raise InputError("This problem has no added mass to change. Try the water tank, or place masses in Design.")
        statement = statement.changed(masses=scaled_masses(statement.masses, values["added_mass"]))
    amounts = {name: values[name] for name in ("volume_limit", "small_loads") if name in values}
    return statement.changed(**amounts) if amounts else statement


def select(statement: Statement, case: int) -> Statement:
    if case > (last := max(len(statement.loads) - 1, 0)):
        raise InputError(f"There is no load case {case}. Give 0 to {last}.")
    return statement.annotated(case=case, notes=(), resized_from=None)


def shape_ellipse(statement: Statement, **shape: float) -> Statement:
    case, ellipse = _selected(statement)
    ellipse = (ellipse or require_ellipse(case))._replace(**shape)  # type: ignore[arg-type]
    return statement.with_loads(statement.case, Load(ellipse.in_place_of(case), ellipse))


def toggle_support(statement: Statement, node: int, fixed: str | None = None) -> Statement:
    """Place this support, by default a pin, or remove it if the node has it already."""
    supports, fixed = statement.supports, fixed or "xyz"[: statement.ground.dimension]
    if supports.pop(node, None) != fixed:
        supports[node] = fixed
    return statement.with_supports(supports)


def toggle_load(statement: Statement, node: int) -> Statement:
    """Remove the node's load, or give it a load case like the selected one."""
    cases = statement.load_cases
    if (index := case_at(statement, node)) is None:
        taken = {case.name for case in cases}
        name = next(name for n in itertools.count(len(cases) + 1) if (name := f"load {n}") not in taken)
        if not (cases or statement.origin.load_cases):
            raise InputError("This problem has masses in place of loads. To give it a load, go to Design.")
        like = cases[statement.case] if cases else statement.origin.load_cases[0]
        return statement.with_loads(len(cases), _placed(statement, like, node, name))
    rest = moved_case(cases[index], {node: None})
    if rest is None and len(cases) == 1 and statement.is_complete:
        raise InputError("That is the only load. Move it, or add another before you remove it.", [node])
    return statement.with_loads(index, *([Load.of(rest)] if rest else []))


def move_load(statement: Statement, node: int) -> Statement:
    case = _selected(statement).case
    if len(case.nodes) > 1:
        raise InputError(
            f"Load case {case.name!r} acts on several nodes, so it cannot move to one. Add a load instead.", case.nodes
        )
    return statement.with_loads(statement.case, _placed(statement, case, node, case.name))


def clear(statement: Statement) -> Statement:
    return set_parts(statement.changed(plan_fault=""), supports={}, load_cases=[])


def set_parts(
    statement: Statement, supports: Supports | None = None, load_cases: Sequence[LoadCase] | None = None
) -> Statement:
    if supports is not None:
        statement = statement.with_supports(supports)
    if load_cases is not None:
        for case in load_cases:
            case.on(statement.ground)  # refuses a node that is not there to be drawn
        statement = statement.changed(loads=tuple(map(Load.of, load_cases)))
    return statement


def rewrite(statement: Statement, change: Callable[[Problem], tuple[Problem, int]]) -> Statement:
    """Apply a function that returns a changed problem, and the index of the load case to select."""
    return statement.with_problem(*change(statement.edited))


def case_at(statement: Statement, node: int) -> int | None:
    """A case that loads the node: the selected one if it does."""
    found = [index for index, case in enumerate(statement.load_cases) if node in case.nodes]
    return statement.case if statement.case in found else next(iter(found), None)


def _selected(statement: Statement) -> Load:
    if statement.load is None:
        raise InputError("There is no load yet. Choose the tool Load, and click a node.")
    return statement.load


def _placed(statement: Statement, like: LoadCase, node: int, name: str) -> Load:
    ground = statement.ground
    if statement.restraints.fixed[require_node("The load", node, len(ground.nodes))].all():
        label = ground.labels[node]
        raise InputError(f"Node {label} is pinned, so a load there would reach no bar. Choose a free node.", [node])
    if len(like.nodes) == 1 and (case := moved_case(like, {like.nodes[0]: node}, name)):
        return Load.of(case)
    size = largest_force([like])
    return Load.of(load_ellipse(node, size / 3, size, name=name, plane="xz" if ground.dimension == 3 else None))
