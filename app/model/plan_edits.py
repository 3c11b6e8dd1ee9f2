"""Each edit is a function from one plan to the next."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sapg_core import Domain, InputError, Problem
from sapg_core.layout import outline_of

from .plan import EVERY_CASE, MATERIALS, Plan, Point, Ring


def as_ring(corners: Any) -> Ring:
    return tuple((float(x), float(y)) for x, y in corners)


def outlined(plan: Plan, given: Problem) -> Plan:
    """With the outline that the given problem's bars fill, if it has none of its own yet."""
    if plan.rings:
        return plan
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

    suits = plan.spacing and 2 <= max(extent * factors) / plan.spacing <= 40
    return plan._replace(
        rings=tuple(as_ring(map(moved, ring)) for ring in plan.rings),
        spacing=plan.spacing if suits else None,
        supports=with_places(plan.supports),
        loads=with_places(plan.loads),
        braces=plan.braces and with_places(plan.braces),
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
    """Timber does not come in tubes, and the lists of tubes are of steel."""
    section = plan.section
    if name == "timber":
        section = "timber"
    elif section == "timber" or (section in ("chs", "shs", "pipe") and name != "steel"):
        section = "tube"
    return plan._replace(material=MATERIALS[name], section=section, volume=None)


def cleared(plan: Plan) -> Plan:
    return plan._replace(supports=(), loads=(), braces=None)


def case_named(plan: Plan, typed: str) -> str:
    """A capital or a space does not make another case, which would part loads that act together."""

    def bare(name: str) -> str:
        return "".join(name.casefold().split())

    known = (EVERY_CASE, *(item.case for item in plan.loads))
    return next((name for name in known if bare(name) == bare(typed)), typed.strip()[:60])


def with_item(plan: Plan, field: str, index: int, item: Any | None) -> Plan:
    """With one of its supports, loads or braces replaced, or removed for None. The index after the last adds one."""
    items = getattr(plan, field) or ()
    changed: dict[str, Any] = {field: (*items[:index], *([] if item is None else [item]), *items[index + 1 :])}
    return plan._replace(**changed)
