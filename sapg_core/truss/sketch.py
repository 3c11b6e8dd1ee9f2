"""A truss as a flat picture: the projection and load glyphs that all drawings share, and plain SVG."""

import math
import re
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from ..arrays import Floats, Indices
from .loads import LoadCase
from .structure import Truss

VISIBLE_SHARE = 1e-3  # of the largest area; drawings leave thinner bars out
_MOST_BARS, _MOST_LABELS = 5000, 60
_MARGIN = 80
_INK, _LOAD, _SUPPORT = "#22384f", "#d55e00", "#6b7785"


def projection(dimension: int, azimuth: float = 30.0, elevation: float = 18.0) -> Floats:
    """The (dimension, 2) matrix that takes points to the page. In 3D, z is up; angles are in degrees."""
    if dimension == 2:
        return np.eye(2)
    turn, lift = math.radians(azimuth), math.radians(elevation)
    right = [math.cos(turn), math.sin(turn), 0.0]
    up = [-math.sin(turn) * math.sin(lift), math.cos(turn) * math.sin(lift), math.cos(lift)]
    return np.array([right, up]).T


def thickest(areas: Floats, threshold: float, most: int, lengths: Floats | None = None) -> Indices:
    """The bars at or above the threshold, thinnest first, and no more than `most`. Of equals, the shortest stay."""
    shown = np.flatnonzero(areas >= threshold)
    rank = areas[shown] if lengths is None else areas[shown] * (1 - 1e-9 * lengths[shown] / lengths.max())
    return shown[np.argsort(rank, kind="stable")[-most:]]


def largest_force(cases: Sequence[LoadCase]) -> float:
    """The largest force that any load of any case puts on one node."""
    return max(float(np.linalg.norm(case.forces.transpose(1, 0, 2), 2, axis=(1, 2)).max()) for case in cases)


def load_outlines(case: LoadCase, view: Floats, least: float) -> Iterator[tuple[int, Floats]]:
    """For each node that can feel `least` or more, the closed outline of its forces on the page."""
    angles = np.linspace(0, 2 * np.pi, 49)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    for node, forces in zip(case.nodes, (case.forces @ view).transpose(1, 0, 2), strict=True):
        squares, directions = np.linalg.eigh(forces.T @ forces)
        if squares[-1] >= least**2:
            yield int(node), circle * np.sqrt(np.maximum(squares, 0)) @ directions.T


def printable(text: str) -> str:
    """Users' text without the control characters that XML forbids and terminals obey."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def _text(text: str) -> str:
    return escape(printable(text))


def sketch(truss: Truss, cases: Sequence[LoadCase], areas: Floats | None, title: str) -> str:
    view, points = _on_page(truss.nodes)
    if areas is None or not areas.any():
        shown = np.argsort(truss.lengths, kind="stable")[:_MOST_BARS]
        widths = np.full(len(shown), min(1.5, 20 / math.sqrt(len(shown))))
    else:
        shown = thickest(areas, VISIBLE_SHARE * areas.max(), _MOST_BARS)
        widths = np.maximum(10 * areas[shown] / areas.max(), 0.5)
    supports = (
        f'<path d="M{x:.1f} {y:.1f}l-8 14h16z" fill="{_SUPPORT if truss.fixed[node].all() else "white"}"/>'
        for node, (x, y) in zip(truss.supports, points[list(truss.supports)], strict=True)
    )
    used = np.unique(truss.bars[shown])
    labels = (
        f'<text x="{points[node, 0] + 9:.1f}" y="{points[node, 1] - 9:.1f}">{_text(truss.labels[node])}</text>'
        for node in (used if len(used) <= _MOST_LABELS else [])
    )
    drawing = (
        f'<g stroke="{_SUPPORT}" stroke-width="1.5">{"".join(supports)}</g>'
        f'<g stroke="{_LOAD}" stroke-width="2" fill="{_LOAD}" fill-opacity="0.12">'
        f"{''.join(_load_paths(cases, points, view))}</g>"
        f'<g font-family="sans-serif" font-size="14" fill="{_SUPPORT}">{"".join(labels)}</g>'
    )
    return _svg(points, truss.bars[shown], widths, drawing, title)


def sketch_fault(nodes: Floats, bars: Indices, marked: Sequence[int]) -> str:
    """A truss that was refused, with rings around the nodes concerned."""
    _, points = _on_page(nodes)
    rings = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="16"/>' for x, y in points[list(marked[:_MOST_LABELS])])
    dots = "".join(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4"/>' for x, y in points[:_MOST_BARS])
    drawing = f'<g fill="{_INK}">{dots}</g><g stroke="{_LOAD}" stroke-width="6" fill="none">{rings}</g>'
    shown = bars[:_MOST_BARS]
    return _svg(points, shown, np.full(len(shown), 2.0), drawing, "The nodes concerned")


def _on_page(nodes: Floats) -> tuple[Floats, Floats]:
    view = projection(nodes.shape[1]) * [1, -1]  # SVG's y points down
    points = nodes @ view
    return view, (points - points.min(axis=0)) * (500 / (np.ptp(points, axis=0).max() or 1)) + _MARGIN


def _svg(points: Floats, bars: Indices, widths: Floats, on_top: str, title: str) -> str:
    width, height = points.max(axis=0) + _MARGIN
    lines = "".join(
        f'<line x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}" stroke-width="{stroke:.2f}"/>'
        for ((x1, y1), (x2, y2)), stroke in zip(points[bars], widths, strict=True)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" role="img">'
        f'<title>{_text(title)}</title><rect width="100%" height="100%" fill="white"/>'
        f'<g stroke="{_INK}" stroke-linecap="round">{lines}</g>{on_top}</svg>'
    )


def _load_paths(cases: Sequence[LoadCase], points: Floats, view: Floats) -> Iterator[str]:
    largest = largest_force(cases)
    for case in cases:
        for node, outline in load_outlines(case, view, least=0.02 * largest):
            corners = outline * (65 / largest)
            if len(case.forces) == 1:  # an ordinary load: an arrow
                tip = case.forces[0, np.searchsorted(case.nodes, node)] @ view * (65 / largest)
                back = -9 * tip / np.linalg.norm(tip)
                side = back[::-1] * [0.5, -0.5]
                corners = np.array([0 * tip, tip, tip + back + side, tip + back - side, tip])
            yield '<path d="M' + "L".join(f"{x:.1f} {y:.1f}" for x, y in points[node] + corners) + '"/>'
