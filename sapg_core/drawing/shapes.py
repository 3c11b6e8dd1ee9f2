"""A sheet of paper as plain shapes, in millimetres with y upwards. SVG and DXF are both written from these."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Floats

LETTER_WIDTH = 0.62  # of the size: on the wide side for a sans-serif face


class Line(NamedTuple):
    layer: str
    points: Floats
    width: float = 0.18
    fill: str = "none"


class Text(NamedTuple):
    layer: str
    words: str
    at: Floats  # halfway up the letters
    size: float
    anchor: str = "middle"  # or "start" or "end"
    degrees: float = 0.0
    is_bold: bool = False

    @property
    def box(self) -> shapely.Polygon:
        width, turn = LETTER_WIDTH * self.size * len(self.words), math.radians(self.degrees)
        left = -width * {"start": 0, "middle": 0.5, "end": 1}[self.anchor]
        corners = np.array([(left, -1), (left + width, -1), (left + width, 1), (left, 1)]) * (1, 0.5 * self.size)
        return shapely.Polygon(
            self.at + corners @ [[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]]
        )


class Dimension(NamedTuple):
    """Between two points, along x or y."""

    ends: Floats
    axis: int
    level: float  # of its line, across that axis
    words: str
    size: float

    def parts(self) -> list["Line | Text"]:
        feet = self.ends.copy()
        feet[:, 1 - self.axis] = self.level
        lines = [
            Line("DIMENSIONS", feet),
            *(Line("DIMENSIONS", foot + np.array([(-0.8, -0.8), (0.8, 0.8)]), 0.3) for foot in feet),
        ]
        across = np.eye(2)[1 - self.axis]
        lines += [Line("DIMENSIONS", np.array([foot - 1.5 * across, foot + 2.5 * across])) for foot in feet]
        at = feet.mean(axis=0) + 0.75 * self.size * across * (-1 if self.axis else 1)
        return [*lines, Text("DIMENSIONS", self.words, at, self.size, degrees=90 * self.axis)]


Shape = Line | Text | Dimension


def moved(shapes: Iterable[Shape], offset: Floats) -> list[Shape]:
    def one(shape: Shape) -> Shape:
        if isinstance(shape, Line):
            return shape._replace(points=shape.points + offset)
        if isinstance(shape, Text):
            return shape._replace(at=shape.at + offset)
        return shape._replace(ends=shape.ends + offset, level=shape.level + offset[1 - shape.axis])

    return list(map(one, shapes))


def taken_apart(shapes: Iterable[Shape]) -> list[Line | Text]:
    return [part for shape in shapes for part in (shape.parts() if isinstance(shape, Dimension) else [shape])]


def covered_by(shape: Line | Text) -> shapely.Geometry:
    return shape.box if isinstance(shape, Text) else shapely.LineString(shape.points).buffer(shape.width / 2, 1)


def bounds(shapes: Iterable[Shape]) -> tuple[Floats, Floats]:
    """The lower left corner, and the upper right."""
    corners = shapely.total_bounds([covered_by(shape) for shape in taken_apart(shapes)])
    return corners[:2], corners[2:]


def rectangle(layer: str, low: Floats, high: Floats, width: float = 0.18, fill: str = "none") -> Line:
    (left, bottom), (right, top) = low, high
    return Line(
        layer, np.array([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]), width, fill
    )
