"""A problem's checks, to and from the plain values of a file."""

from dataclasses import fields
from typing import Any

from ..errors import InputError
from ..truss import Catalogue, Checks, Tube, tube_properties
from .schema import StoredChecks


def checks_from(stored: StoredChecks) -> Checks:
    section = stored.section
    if isinstance(section, str):
        return Checks(**dict(stored))
    if (section.tube is None) == (section.catalogue is None):
        raise InputError('checks.section needs one of "tube" (its D/t) and "catalogue" (a list of sections).')
    listed = (listed_section(**dict(entry)) for entry in section.catalogue or [])
    shape = Catalogue(listed) if section.tube is None else Tube(section.tube)
    return Checks(**stored.model_dump(exclude={"section"}), section=shape)


def listed_section(
    name: str | None, area: float | None, inertia: float | None, diameter: float | None, wall: float | None
) -> tuple[str, float, float]:
    """Its own area and inertia count before those that its diameter and wall give."""
    if area is not None and inertia is not None and name:
        return name, area, inertia
    if diameter is not None and wall is not None and inertia is None:
        entry = tube_properties(name or f"tube {diameter:g} x {wall:g}", diameter, wall)
        if area is None or abs(area / entry[1] - 1) < 0.02:
            return entry
    raise InputError(
        f"The section {name or 'with no name'} is incomplete. Give its name, area and inertia (the least second "
        "moment of area), or else a circular tube's diameter and wall alone."
    )


def checks_document(checks: Checks) -> dict[str, Any]:
    document = {field.name: getattr(checks, field.name) for field in fields(checks)}
    if isinstance(section := checks.section, Tube):
        document["section"] = {"tube": section.ratio}
    elif isinstance(section, Catalogue):
        entries = [dict(zip(("name", "area", "inertia"), row, strict=True)) for row in section.sections]
        document["section"] = {"catalogue": entries}
    return {name: value for name, value in document.items() if value is not None}
