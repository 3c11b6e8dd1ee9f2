"""Each edit is a function from one plan to the next."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from sapg_core import Domain, InputError, Problem
from sapg_core.layout import outline_of
from sapg_core.truss import RANGES

from .member_table import Point
from .plan import EVERY_CASE, MATERIALS, Combined, Grade, Plan, Ring

_STEEL_RANGES: tuple[Any, ...] = tuple(name for name in RANGES if name != "timber")
_ON_THE_LOADS = 1.5  # the part of a preset's factor of safety that combinations take over
_SAFETY_UNDER = {"en1990": 1.0, "asce7": 1.11}
_FEWEST_SPACINGS, _MOST_SPACINGS = 2, 40  # across an outline: beyond these, its grid is too coarse or too slow


def as_ring(corners: Any) -> Ring:
    return tuple((float(x), float(y)) for x, y in corners)


def outlined(plan: Plan, given: Problem) -> Plan:
    """With the outline that the given problem's bars fill, if it has none of its own yet."""
    if plan.rings:
        return plan
    if plan.sketch:
        hull = shapely.multipoints(plan.sketch.nodes).convex_hull
        return plan._replace(rings=(as_ring(shapely.get_coordinates(hull)[:-1]),))
    if (domain := outline_of(given)) is None:
        raise InputError("This truss does not fill one plane outline, so it has no size or spacing to change.")
    return plan._replace(rings=tuple(map(as_ring, domain.rings)), spacing=float(np.min(given.truss.lengths)))


def resized(plan: Plan, axis: int, size: float) -> Plan:
    """Stretched along one axis, with everything on it. A spacing that no longer suits is chosen afresh."""
    corner, extent = np.min(plan.rings[0], axis=0), np.ptp(plan.rings[0], axis=0)
    factors = np.where(np.arange(2) == axis, size / extent, 1.0)

    def moved(point: Point) -> Point:
        return tuple(float(f"{part:.12g}") for part in corner + (point - corner) * factors)

    def with_places(items: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(item._replace(start=moved(item.start), end=item.end and moved(item.end)) for item in items)

    def with_its_bays(old: Any, new: Any) -> Any:
        if not (old.spacing and old.end and new.end):
            return new
        return new._replace(spacing=old.spacing * math.dist(new.start, new.end) / math.dist(old.start, old.end))

    suits = plan.spacing and _FEWEST_SPACINGS <= max(extent * factors) / plan.spacing <= _MOST_SPACINGS
    return plan._replace(
        rings=tuple(as_ring(map(moved, ring)) for ring in plan.rings),
        spacing=plan.spacing if suits else None,
        supports=with_places(plan.supports),
        loads=tuple(map(with_its_bays, plan.loads, with_places(plan.loads))),
        masses=tuple(map(with_its_bays, plan.masses, with_places(plan.masses))),
        braces=plan.braces and with_places(plan.braces),
        sketch=plan.sketch and plan.sketch._replace(points=tuple(map(moved, plan.sketch.points))),
        rules=plan.rules and plan.rules._replace(keep=tuple((moved(a), moved(b)) for a, b in plan.rules.keep)),
        volume=None,
    )


def with_rings(plan: Plan, rings: Sequence[Any]) -> Plan:
    shapes = tuple(map(as_ring, rings))
    try:
        Domain(shapes[0], shapes[1:])
    except InputError:
        raise InputError(
            "These corners do not make an outline. Give three or more in order around it, with no side across "
            "another. The outline goes on one line, and each hole inside it on a line of its own."
        ) from None
    return plan._replace(rings=shapes, volume=None)


def with_material(plan: Plan, name: str) -> Plan:
    """Timber does not come in tubes, and the lists of tubes are of steel. Members keep the list that they are from."""
    section, named = plan.section, {each.section for each in plan.sketch.members} - {None} if plan.sketch else set()
    if name == "timber":
        section = "timber"
    elif section == "timber":
        lists = (key for key in _STEEL_RANGES if named <= {each.name for each in RANGES[key]().listed})
        section = next(lists, "") if named else "tube"
    elif section in _STEEL_RANGES and name != "steel" and not named:
        section = "tube"
    material = MATERIALS[name]
    if plan.code:
        material = material._replace(safety=max(_SAFETY_UNDER[plan.code], round(material.safety / _ON_THE_LOADS, 2)))  # type: ignore[operator]
    return plan._replace(material=material, section=section, volume=None)


def with_code(plan: Plan, code: Any) -> Plan:
    """Its combinations carry the factors on the loads, so a preset material keeps only the rest of its own."""
    name, coded = preset_of(plan.material), plan._replace(code=code, combinations=())
    return coded._replace(material=with_material(coded, name).material) if name else coded


def preset_of(material: Grade) -> str | None:
    return next((name for name, known in MATERIALS.items() if known._replace(safety=material.safety) == material), None)


def without_combinations(plan: Plan) -> Plan:
    """The loads are then no longer factored, so a preset material gets its whole factor of safety back."""
    return plan._replace(
        code="", combinations=(), material=MATERIALS.get(preset_of(plan.material) or "", plan.material)
    )


def cleared(plan: Plan) -> Plan:
    return plan._replace(supports=(), loads=(), masses=(), braces=None, sketch=None if plan.rings else plan.sketch)


def case_named(plan: Plan, typed: str) -> str:
    """A capital or a space does not make another case, which would part loads that act together."""

    def bare(name: str) -> str:
        return "".join(name.casefold().split())

    known = (EVERY_CASE, *(item.case for item in plan.loads))
    return next((name for name in known if bare(name) == bare(typed)), typed.strip()[:60])


def with_case_renamed(plan: Plan, index: int, name: str, given: Problem) -> Plan:
    """A load that starts a new case takes its factors along, and so acts as before. A case that ends loses its own."""
    old, is_new = plan.loads[index].case, name not in (EVERY_CASE, *(item.case for item in plan.loads))
    plan = with_item(plan, "loads", index, plan.loads[index]._replace(case=name))
    rows = tuple(map(Combined.of, given.combinations)) if plan.combinations is None else plan.combinations
    if plan.code or not rows:
        return plan

    def renamed(row: Combined) -> Combined:
        factors = dict(row.factors)
        if is_new and old in factors:
            factors[name] = factors[old]
        if all(item.case != old for item in plan.loads):
            factors.pop(old, None)
        return row._replace(factors=tuple(factors.items()))

    return plan._replace(combinations=tuple(row for row in map(renamed, rows) if row.factors))


def with_item(plan: Plan, field: str, index: int, item: Any | None) -> Plan:
    """With one of its supports, loads or braces replaced, or removed for None. The index after the last adds one."""
    items = getattr(plan, field) or ()
    changed: dict[str, Any] = {field: (*items[:index], *([] if item is None else [item]), *items[index + 1 :])}
    return plan._replace(**changed)
