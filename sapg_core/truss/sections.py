"""Cross-sections: how much bending stiffness an area buys."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Floats, Indices, read_only
from ..errors import InputError, listing, require_positive, warn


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

    def names(self, areas: Floats, unit: float = 1.0) -> list[str]:
        """With dimensions in a unit of that size."""
        diameters = (self.ratio / unit * np.sqrt(areas / (math.pi * (self.ratio - 1)))).tolist()
        if self.ratio == 2:
            return [f"round {diameter:.4g}" for diameter in diameters]
        return [f"tube {diameter:.4g} x {diameter / self.ratio:.3g}" for diameter in diameters]


ROUND = Tube(2)


class Catalogue:
    """Named sections, each given as (name, area, least second moment of area).

    A member's section is known by its area. So of sections with one area, only the least stiff is used.
    """

    def __init__(self, sections: Iterable[tuple[str, float, float]]) -> None:
        try:
            rows = [(str(name), area, inertia) for name, area, inertia in sections]
        except (TypeError, ValueError):
            raise InputError("A catalogue is a list of (name, area, inertia). Give all three for each.") from None
        if not rows:
            raise InputError("The catalogue has no section. List one or more.")
        for name, count in Counter(name for name, _, _ in rows).most_common(1):
            if count > 1:
                raise InputError(f"{count} sections have the name {name!r}. Give each its own.")
        self.sections = tuple(
            (name, require_positive(f"The area of {name}", area), require_positive(f"The inertia of {name}", inertia))
            for name, area, inertia in rows
        )
        ranked = sorted(self.sections, key=lambda row: (float(f"{row[1]:.8g}"), row[2]))
        used = [
            row for at, row in enumerate(ranked) if not at or not math.isclose(row[1], ranked[at - 1][1], rel_tol=1e-7)
        ]
        if twins := [name for name, _, _ in ranked if name not in {row[0] for row in used}]:
            warn(
                f"The section {listing(twins)} shares its area with a less stiff one, and is not used. "
                f"Change a last digit."
            )
        self._names = [name for name, _, _ in used]
        self.areas, self.inertias = (read_only(np.array([row[part] for row in used])) for part in (1, 2))

    @property
    def efficiency(self) -> float:
        """A typical I / A², among the sections that no lighter one beats."""
        best = self.inertias >= np.maximum.accumulate(self.inertias)
        return float(np.median(self.inertias[best] / self.areas[best] ** 2))

    def find(self, areas: Floats) -> Indices:
        """The place of each area in `self.areas`, or −1."""
        place = np.minimum(np.searchsorted(self.areas, areas * (1 - 1e-8)), len(self.areas) - 1)
        return np.where(np.isclose(self.areas[place], areas, rtol=1e-8, atol=0), place, -1)

    def inertia(self, areas: Floats) -> Floats:
        """An area that is not listed gets the poorest shape that is."""
        place = self.find(areas)
        return np.where(place < 0, np.min(self.inertias / self.areas**2) * areas**2, self.inertias[place])

    def names(self, areas: Floats, unit: float = 1.0) -> list[str]:
        return [self._names[place] if place >= 0 else "not in the catalogue" for place in self.find(areas)]

    def __repr__(self) -> str:
        return f"Catalogue({len(self.sections)} sections)"


def tube_properties(name: str, diameter: float, wall: float) -> tuple[str, float, float]:
    """A catalogue's entry for a circular tube."""
    bore = require_positive(f"The diameter of {name}", diameter) - 2 * require_positive(f"The wall of {name}", wall)
    if bore < 0:
        raise InputError(f"The wall of {name} is over half its diameter. Give the outer diameter, and the wall.")
    return name, math.pi * (diameter**2 - bore**2) / 4, math.pi * (diameter**4 - bore**4) / 64


# Common outer diameters and walls, in mm. None has D/t above 50, so local buckling does not govern in mild steel.
_COMMON_TUBES = {
    21.3: (2.3, 2.6, 3.2), 26.9: (2.3, 2.6, 3.2), 33.7: (2.6, 3.2, 4), 42.4: (2.6, 3.2, 4), 48.3: (2.6, 3.2, 4, 5),
    60.3: (2.6, 3.2, 4, 5), 76.1: (2.6, 3.2, 4, 5), 88.9: (3.2, 4, 5, 6.3), 101.6: (3.2, 4, 5, 6.3, 8),
    114.3: (3.2, 4, 5, 6.3, 8), 139.7: (4, 5, 6.3, 8, 10), 168.3: (4, 5, 6.3, 8, 10), 193.7: (5, 6.3, 8, 10, 12.5),
    219.1: (5, 6.3, 8, 10, 12.5), 244.5: (5, 6.3, 8, 10, 12.5), 273: (6.3, 8, 10, 12.5, 16), 323.9: (8, 10, 12.5, 16),
    355.6: (8, 10, 12.5, 16), 406.4: (10, 12.5, 16, 20), 457: (10, 12.5, 16, 20), 508: (12.5, 16, 20, 25),
}  # fmt: skip


@cache
def common_tubes() -> Catalogue:
    """The built-in range, "chs". It is in metres."""
    return Catalogue(
        tube_properties(f"CHS {diameter:g} x {wall:g}", diameter / 1e3, wall / 1e3)
        for diameter, walls in _COMMON_TUBES.items()
        for wall in walls
    )
