"""A whole drawing: the views, a table of members, notes and a title block, in a frame. And any shapes as SVG."""

import textwrap
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .elevation import Subject, Views, views_of
from .shapes import LETTER_WIDTH, Line, Shape, Text, bounds, moved, rectangle, taken_apart
from .text import printable

COLOURS = {"BARS": "#22384f", "MEMBERS": "#005a8f", "NODES": "#8a3b00", "BRACED": "#8e44ad", "SUPPORTS": "#6b7785"}
_INK = "#222"
_WIDTHS = (400, 570, 820)  # mm: within A3, A2 and A1
_SIZE, _ROW, _GAP = 2.5, 4.2, 6  # mm: of letters, of a table's row, and between parts
_BLOCK = 130  # mm: the width of the title block
_PIXELS = 3  # to a millimetre


class Margins(NamedTuple):
    """All of a sheet that is text."""

    title: str
    facts: Sequence[tuple[str, str]]  # for the title block
    table: Sequence[Sequence[str]]  # with its header
    notes: Sequence[str]


def sheet_of(subject: Subject, margins: Margins) -> Views:
    """On the smallest paper that has room for every label."""
    for width in _WIDTHS:
        views = views_of(subject, width - 2 * _GAP, 0.42 * width, _SIZE)
        if not views.labels_left_out:
            break
    low, high = bounds(views.shapes)
    width = max(width, high[0] - low[0] + 2 * _GAP)
    left, top = (low[0] + high[0] - width) / 2 + _GAP, low[1] - _GAP
    notes = [*margins.notes, *([left_out_note(views)] if views.labels_left_out else [])]
    table = moved(_tables(margins.table, width - 2 * _GAP), np.array([left, top]))
    top = bounds(table)[0][1] - _GAP
    lines = [row for note in notes for row in textwrap.wrap(note, int((width - _BLOCK - 3 * _GAP) / (0.56 * _SIZE)))]
    texts = [Text("SUMMARY", row, np.array([left, top - _ROW * at]), _SIZE, "start") for at, row in enumerate(lines)]
    block = _title_block(margins)
    bottom = top - max(_ROW * len(lines), bounds(block)[1][1] - _GAP) - _GAP
    frame = rectangle("TITLE", np.array([left - _GAP, bottom]), np.array([left - _GAP + width, high[1] + _GAP]), 0.5)
    block = moved(block, np.array([left - _GAP + width - _BLOCK, bottom]))
    return views._replace(shapes=[*views.shapes, *table, *texts, *block, frame])


def left_out_note(views: Views) -> str:
    return f"{views.labels_left_out} labels have no room in the picture. The tables give each member's nodes."


def _tables(table: Sequence[Sequence[str]], width: float) -> list[Shape]:
    """In as many columns as there is room for. The upper left corner is the origin."""
    header, *rows = table
    widths = [LETTER_WIDTH * _SIZE * max(map(len, column)) + 3 for column in zip(*table, strict=True)]
    edges, shapes = np.cumsum([0, *widths]), list[Shape]()
    count = int(np.clip((width + _GAP) // (edges[-1] + _GAP), 1, 1 + len(rows) // 8))
    length = -(-len(rows) // count)
    for part, start in enumerate(range(0, len(rows), length)):
        left, shown = part * (edges[-1] + _GAP), [header, *rows[start : start + length]]
        for at, cells in enumerate(shown):
            y = -_ROW * (at + 0.5)
            shapes += [
                Text("TABLE", cell, np.array([left + x + 1.5, y]), _SIZE, "start", is_bold=not at)
                for cell, x in zip(cells, edges, strict=False)
                if cell
            ]
        shapes.append(rectangle("TABLE", np.array([left, -_ROW * len(shown)]), np.array([left + edges[-1], 0]), 0.25))
        shapes.append(Line("TABLE", np.array([(left, -_ROW), (left + edges[-1], -_ROW)])))
    return shapes


def _title_block(margins: Margins) -> list[Shape]:
    """The lower left corner is the origin."""
    titles = textwrap.wrap(margins.title, 52)[:3] or [""]
    rows = [
        ("" if at else name, row)
        for name, words in margins.facts
        for at, row in enumerate(textwrap.wrap(words, 62) or [""])
    ]
    height = 5.5 * len(rows)
    shapes: list[Shape] = [rectangle("TITLE", np.zeros(2), np.array([_BLOCK, height + 3 + 6 * len(titles)]), 0.5)]
    for at, title in enumerate(reversed(titles)):
        shapes.append(Text("TITLE", title, np.array([2, height + 4.5 + 6 * at]), 3.8, "start", is_bold=True))
    for at, (name, words) in enumerate(rows):
        y = height - 5.5 * at
        if name:
            shapes += [
                Line("TITLE", np.array([(0, y), (_BLOCK, y)])),
                Text("TITLE", name, np.array([2, y - 2.75]), _SIZE, "start", is_bold=True),
            ]
        if words:
            shapes.append(Text("TITLE", words, np.array([30, y - 2.75]), _SIZE, "start"))
    return shapes


def svg_of(shapes: Sequence[Shape], title: str) -> str:
    low, high = bounds(shapes)

    def on_page(points: Floats) -> Floats:
        return (points - (low[0] - 2, high[1] + 2)) * (_PIXELS, -_PIXELS)

    groups: dict[str, list[str]] = {"BARS": []}
    for shape in taken_apart(shapes):
        element = _line(shape, on_page(shape.points)) if isinstance(shape, Line) else _text(shape, on_page(shape.at))
        groups.setdefault(shape.layer, []).append(element)
    body = "".join(
        f'<g stroke="{COLOURS.get(layer, _INK)}" fill="{COLOURS.get(layer, _INK)}" stroke-linecap="round" '
        f'font-family="Helvetica, Arial, sans-serif" id="{layer.lower()}">{"".join(elements)}</g>'
        for layer, elements in groups.items()
    )
    width, height = (high - low + 4) * _PIXELS
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" role="img">'
        f'<title>{escape(printable(title))}</title><rect width="100%" height="100%" fill="white"/>{body}</svg>'
    )


def _line(line: Line, points: Floats) -> str:
    width = f'stroke-width="{line.width * _PIXELS:.2f}"'
    if line.layer == "BARS":
        (x1, y1), (x2, y2) = points
        return f'<line x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}" {width}/>'
    return f'<path d="M{"L".join(f"{x:.1f} {y:.1f}" for x, y in points)}" fill="{line.fill}" {width}/>'


def _text(text: Text, at: Floats) -> str:
    turn = f' transform="rotate({-text.degrees:.1f} {at[0]:.1f} {at[1]:.1f})"' if text.degrees else ""
    weight = ' font-weight="bold"' if text.is_bold else ""
    return (
        f'<text x="{at[0]:.1f}" y="{at[1]:.1f}" dy=".35em" font-size="{text.size * _PIXELS:.1f}" stroke="none" '
        f'text-anchor="{text.anchor}"{turn}{weight}>{escape(printable(text.words))}</text>'
    )
