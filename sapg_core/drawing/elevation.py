"""A truss to scale, with its supports, bracing, dimensions and labels."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import TINY, Floats, Indices
from .labels import Labeller
from .page import projection, support_marks
from .shapes import LETTER_WIDTH, Dimension, Line, Shape, Text, bounds, moved, rectangle
from .svg import Framework

_BESIDE = 26  # mm of a view's width, for its dimensions and labels
_THINNEST, _THICKEST = 0.3, 1.0  # mm
_NO_LENGTH = 1e-6  # on the sheet: less is rounding
_IN_THE_MIDDLE = 1e-3  # on the sheet: a station that is so near its mirror image needs no room for one


class Subject(NamedTuple):
    truss: Framework
    areas: Floats
    names: Sequence[str]
    braced: Sequence[int]
    length_text: Callable[[float], str]


class Views(NamedTuple):
    shapes: list[Shape]  # a plane truss's origin is the sheet's
    scale: float  # mm on paper for each unit of length
    labels_left_out: int


def views_of(subject: Subject, width: float, height: float, size: float) -> Views:
    """Within about so many millimetres, with letters of that size. In 3D: a labelled picture, two sides and a plan."""
    if subject.truss.nodes.shape[1] == 2:
        return _view(subject, np.eye(2), width, height, size, has_labels=True, has_dimensions=True)
    is_tall = np.ptp(subject.truss.nodes, axis=0).argmax() == 2
    room, small = (
        ((width * 0.45, height), (width * 0.2, height * 0.9))
        if is_tall
        else ((width, height * 0.7), (width * 0.36, height * 0.3))
    )
    picture = _view(
        subject, projection(3, 25, 12 if is_tall else 32), *room, size, has_labels=True, has_dimensions=False
    )
    low, high = bounds(picture.shapes)
    corner = np.array([high[0] + 4, high[1]] if is_tall else [low[0], low[1] - 4])
    shapes = picture.shapes
    for title, axes in (("Front: x, z", [0, 2]), ("Side: y, z", [1, 2]), ("Plan: x, y", [0, 1])):
        side = _view(subject, np.eye(3)[:, axes], *small, size, has_labels=False, has_dimensions=True).shapes
        side = [shape._replace(layer="VIEWS") if getattr(shape, "layer", "") == "BARS" else shape for shape in side]  # type: ignore[call-arg]
        low, high = bounds(side)
        shapes += [Text("TITLE", title, corner - (0, size), size, "start", is_bold=True)]
        shapes += moved(side, corner - (low[0], high[1] + 2 * size))
        corner = corner + np.array([max(high[0] - low[0], 8 * size) + 4, 0])
    return picture._replace(shapes=shapes)


def _view(
    subject: Subject, view: Floats, width: float, height: float, size: float, *, has_labels: bool, has_dimensions: bool
) -> Views:
    truss, flat = subject.truss, subject.truss.nodes @ view
    scale = float(np.min((np.array([width, height]) - _BESIDE).clip(10) / np.maximum(np.ptp(flat, axis=0), TINY)))
    points, used = flat * scale, np.unique(truss.bars)
    widths = np.interp(np.sqrt(subject.areas / subject.areas.max()), (0, 1), (_THINNEST, _THICKEST))
    widths *= 1 if has_labels else 0.35
    shapes: list[Shape] = [Line("BARS", points[ends], each) for ends, each in zip(truss.bars, widths, strict=True)]
    if has_labels:
        for node, angle, is_pin in zip(*support_marks(truss.restraints, view), strict=True):
            shapes += _support(points[node], angle, is_pin=is_pin)
        shapes += [
            rectangle("BRACED", points[node] - 1.1, points[node] + 1.1, 0.35, "white") for node in subject.braced
        ]
        labeller = Labeller(shapes, size)
        for node in used:
            labeller.at_node("NODES", truss.labels[node], points[node])
        for bar in np.argsort(np.linalg.norm(np.diff(points[truss.bars], axis=1)[:, 0], axis=1), kind="stable"):
            labeller.on_member("MEMBERS", subject.names[bar], points[truss.bars[bar]], widths[bar])
        shapes += labeller.labels
    if has_dimensions:
        shapes += _dimensions(points, used, bounds(shapes)[0], size, lambda length: subject.length_text(length / scale))
    return Views(shapes, scale, labeller.left_out if has_labels else 0)


def _support(point: Floats, angle: float, *, is_pin: bool) -> list[Line]:
    turn = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    triangle = point + np.array([(0, 0), (-2, -3.4), (2, -3.4), (0, 0)]) @ turn
    if is_pin:
        return [Line("SUPPORTS", triangle, 0.3, "#6b7785")]
    return [
        Line("SUPPORTS", triangle, 0.3),
        Line("SUPPORTS", point + np.array([(-2.8, -4.3), (2.8, -4.3)]) @ turn, 0.3),
    ]


def _dimensions(
    points: Floats, used: Indices, corner: Floats, size: float, text: Callable[[float], str]
) -> Iterator[Dimension]:
    """Below and to the left: a chain through the nodes, as far as there is room for its figures, and the whole."""
    for axis in (0, 1):
        along = points[used, axis]
        if np.ptp(along) < _NO_LENGTH:
            continue
        stations = _stations(np.unique(along.round(6)), lambda gap: LETTER_WIDTH * size * (len(text(gap)) + 0.5))
        chains = [stations, stations[[0, -1]]] if len(stations) > 2 else [stations]
        for row, chain in enumerate(chains):
            level = corner[1 - axis] - (1.4 + 2.2 * row) * size - (0 if axis else size)
            for pair in itertools.pairwise(chain):
                ends = np.full((2, 2), points[used, 1 - axis].min())
                ends[:, axis] = pair
                yield Dimension(ends, axis, level, text(pair[1] - pair[0]), size)


def _stations(places: Floats, room_for: Callable[[float], float]) -> Floats:
    """They are thinned from both ends at once, so that a symmetric truss gets a symmetric chain."""
    left, right, inner = [places[0]], [places[-1]], list(places[1:-1])
    while inner:
        is_left = inner[0] - places[0] <= places[-1] - inner[-1] + _NO_LENGTH
        place = inner.pop(0 if is_left else -1)
        gaps = (place - left[-1], right[-1] - place)
        mirrored = abs(places[0] + places[-1] - 2 * place)
        if all(gap >= room_for(gap) for gap in gaps) and (mirrored < _IN_THE_MIDDLE or mirrored >= room_for(mirrored)):
            (left if is_left else right).append(place)
    return np.array(left + right[::-1])
