"""Cross-sections: one by name, tubes of any size, and catalogues."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Indices
from ..errors import InputError, require_positive

# α of the column curves in EN 1993-1-1, Table 6.2. The second also covers cold-formed tubes and rolled open sections.
HOT_FINISHED, SOLID = 0.21, 0.49
_OPEN_TORSION = 0.01  # J / I of a shape that is not known: about the least that rolled sections have
_MOST_EFFICIENT = 1000  # I / A². A tube has about 1, and a slip between cm⁴ and mm⁴ multiplies that by 10,000.
_SAME_AREA = 1e-8
_CORNER_RADII = (1.5, 1.0)  # outside and inside a hot-finished tube, in walls: EN 10210-2


@dataclass(frozen=True)
class Section:
    """A named cross-section. `Section.tube` and `Section.rectangle` work one out from its dimensions.

    inertia        The least second moment of area.
    imperfection   α of its column curve in EN 1993-1-1. If it is None, a tube is taken to be hot-finished
                   and gets 0.21. Anything else gets 0.49.

    >>> Section("L 80x80x8", area=12.27e-4, inertia=29.9e-8, imperfection=0.34).curve
    0.34
    """

    name: str
    area: float
    inertia: float
    imperfection: float | None = None
    diameter: float | None = None
    wall: float | None = None
    width: float | None = None  # of a rectangle: across the plane of a plane truss
    depth: float | None = None  # in that plane

    def __post_init__(self) -> None:
        require_positive(f"The area of {self.name}", self.area)
        require_positive(f"The inertia of {self.name}", self.inertia)
        if self.inertia > _MOST_EFFICIENT * self.area**2:
            raise InputError(
                f"The inertia of {self.name} is {self.inertia:g}, which no shape with an area of {self.area:g} has. "
                "Check the units of both."
            )
        if self.imperfection is not None:
            require_imperfection(f"The imperfection of {self.name}", self.imperfection)
        if self.width is not None or self.depth is not None:
            require_positive(f"The width of {self.name}", self.width)
            require_positive(f"The depth of {self.name}", self.depth)
        elif self.diameter is not None or self.wall is not None:
            require_positive(f"The diameter of {self.name}", self.diameter)
            require_positive(f"The wall of {self.name}", self.wall)

    @classmethod
    def tube(cls, name: str, diameter: float, wall: float, imperfection: float | None = None) -> "Section":
        """By its outer diameter. With a wall of half that, it is a solid round."""
        bore = require_positive(f"The diameter of {name}", diameter) - 2 * require_positive(f"The wall of {name}", wall)
        if bore < 0:
            raise InputError(f"The wall of {name} is over half its diameter. Give the outer diameter, and the wall.")
        area, inertia = math.pi * (diameter**2 - bore**2) / 4, math.pi * (diameter**4 - bore**4) / 64
        return cls(name, area, inertia, imperfection, diameter, wall)

    @classmethod
    def rectangle(
        cls, name: str, width: float, depth: float, wall: float | None = None, imperfection: float | None = None
    ) -> "Section":
        """Solid, or with a `wall`, a hot-finished tube. In a plane truss, `depth` lies in the plane.

        >>> round(1e4 * Section.rectangle("SHS 100 x 5", 0.1, 0.1, wall=0.005).area, 1)
        18.7
        """
        least = min(require_positive(f"The width of {name}", width), require_positive(f"The depth of {name}", depth))
        if wall is not None and 4 * require_positive(f"The wall of {name}", wall) > least:
            raise InputError(f"The wall of {name} is over a quarter of its width. For a solid section, give no wall.")
        area, inertia = _rectangle(least, max(width, depth), wall)
        return cls(name, area, inertia, imperfection, wall=wall, width=width, depth=depth)

    @property
    def sway_inertia(self) -> float:
        """For bending out of the plane of a plane truss. A shape that is not known may be turned its weakest way."""
        if self.width is None or self.depth is None or self.width <= self.depth:
            return self.inertia
        stiff, weak = (
            _rectangle(*sides, self.wall)[1] for sides in ((self.width, self.depth), (self.depth, self.width))
        )
        return self.inertia * stiff / weak

    @property
    def flat_ratio(self) -> float:
        """c / t of a rectangular tube's widest flat, and 0 of anything else."""
        if self.width is None or self.depth is None or self.wall is None:
            return 0.0
        return max(self.width, self.depth) / self.wall - 3

    @property
    def wall_ratio(self) -> float:
        """D / t of a circular tube, and 0 of anything else."""
        if self.diameter is None or self.wall is None or self.diameter <= 2 * self.wall:
            return 0.0
        return self.diameter / self.wall

    @property
    def curve(self) -> float:
        """Its imperfection, whether that was given or not."""
        if self.imperfection is not None:
            return self.imperfection
        return HOT_FINISHED if self.wall_ratio or self.flat_ratio else SOLID

    @property
    def torsion(self) -> float:
        """J"""
        if self.width is not None and self.depth is not None:
            return _rectangle_torsion(min(self.width, self.depth), max(self.width, self.depth), self.wall)
        return self.inertia * (_OPEN_TORSION if self.diameter is None else 2)


