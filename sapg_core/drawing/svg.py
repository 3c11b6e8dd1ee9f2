"""A truss as plain SVG."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from typing import Protocol

import numpy as np

from ..arrays import Flags, Floats, Indices
from .page import VISIBLE_SHARE, Loads, largest_force, load_outlines, projection, thickest
from .text import printable

_MOST_BARS, _MOST_LABELS = 5000, 60
_MARGIN = 80
_INK, _LOAD, _SUPPORT = "#22384f", "#d55e00", "#6b7785"


class Framework(Protocol):
    """What a drawing needs of a truss."""

    @property
    def nodes(self) -> Floats: ...
    @property
    def bars(self) -> Indices: ...
    @property
    def lengths(self) -> Floats: ...
    @property
    def fixed(self) -> Flags: ...
    @property
    def labels(self) -> Sequence[str]: ...


def _text(text: str) -> str:
    return escape(printable(text))


def sketch(truss: Framework, cases: Sequence[Loads], areas: Floats | None, title: str) -> str:
    view, points = _on_page(truss.nodes)
    if areas is None or not areas.any():
        shown = np.argsort(truss.lengths, kind="stable")[:_MOST_BARS]
        widths = np.full(len(shown), min(1.5, 20 / math.sqrt(len(shown))))
    else:
        shown = thickest(areas, VISIBLE_SHARE * areas.max(), _MOST_BARS)
        widths = np.maximum(10 * areas[shown] / areas.max(), 0.5)
    held = np.flatnonzero(truss.fixed.any(axis=1))
    supports = (
        f'<path d="M{x:.1f} {y:.1f}l-8 14h16z" fill="{_SUPPORT if truss.fixed[node].all() else "white"}"/>'
        for node, (x, y) in zip(held, points[held], strict=True)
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


def _load_paths(cases: Sequence[Loads], points: Floats, view: Floats) -> Iterator[str]:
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
