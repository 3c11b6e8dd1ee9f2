"""Places for labels where they cover nothing."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from ..arrays import Floats
from .shapes import Line, Shape, Text, covered_by, taken_apart

_CLEAR = 0.25  # mm around a label
_ALONG = (0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78)  # of a member's length
_AROUND = np.radians([90, 270, 45, 135, 315, 225, 0, 180, 68, 112, 292, 248, 22, 158, 338, 202])
_LEADERS = (2.5, 4, 6, 9)  # lengths, in sizes of the letters


class Labeller:
    """A label goes to the first free place, or else stands off on a leader. Failing that, it is left out."""

    def __init__(self, shapes: Iterable[Shape], size: float) -> None:
        self._drawn = shapely.STRtree([covered_by(shape) for shape in taken_apart(shapes)])
        self._size = size
        self._taken: list[shapely.Geometry] = []
        self.labels: list[Line | Text] = []
        self.left_out = 0

    def at_node(self, layer: str, words: str, point: Floats) -> None:
        label = Text(layer, words, point, self._size)
        near = (self._beside(label, point, angle, gap * self._size) for gap in (0.5, 1.0, 1.5) for angle in _AROUND)
        self._place(near, label)

    def on_member(self, layer: str, words: str, ends: Floats, width: float) -> None:
        offset = ends[1] - ends[0]
        degrees = (math.degrees(math.atan2(offset[1], offset[0])) + 89.9) % 180 - 89.9
        up = np.array([-math.sin(math.radians(degrees)), math.cos(math.radians(degrees))])
        aside = (0.5 * self._size + width / 2 + 1.6 * _CLEAR) * up
        label = Text(layer, words, ends.mean(axis=0), self._size)
        along = (
            label._replace(at=ends[0] + way * offset + side * aside, degrees=degrees)
            for way in _ALONG
            for side in (1, -1)
        )
        self._place(along, label)

    def _place(self, near: Iterator[Text], label: Text) -> None:
        if found := next(filter(self._is_free, near), None):
            self._take(found)
            return
        for length in _LEADERS:
            for angle in _AROUND:
                far = self._beside(label, label.at, angle, length * self._size)
                tip = label.at + (length - 0.2) * self._size * np.array([math.cos(angle), math.sin(angle)])
                leader = Line(label.layer, np.array([label.at, tip]), 0.1)
                if self._is_free(far) and not shapely.intersects(covered_by(leader), self._taken).any():
                    self._take(far, leader)
                    return
        self.left_out += 1

    def _beside(self, label: Text, point: Floats, angle: float, gap: float) -> Text:
        direction = np.array([math.cos(angle), math.sin(angle)])
        half = np.ptp(shapely.get_coordinates(label.box), axis=0) / 2
        return label._replace(at=point + direction * (gap + np.min(half / np.maximum(np.abs(direction), 1e-9))))

    def _is_free(self, label: Text) -> bool:
        box = label.box.buffer(_CLEAR, join_style="mitre")
        return not (len(self._drawn.query(box, "intersects")) or shapely.intersects(box, self._taken).any())

    def _take(self, *shapes: Line | Text) -> None:
        self.labels += shapes
        self._taken += map(covered_by, shapes)