class Sections(NamedTuple):
    """The figures of many sections at once, named as those of a Section are."""

    area: Floats
    inertia: Floats
    torsion: Floats
    curve: Floats
    wall_ratio: Floats
    flat_ratio: Floats
    sway_inertia: Floats

    @classmethod
    def plain(cls, area: Floats, inertia: Floats, torsion: Floats, curve: float, wall_ratio: float = 0.0) -> "Sections":
        """As stiff out of the plane as in it, and with no flats."""
        zero = np.zeros(np.shape(area))
        return cls(area, inertia, torsion, zero + curve, zero + wall_ratio, zero, inertia)

    @classmethod
    def of(cls, sections: Sequence[Section]) -> "Sections":
        return cls(*(np.array([getattr(each, name) for each in sections], dtype=float) for name in cls._fields))

    def at(self, places: Indices) -> "Sections":
        return Sections(*(values[places] for values in self))


@dataclass(frozen=True)
class Tube:
    """Circular tubes of any size, whose outer diameter is `ratio` times their wall. At 2 they are solid."""

    ratio: float

    def __post_init__(self) -> None:
        if require_positive("The tube's D/t", self.ratio) < 2:
            raise InputError(f"The tube's D/t is {self.ratio:g}. Give the outer diameter over the wall: 2 or more.")

    @property
    def efficiency(self) -> float:
        """I / A²"""
        return (self.ratio**4 - (self.ratio - 2) ** 4) / (64 * math.pi * (self.ratio - 1) ** 2)

    def inertia(self, areas: Floats) -> Floats:
        return self.efficiency * areas**2

    def figures(self, areas: Floats) -> Sections:
        one, inertias = self.section(1.0), self.inertia(areas)
        return Sections.plain(areas, inertias, 2 * inertias, one.curve, one.wall_ratio)

    def section(self, area: float, unit: float = 1.0, symbol: str = "") -> Section:
        """Its name has its dimensions, in a unit of that size."""
        wall = math.sqrt(area / (math.pi * (self.ratio - 1)))
        return Section.tube(self.names(np.array([area]), unit, symbol)[0], self.ratio * wall, wall)

    def names(self, areas: Floats, unit: float = 1.0, symbol: str = "") -> list[str]:
        diameters = (self.ratio / unit * np.sqrt(areas / (math.pi * (self.ratio - 1)))).tolist()
        if self.ratio == 2:
            return [f"round {diameter:.4g}{symbol}" for diameter in diameters]
        return [f"tube {diameter:.4g} x {diameter / self.ratio:.3g}{symbol}" for diameter in diameters]


ROUND = Tube(2)


