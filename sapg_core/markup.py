"""The card that a notebook displays."""

import html
from collections.abc import Sequence


def html_card(rows: Sequence[tuple[str, str]], svg: str) -> str:
    """A picture beside a table of facts, for a notebook cell."""
    cells = "".join(
        f'<tr><th>{html.escape(name)}</th><td style="text-align:left">{html.escape(value)}</td></tr>'
        for name, value in rows
    )
    picture = f'<div style="width:360px">{svg}</div>' if svg else ""
    return (
        '<div style="display:flex;flex-wrap:wrap;gap:1.5em;align-items:center">'
        f'{picture}<table style="max-width:34em">{cells}</table></div>'
    )
