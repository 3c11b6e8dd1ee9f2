"""Cross-sections: one by name, tubes of any size, and catalogues."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..errors import InputError, require_positive

# α of the column curves in EN 1993-1-1, Table 6.2. The second also covers cold-formed tubes and rolled open sections.
HOT_FINISHED, SOLID = 0.21, 0.49
_OPEN_TORSION = 0.01  # J / I of a shape that is not known: about the least that rolled sections have
_MOST_EFFICIENT = 1000  # I / A². A tube has about 1, and a slip between cm⁴ and mm⁴ multiplies that by 10,000.
_SAME_AREA = 1e-8


@dataclass(frozen=True)
class Section:
    """A named cross-section. For a circular tube or a solid round, use `Section.tube`.

    inertia        The least second moment of area.
    imperfection   α of its column curve in EN 1993-1-1. If it is None, a circular tube is taken to be hot-finished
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
        if self.diameter is not None or self.wall is not None:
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
        return HOT_FINISHED if self.wall_ratio else SOLID

    @property
    def torsion(self) -> float:
        """J"""
        return self.inertia * (_OPEN_TORSION if self.diameter is None else 2)


class Sections(NamedTuple):
    """The figures of many sections at once, named as those of a Section are."""

    area: Floats
    inertia: Floats
    torsion: Floats
    curve: Floats
    wall_ratio: Floats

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
        return Sections(
            areas, inertias, 2 * inertias, np.full(len(areas), one.curve), np.full(len(areas), one.wall_ratio)
        )

    def section(self, area: float, unit: float = 1.0) -> Section:
        """Its name has its dimensions, in a unit of that size."""
        wall = math.sqrt(area / (math.pi * (self.ratio - 1)))
        return Section.tube(self.names(np.array([area]), unit)[0], self.ratio * wall, wall)

    def names(self, areas: Floats, unit: float = 1.0) -> list[str]:
        diameters = (self.ratio / unit * np.sqrt(areas / (math.pi * (self.ratio - 1)))).tolist()
        if self.ratio == 2:
            return [f"round {diameter:.4g}" for diameter in diameters]
        return [f"tube {diameter:.4g} x {diameter / self.ratio:.3g}" for diameter in diameters]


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
        self.ranked = tuple(sorted(self.listed, key=lambda section: (float(f"{section.area:.8g}"), section.inertia)))
        self.figures = Sections.of(self.ranked)
        self.areas, self.inertias = self.figures.area, self.figures.inertia
        spellings = Counter(_spelling(section.name) for section in self.ranked)
        self._exact = {section.name: place for place, section in enumerate(self.ranked)}
        self._alike = {_spelling(name): place for name, place in self._exact.items() if spellings[_spelling(name)] == 1}

    @property
    def sections(self) -> tuple[tuple[str, float, float], ...]:
        """Each as (name, area, inertia)."""
        return tuple((section.name, section.area, section.inertia) for section in self.listed)

    def place_of(self, name: str) -> int:
        """In `ranked`, or −1. "chs 48.3x4.0" finds "CHS 48.3 x 4"."""
        return self._exact[name] if name in self._exact else self._alike.get(_spelling(name), -1)

    def find(self, areas: Floats) -> Indices:
        """For each area, the place in `ranked` of the least stiff section that has it, or −1."""
        place = np.minimum(np.searchsorted(self.areas, areas * (1 - _SAME_AREA)), len(self.areas) - 1)
        return np.where(np.isclose(self.areas[place], areas, rtol=_SAME_AREA, atol=0), place, -1)

    def __repr__(self) -> str:
        return f"Catalogue({len(self.listed)} sections)"


def require_imperfection(name: str, value: float) -> None:
    if require_positive(name, value, or_zero=True) > 1:
        raise InputError(f"{name} is {value:g}. Give α from 0 to 1: 0.21 suits hot-finished tubes.")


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


# Common outer diameters and walls, in mm. None has D/t above 50, so none buckles locally in S355.
_COMMON_TUBES = {
    21.3: (2.3, 2.6, 3.2), 26.9: (2.3, 2.6, 3.2), 33.7: (2.6, 3.2, 4), 42.4: (2.6, 3.2, 4), 48.3: (2.6, 3.2, 4, 5),
    60.3: (2.6, 3.2, 4, 5), 76.1: (2.6, 3.2, 4, 5), 88.9: (3.2, 4, 5, 6.3), 101.6: (3.2, 4, 5, 6.3, 8),
    114.3: (3.2, 4, 5, 6.3, 8), 139.7: (4, 5, 6.3, 8, 10), 168.3: (4, 5, 6.3, 8, 10), 193.7: (5, 6.3, 8, 10, 12.5),
    219.1: (5, 6.3, 8, 10, 12.5), 244.5: (5, 6.3, 8, 10, 12.5), 273: (6.3, 8, 10, 12.5, 16), 323.9: (8, 10, 12.5, 16),
    355.6: (8, 10, 12.5, 16), 406.4: (10, 12.5, 16, 20), 457: (10, 12.5, 16, 20), 508: (12.5, 16, 20, 25),
}  # fmt: skip


@cache
def common_tubes() -> Catalogue:
    """The built-in range of hot-finished tubes, "chs". It is in metres."""
    return Catalogue(
        Section.tube(f"CHS {diameter:g} x {wall:g}", diameter / 1e3, wall / 1e3)
        for diameter, walls in _COMMON_TUBES.items()
        for wall in walls
    )