class Catalogue:
    """Sections to choose from. Each is a Section, or (name, area, least second moment of area).

    >>> Catalogue([Section.tube("light", 0.04, 0.003), ("angle", 12.27e-4, 29.9e-8)])
    Catalogue(2 sections)
    """

    def __init__(self, sections: Iterable[Section | tuple[str, float, float]]) -> None:
        if not np.iterable(sections):
            raise InputError("A catalogue is a list of (name, area, inertia). Give all three for each.")
        self.listed = tuple(map(_as_section, sections))
        if not self.listed:
            raise InputError("The catalogue has no section. List one or more.")
        name, count = Counter(section.name for section in self.listed).most_common(1)[0]
        if count > 1:
            raise InputError(f"{count} sections have the name {name!r}. Give each its own.")
        self.ranked = tuple(sorted(self.listed, key=_rank))
        self.figures = Sections.of(self.ranked)
        self.areas, self.inertias = self.figures.area, self.figures.inertia
        spellings = Counter(_spelling(section.name) for section in self.ranked)
        self._exact = {section.name: place for place, section in enumerate(self.ranked)}
        self._alike = {_spelling(name): place for name, place in self._exact.items() if spellings[_spelling(name)] == 1}

    @property
    def sections(self) -> tuple[tuple[str, float, float], ...]:
        """Each as (name, area, inertia)."""
        return tuple((section.name, section.area, section.inertia) for section in self.listed)

    @property
    def efficiency(self) -> float:
        """A typical I / A², among the sections that no lighter one beats."""
        places = np.unique(self.find(self.areas))  # one section for each area
        areas, inertias = self.areas[places], self.inertias[places]
        best = inertias >= np.maximum.accumulate(inertias)
        return float(np.median(inertias[best] / areas[best] ** 2))

    def inertia(self, areas: ArrayLike) -> Floats:
        """Of the least stiff section with each area. An area that is not listed gets the poorest shape that is."""
        place = self.find(areas)
        return np.where(place < 0, np.min(self.inertias / self.areas**2) * np.square(areas), self.inertias[place])

    def names(self, areas: ArrayLike, unit: float = 1.0) -> list[str]:
        """Of the least stiff section with each area. `unit` changes nothing: it is here because a Tube takes one.

        >>> Catalogue([("angle", 1e-3, 3e-7)]).names([1e-3, 2e-3])
        ['angle', 'not in the catalogue']
        """
        return [self.ranked[place].name if place >= 0 else "not in the catalogue" for place in self.find(areas)]

    def place_of(self, name: str) -> int:
        """In `ranked`, or −1. "chs 48.3x4.0" finds "CHS 48.3 x 4"."""
        return self._exact[name] if name in self._exact else self._alike.get(_spelling(name), -1)

    def find(self, areas: ArrayLike) -> Indices:
        """For each area, the place in `ranked` of the least stiff section that has it, or −1."""
        place = np.minimum(np.searchsorted(self.areas, np.multiply(areas, 1 - _SAME_AREA)), len(self.areas) - 1)
        return np.where(np.isclose(self.areas[place], areas, rtol=_SAME_AREA, atol=0), place, -1)

    def __repr__(self) -> str:
        return f"Catalogue({len(self.listed)} sections)"


def require_imperfection(name: str, value: float) -> None:
    if require_positive(name, value, or_zero=True) > 1:
        raise InputError(f"{name} is {value:g}. Give α from 0 to 1: 0.21 suits hot-finished tubes.")


def _rank(section: Section) -> tuple[float, float, float]:
    return float(f"{section.area:.8g}"), section.inertia, section.sway_inertia


def _rectangle(across: float, along: float, wall: float | None) -> tuple[float, float]:
    """Its area, and its second moment about the axis that runs `along` it."""

    def rounded(across: float, along: float, radius: float) -> Floats:
        corner = (1 - math.pi / 4) * radius**2  # what rounding takes off a square corner
        inset = radius * (10 - 3 * math.pi) / (12 - 3 * math.pi)  # of that piece's centroid, from the edge
        own = radius**4 * (1 / 3 - math.pi / 16 - 1 / (3 * (12 - 3 * math.pi)))
        lost = own + corner * (across / 2 - inset) ** 2
        return np.array([across * along - 4 * corner, along * across**3 / 12 - 4 * lost])

    if wall is None:
        return across * along, along * across**3 / 12
    outer, inner = _CORNER_RADII
    area, inertia = rounded(across, along, outer * wall) - rounded(across - 2 * wall, along - 2 * wall, inner * wall)
    return float(area), float(inertia)


def _rectangle_torsion(short: float, long: float, wall: float | None) -> float:
    """By Roark's formula for a solid, and by Bredt's for a tube."""
    if wall is None:
        return long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))
    radius = sum(_CORNER_RADII) / 2 * wall
    enclosed = (short - wall) * (long - wall) - (4 - math.pi) * radius**2
    around = 2 * (short + long - 2 * wall) - 2 * (4 - math.pi) * radius
    return 4 * enclosed**2 * wall / around


def _as_section(entry: Section | tuple[str, float, float]) -> Section:
    if isinstance(entry, Section):
        return entry
    try:
        name, area, inertia = entry
    except (TypeError, ValueError):
        raise InputError("A catalogue is a list of (name, area, inertia). Give all three for each.") from None
    return Section(str(name), area, inertia)


def _spelling(name: str) -> str:
    bare = "".join(name.casefold().replace("×", "x").split())
    return re.sub(r"(?<=\d)\.0+(?!\d)", "", bare)
