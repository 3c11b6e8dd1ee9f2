"""A design's members. Each has a section, a material and a group."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Indices
from .checks import Checks
from .labelling import member_name, still_named
from .problem import Problem
from .sections import ROUND, SOLID, Section, Sections, Tube


class Material(NamedTuple):
    modulus: float
    density: float | None
    tension: float  # its strengths, before the factor of safety
    compression: float


class Member(NamedTuple):
    name: str
    length: float
    section: Section | None  # None if it is absent, or if its section is not known
    material: Material
    group: str | None


class Materials(NamedTuple):
    """What the checks need of many materials at once."""

    modulus: Floats
    tension: Floats
    compression: Floats

    @classmethod
    def of(cls, problem: Problem, checks: Checks) -> "Materials":
        moduli = problem.truss.youngs_modulus
        return cls(moduli, np.full(len(moduli), checks.tension, float), np.full(len(moduli), checks.compression, float))

    def at(self, bars: Indices) -> "Materials":
        return Materials(*(values[bars] for values in self))


class Members(NamedTuple):
    """What the checks need of many members at once. The arrays broadcast, so that a search can try every section."""

    lengths: Floats
    sections: Sections
    materials: Materials


def euler_load(bending_stiffness: Floats, lengths: Floats) -> Floats:
    """Of pinned struts, from their E I."""
    return np.pi**2 * bending_stiffness / lengths**2


class Schedule:
    """Which section each bar of a design has. A bar that names none is known by its area, if that is enough."""

    def __init__(self, problem: Problem, areas: Floats) -> None:
        self._problem, self._areas = problem, areas
        self._shape = problem.checks.shape if problem.checks else None
        self._catalogue = catalogue = problem.checks.catalogue if problem.checks else None
        self._stated = still_named(problem.sections, problem.areas, areas) or (None,) * len(areas)
        self._places = catalogue.find(areas) if catalogue else np.full(len(areas), -1)
        self.is_named: Flags = np.array([name is not None for name in self._stated])
        if catalogue:
            self._places[self.is_named] = [catalogue.place_of(name) for name in self._stated if name]

    @property
    def is_unlisted(self) -> Flags:
        """The members whose name or area should be in the catalogue, and is not."""
        return (self._places < 0) & (self._areas > 0) & (self.is_named | bool(self._catalogue))

    @cached_property
    def figures(self) -> Sections:
        """Without a shape they are solid rounds. An area that is not listed gets the poorest shape that is."""
        if not self._catalogue:
            return (self._shape if isinstance(self._shape, Tube) else ROUND).figures(self._areas)
        listed = self._catalogue.figures
        poorest = np.min(listed.inertia / listed.area**2) * self._areas**2
        unknown = Sections.plain(self._areas, poorest, poorest * np.min(listed.torsion / listed.inertia), SOLID)
        known = listed.at(self._places)._replace(area=self._areas)
        return Sections(*np.where(self._places < 0, unknown, known))

    def names(self) -> list[str]:
        if self._catalogue:
            found = [self._catalogue.ranked[at].name if at >= 0 else "not in the catalogue" for at in self._places]
        elif isinstance(self._shape, Tube):
            found = self._shape.names(self._areas, *self._unit_of_sizes)
        else:
            found = ["any"] * len(self._areas)
        rows = zip(self._stated, found, self._areas, strict=True)
        return [(stated or name) if area else "absent" for stated, name, area in rows]

    def section_numbers(self) -> Indices:
        """Alike for bars of one section."""
        rounded = [float(f"{area:.6g}") for area in self._areas]
        return np.unique(np.column_stack([self._places, rounded]), axis=0, return_inverse=True)[1].ravel()

    def uneven_groups(self) -> list[str]:
        """Those whose members do not share a section."""
        if not self._problem.groups:
            return []
        found: dict[str, set[int]] = {}
        for group, number, area in zip(self._problem.groups, self.section_numbers(), self._areas, strict=True):
            if group and area:
                found.setdefault(group, set()).add(number)
        return [group for group, sections in found.items() if len(sections) > 1]

    def member(self, bar: int) -> Member:
        """The problem must have checks, which give the strengths."""
        problem, checks = self._problem, self._problem.checks
        assert checks is not None
        strengths = (each if np.isscalar(each) else each[bar] for each in (checks.tension, checks.compression))  # type: ignore[index]
        density = None if problem.density is None else float(problem.density[bar])
        material = Material(float(problem.truss.youngs_modulus[bar]), density, *map(float, strengths))  # type: ignore[arg-type]
        group = problem.groups[bar] if problem.groups else None
        return Member(member_name(bar), float(problem.truss.lengths[bar]), self._section(bar), material, group)

    @property
    def _unit_of_sizes(self) -> tuple[float, str]:
        """Tubes are sold in millimetres or in inches, whatever a truss is measured in."""
        if not self._problem.units:
            return 1.0, ""
        return (0.0254, " in") if self._problem.units["length"].symbol in ("in", "ft", "yd") else (1e-3, " mm")

    def _section(self, bar: int) -> Section | None:
        if self._catalogue and self._places[bar] >= 0:
            return self._catalogue.ranked[self._places[bar]]
        if isinstance(self._shape, Tube) and self._areas[bar] and not self.is_named[bar]:
            return self._shape.section(float(self._areas[bar]), *self._unit_of_sizes)
        return None
