"""The few pieces of HTML that a report is made of. Each escapes its text."""

import html
from collections.abc import Iterable, Sequence

from ...drawing import printable

STYLE = """
@page { margin: 16mm 14mm; @bottom-right { content: counter(page) " / " counter(pages); font: 8pt sans-serif; } }
body { max-width: 182mm; margin: 0 auto; font: 9.5pt/1.35 Helvetica, Arial, sans-serif; color: #111; background: #fff; }
@media screen { body { max-width: 230mm; padding: 10mm; } }
h1 { margin: 0 0 3mm; font-size: 18pt; }
h2 { margin: 7mm 0 2mm; font-size: 12.5pt; border-bottom: .3mm solid; }
h3 { margin: 4mm 0 1mm; font-size: 10pt; }
h2, h3, .lead { break-after: avoid; }
p, li { margin: 0 0 1.5mm; overflow-wrap: anywhere; }
table { margin: 1mm 0 3mm; border-collapse: collapse; font-size: 8.5pt; font-variant-numeric: tabular-nums; }
th, td { padding: .4mm 2mm; text-align: left; vertical-align: top; border-bottom: .15mm solid #bbb; }
thead th { border-bottom: .3mm solid #111; vertical-align: bottom; }
tr, figure, .member, .verdict, table.short { break-inside: avoid; }
.number { text-align: right; white-space: nowrap; }
.side-by-side { display: flex; flex-wrap: wrap; gap: 0 6mm; align-items: start; }
.verdict, .warning { margin: 0 0 2mm; padding: 1.5mm 3mm; border: .3mm solid; border-left-width: 2mm; }
.passes { border-color: #007a59; } .fails { border-color: #b3261e; } .warning { border-color: #b87900; }
figure { margin: 2mm 0; } figure svg { display: block; width: 100%; max-height: 155mm; }
.member { padding: 1.2mm 0; font-size: 8.5pt; border-bottom: .15mm solid #bbb; }
.member p { margin: 0 0 0 5mm; } .member p:first-child { margin: 0; font-weight: bold; }
.signatures td { width: 60mm; height: 9mm; }
"""
_SHORT = 14  # rows of a table that is kept on one page


def text(words: object) -> str:
    return html.escape(printable(str(words)))


def paragraph(words: str, kind: str = "") -> str:
    return f'<p class="{kind}">{text(words)}</p>' if kind else f"<p>{text(words)}</p>"


def heading(words: str, level: int = 3) -> str:
    return f"<h{level}>{text(words)}</h{level}>"


def facts(rows: Iterable[tuple[str, str]]) -> str:
    return (
        "<table>"
        + "".join(f"<tr><th>{text(name)}</th><td>{text(words)}</td></tr>" for name, words in rows)
        + "</table>"
    )


def table(header: Sequence[str], rows: Iterable[Sequence[object]], numbers: Iterable[int] = ()) -> str:
    """`numbers` are the columns that stand to the right."""
    to_the_right, rows = set(numbers), list(rows)

    def line(tag: str, cells: Sequence[object]) -> str:
        opened = (f'<{tag} class="number">' if at in to_the_right else f"<{tag}>" for at in range(len(cells)))
        return (
            "<tr>"
            + "".join(f"{start}{text(cell)}</{tag}>" for start, cell in zip(opened, cells, strict=True))
            + "</tr>"
        )

    start = '<table class="short">' if len(rows) <= _SHORT else "<table>"
    return (
        f"{start}<thead>{line('th', header)}</thead><tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )


def side_by_side(tables: Iterable[str]) -> str:
    return '<div class="side-by-side">' + "".join(f"<div>{each}</div>" for each in tables) + "</div>"


def in_columns(header: Sequence[str], rows: Sequence[Sequence[object]], count: int, numbers: Iterable[int] = ()) -> str:
    """A narrow table, cut into so many that stand side by side."""
    length, numbers = max(-(-len(rows) // count), 6), list(numbers)
    return side_by_side(table(header, rows[start : start + length], numbers) for start in range(0, len(rows), length))
