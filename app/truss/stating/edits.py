"""Each edit is a function from one draft to the next. One that makes no sense raises; none changes anything."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sapg_core import InputError, LoadCase, Problem, load_ellipse
from sapg_core.arrays import NOISE, Floats
from sapg_core.drawing import largest_force
from sapg_core.files import NeedsTables
from sapg_core.truss import Supports, moved_case, require_ellipse, require_node, scaled_masses
from sapg_core.units import UNIT_SETS

from .describing import plan_of
from .draft import ELLIPSE, Draft, Source
from .member_edits import as_a_sketch
from .placeholder import placeholder_problem
from .plan import BLANK, Plan
from .plan_edits import as_ring
from .planning import likely_volume
from .resizing import resize
from .sketch import MOST_MEMBERS, sketch_of
from .statement import Frame, Load, Statement


def open_source(source: Source, own: Problem | None = None) -> Draft:
    """A design that comes without a volume limit opens with its own volume, or with about what it needs."""
    problem = own if own and source.example == "own" else source.problem()
    if problem.volume_limit is None and problem.areas is not None:
        problem = problem.replace(volume_limit=float(problem.areas @ problem.truss.lengths))
    elif problem.volume_limit is None:
        problem = problem.replace(volume_limit=likely_volume(problem))
    return Draft.of(source, problem, BLANK if source.example == "drawn" else None)


def open_drawing(source: Source, fault: NeedsTables) -> Draft:
    """A drawing that came without supports or loads, for the visitor to place them."""
    drawn = fault.drawn
    assert drawn.nodes is not None and drawn.bars is not None
    given = placeholder_problem(drawn.nodes, drawn.bars, domain=drawn.domain, units=fault.units)
    rings = tuple(map(as_ring, drawn.domain.rings)) if drawn.domain else ()
    units = next((name for name in UNIT_SETS if name.startswith(f"{drawn.unit or 'm'},")), "")
    notes = () if drawn.unit else (f"{drawn.name} names no unit, and is taken to be in metres.",)
    sketch = sketch_of(given) if not rings and len(drawn.bars) <= MOST_MEMBERS else None
    return replace(Draft.of(source, given, BLANK._replace(rings=rings, units=units, sketch=sketch)), notes=notes)


def replan(draft: Draft, change: Callable[[Plan], Plan]) -> Draft:
    return Draft.of(draft.source, draft.given, change(draft.present_plan))


def adopt(draft: Draft, design: Problem) -> Draft:
    """With a design's members as the visitor's own, under the very loads that it was found for."""
    if len(design.truss.bars) > MOST_MEMBERS:
        raise InputError(f"Members can be edited in a truss of up to {MOST_MEMBERS}, and this has more.")
    plan, by_node = draft.present_plan, plan_of(Statement.of(design))
    plan = plan._replace(sketch=as_a_sketch(design, draft.given), supports=by_node.supports, volume=None)
    plan = plan._replace(braces=None if plan.braces is None else by_node.braces)
    adopted = Draft.of(draft.source, draft.given, plan)
    if _are_alike(adopted.statement, design):
        return adopted
    notes = (
        "Loads and masses are now listed node by node, as this design's nodes would share out a line differently.",
    )
    plan = plan._replace(loads=by_node.loads, masses=by_node.masses, has_dead_mass=False)
    return replace(Draft.of(draft.source, draft.given, plan), notes=notes)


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


def set_values(draft: Draft, values: Mapping[str, Any], own: Draft | None = None) -> Draft:
    """Set some of `Draft.values`: the source first, then the selection, and then what belongs to those."""
    source = draft.source._replace(**{name: values[name] for name in Source._fields if name in values})
    if source.example != draft.source.example:
        draft = replace(own, source=source) if own and source.example == "own" else open_source(source)
    elif source != draft.source:
        draft = resize(draft, source) if source.example == "grid" and not draft.plan else replace(draft, source=source)
    if "case" in values:
        draft = select(draft, values["case"])
    if shape := {part: values[name] for name, part in ELLIPSE.items() if name in values}:
        draft = shape_ellipse(draft, **shape)
    if "added_mass" in values and values["added_mass"] != draft.values["added_mass"]:
        if not draft.statement.masses:
            raise InputError("This problem has no added mass to change. Try the water tank, or place masses in Design.")
        draft = draft.changed(masses=scaled_masses(draft.statement.masses, values["added_mass"]))
    amounts = {name: values[name] for name in ("volume_limit", "small_loads") if name in values}
    return draft.changed(**amounts) if amounts else draft


def select(draft: Draft, case: int) -> Draft:
    if case > (last := max(len(draft.statement.loads) - 1, 0)):
        raise InputError(f"There is no load case {case}. Give 0 to {last}.")
    return draft.restated(draft.statement, case)


def shape_ellipse(draft: Draft, **shape: float) -> Draft:
    case, ellipse = _selected(draft)
    ellipse = (ellipse or require_ellipse(case))._replace(**shape)  # type: ignore[arg-type]
    return draft.restated(draft.statement.with_loads(draft.case, Load(ellipse.in_place_of(case), ellipse)))


def toggle_support(draft: Draft, node: int, fixed: str | None = None) -> Draft:
    """Place this support, by default a pin, or remove it if the node has it already."""
    frame = draft.statement.frame
    supports, fixed = frame.supports, fixed or "xyz"[: frame.ground.dimension]
    if supports.pop(node, None) != fixed:
        supports[node] = fixed
    return draft.changed(frame=frame.on(supports))


def toggle_load(draft: Draft, node: int) -> Draft:
    """Remove the node's load, or give it a load case like the selected one."""
    statement, cases = draft.statement, draft.statement.load_cases
    if (index := case_at(draft, node)) is None:
        taken = {case.name for case in cases}
        name = next(name for n in itertools.count(len(cases) + 1) if (name := f"load {n}") not in taken)
        if not (cases or draft.origin.load_cases):
            raise InputError("This problem has masses in place of loads. To give it a load, go to Design.")
        like = cases[draft.case] if cases else draft.origin.load_cases[0]
        return draft.restated(statement.with_loads(len(cases), _placed(statement.frame, like, node, name)), len(cases))
    rest = moved_case(cases[index], {node: None})
    if rest is None and len(cases) == 1 and draft.is_complete:
        raise InputError("That is the only load. Move it, or add another before you remove it.", [node])
    return draft.restated(statement.with_loads(index, *([Load.of(rest)] if rest else [])), index)


