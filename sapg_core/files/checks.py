"""A problem's checks, to and from the plain values of a file."""

from dataclasses import asdict, replace
from typing import Any

from ..errors import InputError
from ..truss import HOT_FINISHED, ROUND, Catalogue, Checks, Section, Tube
from .schema import StoredChecks

_ROUNDED = 0.02  # how far a listed area may be from that of the tube which its dimensions give
_OTHER_CORNERS = 0.15  # the same for a rectangular tube, whose corners are rounder if it is cold-formed


def checks_from(stored: StoredChecks, version: float) -> Checks:
    values, section = stored.model_dump(exclude_none=True), stored.section
    if not isinstance(section, str):
        if (section.tube is None) == (section.catalogue is None):
            raise InputError('checks.section needs one of "tube" (its D/t) and "catalogue" (a list of sections).')
        listed = (listed_section(**dict(entry)) for entry in section.catalogue or [])
        values["section"] = Catalogue(listed) if section.tube is None else Tube(section.tube)
    return upgraded(Checks(**values), version)


def upgraded(checks: Checks, version: float) -> Checks:
    """Format 2 wrote an imperfection of 0.21 whether or not anyone had chosen it, which flatters a solid round."""
    if version < 3 and _has_a_tubes_curve_on_rounds(checks):
        return replace(checks, imperfection=Checks.imperfection)
    return checks


def needs_format_3(checks: Checks) -> bool:
    listed = checks.catalogue.listed if checks.catalogue else ()
    has_newer_sections = any(each.imperfection is not None or each.width is not None for each in listed)
    by_bar = isinstance(checks.tension, tuple) or isinstance(checks.compression, tuple)
    newer = (checks.safety != 1, checks.slenderness, not checks.buckling, by_bar, has_newer_sections)
    return any(newer) or _has_a_tubes_curve_on_rounds(checks)


def _has_a_tubes_curve_on_rounds(checks: Checks) -> bool:
    return checks.shape == ROUND and checks.common_curve == HOT_FINISHED


def listed_section(
    name: str | None,
    area: float | None,
    inertia: float | None,
    diameter: float | None,
    wall: float | None,
    imperfection: float | None,
    width: float | None = None,
    depth: float | None = None,
) -> Section:
    """Its own area and inertia count first. It is a circular tube only if its area is that of its dimensions."""
    if width is not None or depth is not None:
        if width is None or depth is None or diameter is not None:
            raise InputError(f"The section {name or 'with no name'} needs both a width and a depth, and no diameter.")
        shape = Section.rectangle(name or f"{width:g} x {depth:g}", width, depth, wall, imperfection)
        return _with_listed_figures(shape, area, inertia)
    tube = None
    if diameter is not None and wall is not None and (inertia is None or 0 < 2 * wall <= diameter):
        tube = Section.tube(name or f"tube {diameter:g} x {wall:g}", diameter, wall, imperfection)
        if area is not None and abs(area / tube.area - 1) > _ROUNDED:
            tube = None
    if area is not None and inertia is not None and name:
        return replace(tube, area=area, inertia=inertia) if tube else Section(name, area, inertia, imperfection)
    if tube and inertia is None:
        return tube
    raise InputError(
        f"The section {name or 'with no name'} is incomplete. Give its name, area and inertia (the least second "
        "moment of area), or else its dimensions: a diameter and a wall, or a width and a depth."
    )


def _with_listed_figures(shape: Section, area: float | None, inertia: float | None) -> Section:
    """A catalogue may list the inertia of the stiff axis, which would flatter a strut."""
    for name, listed in (("area", area), ("inertia", inertia)):
        if listed is not None and abs(listed / getattr(shape, name) - 1) > _OTHER_CORNERS:
            raise InputError(
                f"The {name} of {shape.name} is {listed:g}, but its dimensions give {getattr(shape, name):g}. The "
                "inertia is the least one. If it is no rectangle or rectangular tube, leave out its width and depth."
            )
    return replace(shape, area=area or shape.area, inertia=inertia or shape.inertia)


def checks_document(checks: Checks) -> dict[str, Any]:
    """Without the defaults that older formats do not know."""
    section: Any = checks.section
    if isinstance(section, Tube):
        section = {"tube": section.ratio}
    elif isinstance(section, Catalogue):
        section = {"catalogue": [_stated(asdict(each)) for each in section.listed]}
    return _stated(
        {
            "tension": checks.tension,
            "compression": checks.compression,
            "displacement": checks.displacement,
            "section": section,
            "imperfection": checks.common_curve,
            "smallest_area": checks.smallest_area,
            "safety": None if checks.safety == 1 else checks.safety,
            "slenderness": checks.slenderness and _stated(checks.slenderness._asdict()),
            "buckling": None if checks.buckling else False,
            "frequency": checks.frequency,
        }
    )


def _stated(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
