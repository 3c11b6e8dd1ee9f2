"""A truss as plain SVG."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Protocol

import numpy as np

from ..arrays import Floats, Indices
from .page import VISIBLE_SHARE, Holds, Loads, largest_force, load_outlines, projection, support_marks, thickest
from .text import printable

_MOST_BARS, _MOST_LABELS = 5000, 60
_MARGIN = 80
_INK, _LOAD, _SUPPORT, _BRACE = "#22384f", "#d55e00", "#6b7785", "#8e44ad"


class Framework(Protocol):
    """What a drawing needs of a truss."""

    @property
    def nodes(self) -> Floats: ...
    @property
    def bars(self) -> Indices: ...
    @property
    def lengths(self) -> Floats: ...
    @property
    def restraints(self) -> Holds: ...
    @property
    def labels(self) -> Sequence[str]: ...


def _text(text: str) -> str:
    return escape(printable(text))


def sketch(
    truss: Framework,
    cases: Sequence[Loads],
    areas: Floats | None,
    title: str,
    notes: Sequence[str] = (),
    braced: Sequence[int] = (),
    masses: Mapping[int, float] = {},
) -> str:
    """`notes` are written under the picture.

    `braced` nodes, where it is held out of its plane, get a square, and a key says so. `masses` get a disc.
    """
    view, points = _on_page(truss.nodes)
    if areas is None or not areas.any():
        shown = np.argsort(truss.lengths, kind="stable")[:_MOST_BARS]
        widths = np.full(len(shown), min(1.5, 20 / math.sqrt(len(shown))))
    else:
        shown = thickest(areas, VISIBLE_SHARE * areas.max(), _MOST_BARS)
        widths = np.maximum(10 * areas[shown] / areas.max(), 0.5)
    supports = (
        f'<path d="M0 0l-8 14h16z{"" if pin else "m-11 18h22"}" fill="{_SUPPORT if pin else "white"}" '
        f'transform="translate({points[node, 0]:.1f} {points[node, 1]:.1f}) rotate({-math.degrees(angle):.1f})"/>'
        for node, angle, pin in zip(*support_marks(truss.restraints, view * [1, -1]), strict=True)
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
        f'<g font-family="sans-serif" font-size="{14 if len(used) < 20 else 9}" fill="{_SUPPORT}">{"".join(labels)}</g>'
    )
    return _svg(
        points, truss.bars[shown], widths, _discs(points, masses) + _braces(points, braced) + drawing, title, notes
    )


def _discs(points: Floats, masses: Mapping[int, float]) -> str:
    return "".join(
        f'<circle cx="{points[node, 0]:.1f}" cy="{points[node, 1]:.1f}" fill="{_LOAD}" fill-opacity="0.6" '
        f'r="{4 + 8 * math.sqrt(mass / max(masses.values())):.1f}"/>'
        for node, mass in masses.items()
    )


def _braces(points: Floats, braced: Sequence[int]) -> str:
    if not len(braced):
        return ""
    squares = "".join(
        f'<rect x="{x - 5:.1f}" y="{y - 5:.1f}" width="10" height="10"/>' for x, y in [*points[list(braced)], (21, 12)]
    )
    key = f'<text x="32" y="16" font-family="sans-serif" font-size="12" fill="{_INK}">braced out of the plane</text>'
    return f'<g id="braced" stroke="{_BRACE}" stroke-width="2.5" fill="white">{squares}</g>{key}'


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


def _svg(points: Floats, bars: Indices, widths: Floats, on_top: str, title: str, notes: Sequence[str] = ()) -> str:
    width, height = points.max(axis=0) + _MARGIN
    if rows := [row for note in notes for row in textwrap.wrap(note, 90)]:
        texts = (f'<text x="16" y="{height + 16 * (at + 1):.0f}">{_text(row)}</text>' for at, row in enumerate(rows))
        on_top += f'<g id="summary" font-family="sans-serif" font-size="12" fill="{_INK}">{"".join(texts)}</g>'
        width, height = max(width, 660), height + 16 * (len(rows) + 1)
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
            corners = points[node] + outline * (65 / largest)
            yield '<path d="M' + "L".join(f"{x:.1f} {y:.1f}" for x, y in corners) + '"/>'
