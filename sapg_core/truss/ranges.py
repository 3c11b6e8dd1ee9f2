"""The built-in catalogues, computed from their dimensions. All are in metres."""

from collections.abc import Callable
from functools import cache

from .sections import SOLID, Catalogue, Section

_INCH = 0.0254
_DESIGN_WALL = 0.93  # of the nominal wall of a welded pipe, after AISC 360

# Outer diameters and walls, in mm. None has D/t above 50, so none buckles locally in S355.
_ROUND_TUBES = {
    21.3: (2.3, 2.6, 3.2), 26.9: (2.3, 2.6, 3.2), 33.7: (2.6, 3.2, 4), 42.4: (2.6, 3.2, 4), 48.3: (2.6, 3.2, 4, 5),
    60.3: (2.6, 3.2, 4, 5), 76.1: (2.6, 3.2, 4, 5), 88.9: (3.2, 4, 5, 6.3), 101.6: (3.2, 4, 5, 6.3, 8),
    114.3: (3.2, 4, 5, 6.3, 8), 139.7: (4, 5, 6.3, 8, 10), 168.3: (4, 5, 6.3, 8, 10), 193.7: (5, 6.3, 8, 10, 12.5),
    219.1: (5, 6.3, 8, 10, 12.5), 244.5: (5, 6.3, 8, 10, 12.5), 273: (6.3, 8, 10, 12.5, 16), 323.9: (8, 10, 12.5, 16),
    355.6: (8, 10, 12.5, 16), 406.4: (10, 12.5, 16, 20), 457: (10, 12.5, 16, 20), 508: (12.5, 16, 20, 25),
}  # fmt: skip
# Widths and walls, in mm. None buckles locally in S355.
_SQUARE_TUBES = {
    40: (2.6, 3.2, 4, 5), 50: (2.6, 3.2, 4, 5), 60: (2.6, 3.2, 4, 5, 6.3), 70: (3.2, 4, 5, 6.3), 80: (3.2, 4, 5, 6.3),
    90: (4, 5, 6.3, 8), 100: (4, 5, 6.3, 8, 10), 120: (5, 6.3, 8, 10), 140: (5, 6.3, 8, 10), 150: (5, 6.3, 8, 10),
    160: (5, 6.3, 8, 10, 12.5), 180: (5, 6.3, 8, 10, 12.5), 200: (6.3, 8, 10, 12.5, 16), 250: (8, 10, 12.5, 16),
    300: (10, 12.5, 16), 350: (10, 12.5, 16), 400: (12.5, 16, 20),
}  # fmt: skip
# Widths across the truss's plane and depths in it, in mm.
_SAWN = {
    38: (63, 75, 100, 125, 150), 50: (75, 100, 125, 150, 175, 200), 63: (100, 125, 150, 175, 200),
    75: (75, 100, 125, 150, 175, 200, 225), 100: (100, 125, 150, 200, 250), 125: (125, 150, 200, 250),
    150: (150, 200, 250, 300), 200: (200, 250, 300), 250: (250, 300), 300: (300,),
}  # fmt: skip
# By nominal size, in inches: the outer diameter, and the standard and the extra strong wall.
_PIPES = {
    "1/2": (0.84, 0.109, 0.147), "3/4": (1.05, 0.113, 0.154), "1": (1.315, 0.133, 0.179), "1-1/4": (1.66, 0.14, 0.191),
    "1-1/2": (1.9, 0.145, 0.2), "2": (2.375, 0.154, 0.218), "2-1/2": (2.875, 0.203, 0.276), "3": (3.5, 0.216, 0.3),
    "3-1/2": (4, 0.226, 0.318), "4": (4.5, 0.237, 0.337), "5": (5.563, 0.258, 0.375), "6": (6.625, 0.28, 0.432),
    "8": (8.625, 0.322, 0.5), "10": (10.75, 0.365, 0.5), "12": (12.75, 0.375, 0.5),
}  # fmt: skip


@cache
def _round_tubes() -> Catalogue:
    return Catalogue(
        Section.tube(f"CHS {diameter:g} x {wall:g}", diameter / 1e3, wall / 1e3)
        for diameter, walls in _ROUND_TUBES.items()
        for wall in walls
    )


@cache
def _square_tubes() -> Catalogue:
    return Catalogue(
        Section.rectangle(f"SHS {width} x {wall:g}", width / 1e3, width / 1e3, wall / 1e3)
        for width, walls in _SQUARE_TUBES.items()
        for wall in walls
    )


@cache
def _sawn_timber() -> Catalogue:
    return Catalogue(
        Section.rectangle(f"{width} x {depth}", width / 1e3, depth / 1e3)
        for width, depths in _SAWN.items()
        for depth in depths
    )


@cache
def _us_pipes() -> Catalogue:
    """They may be cold-formed, so they get that column curve."""
    return Catalogue(
        Section.tube(f"Pipe {size} {weight}", diameter * _INCH, _DESIGN_WALL * wall * _INCH, SOLID)
        for size, (diameter, *walls) in _PIPES.items()
        for weight, wall in zip(("Std", "XS"), walls, strict=True)
    )


RANGES: dict[str, Callable[[], Catalogue]] = {
    "chs": _round_tubes,
    "shs": _square_tubes,
    "timber": _sawn_timber,
    "pipe": _us_pipes,
}