def move_load(draft: Draft, node: int) -> Draft:
    case = _selected(draft).case
    if len(case.nodes) > 1:
        raise InputError(
            f"Load case {case.name!r} acts on several nodes, so it cannot move to one. Add a load instead.", case.nodes
        )
    return draft.restated(draft.statement.with_loads(draft.case, _placed(draft.statement.frame, case, node, case.name)))


def clear(draft: Draft) -> Draft:
    return set_parts(draft.changed(fault=""), supports={}, load_cases=[])


def set_parts(draft: Draft, supports: Supports | None = None, load_cases: Sequence[LoadCase] | None = None) -> Draft:
    if supports is not None:
        draft = draft.changed(frame=draft.statement.frame.on(supports))
    if load_cases is not None:
        for case in load_cases:
            case.on(draft.statement.frame.ground)  # refuses a node that is not there to be drawn
        draft = draft.changed(loads=tuple(map(Load.of, load_cases)))
    return draft


def rewrite(draft: Draft, change: Callable[[Problem], tuple[Problem, int]]) -> Draft:
    """Apply a function that returns a changed problem, and the index of the load case to select."""
    problem, case = change(draft.edited)
    kept = {name: getattr(draft.statement, name) for name in ("given", "plan", "small_loads", "has_members")}
    statement = replace(Statement.of(problem), is_edited=True, has_own_volume=True, **kept)
    return draft.restated(statement, case)


def case_at(draft: Draft, node: int) -> int | None:
    """A case that loads the node: the selected one if it does."""
    found = [index for index, case in enumerate(draft.statement.load_cases) if node in case.nodes]
    return draft.case if draft.case in found else next(iter(found), None)


def _selected(draft: Draft) -> Load:
    if draft.load is None:
        raise InputError("There is no load yet. Choose the tool Load, and click a node.")
    return draft.load


def _placed(frame: Frame, like: LoadCase, node: int, name: str) -> Load:
    if frame.fixed[require_node("The load", node, len(frame.fixed))].all():
        label = frame.ground.labels[node]
        raise InputError(f"Node {label} is pinned, so a load there would reach no bar. Choose a free node.", [node])
    if len(like.nodes) == 1 and (case := moved_case(like, {like.nodes[0]: node}, name)):
        return Load.of(case)
    size = largest_force([like])
    return Load.of(load_ellipse(node, size / 3, size, name=name, plane="xz" if frame.ground.dimension == 3 else None))
