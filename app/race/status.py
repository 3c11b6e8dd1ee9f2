"""The run as text: each method's figures, and anything that went wrong."""

import html
import math
from typing import Any

from sapg_core import Result, Status
from sapg_core.units import number

from ..parts.style import COLOURS, LOAD, caption, named_in_si, swatch, text
from ..parts.view import View
from .baselines import STEPS
from .parameters import METHOD_NAMES

_STYLE = """
table { border-collapse: collapse; width: 100%; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 14px 2px 0; text-align: right; white-space: nowrap; vertical-align: top; }
th { font-weight: 500; opacity: .75; border-bottom: 1px solid #8885; }
th:first-child, td:first-child, th:last-child, td:last-child { text-align: left; }
td:last-child { width: 48%; white-space: normal; }
@media (max-width: 600px) {
  th, td { padding-right: 6px; white-space: normal; font-size: 12px; }
  td:first-child { white-space: nowrap; }
  :is(th, td):nth-child(5) { display: none; }
  td:last-child { width: auto; }
}
"""
_MESSAGE_STYLE = """
[role=alert] {
  display: flex; justify-content: space-between; align-items: center; gap: 12px; margin: 4px 0; padding: 6px 10px;
  font-size: 13px; overflow-wrap: anywhere; border-left: 4px solid;
}
.sketch svg { display: block; height: 110px; max-width: 240px; }
"""
_HEADS = ("Method", "Objective f", "Proven gap", "Iteration", "Seconds", "Status")
_REMEDIES = dict.fromkeys(("sapg", "extrapolating"), "Raise Lipschitz L") | {
    "spg": "Raise L of S-PG, under More settings",
    "subgradient": "Lower Subgradient step, under More settings",
}
_COSTS = {"adaptive": "an iteration costs two of S-APG's", "auto": "an iteration costs many of S-APG's"}
_NEEDS_WORDS = (Status.DIVERGED, Status.INFEASIBLE, Status.STALLED, Status.TIME_LIMIT)


class StatusTable(View):
    watched = ("results", "frame", "paused", "running", "methods", "valid")

    def build(self) -> Any:
        return text(stylesheets=[_STYLE], css_classes=["status"])

    def draw(self) -> None:
        model = self.model
        if not (model.valid and model.methods):
            self.layout.object = caption(
                "Nothing runs until the problem is complete." if model.methods else "Tick a method to run it."
            )
            return
        heads = [named_in_si(model.units, head, model.objective_unit) if head == _HEADS[1] else head for head in _HEADS]
        rows = [f"<th>{'</th><th>'.join(heads)}</th>"]
        for name in filter(model.methods.__contains__, METHOD_NAMES):
            cells = [swatch(COLOURS[name]) + METHOD_NAMES[name], *self._cells(name, model.on_show.get(name))]
            rows.append(f"<td>{'</td><td>'.join(cells)}</td>")
        self.layout.object = f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>"

    def _cells(self, name: str, result: Result | None) -> list[str]:
        model = self.model
        if result is None:
            return ["", "", "", "", "starting" if model.running else "not started"]
        status = result.status.replace("_", " ")
        if result.status is Status.RUNNING:
            status = "replay" if model.frame is not None else "paused" if model.paused else status
        elif result.status is Status.DIVERGED and name in _REMEDIES:
            status = f"<b>{status}</b>. The run blew up. {_REMEDIES[name]}, or press Mend."
        elif result.status in _NEEDS_WORDS:
            status = f"<b>{status}</b>. {html.escape(result.status.explanation)}"
        if result.frequency:
            status = f"{status} · <b>{number(result.frequency, 6)} Hz</b>"
        if control := STEPS.get(name):
            source = "as you set it" if control in model.baselines.held else "fitted to the problem"
            status += _aside(f"its own {control.removeprefix('spg_')} = {number(getattr(model, control), 3)}, {source}")
        elif name in _COSTS:
            status += _aside(_COSTS[name])
        return [
            number(result.objective, 7),
            number(result.gap, 2) if math.isfinite(result.gap) else "none yet",
            f"{result.iterations:,}",
            f"{result.seconds:.2f}",
            status,
        ]


def _aside(words: str) -> str:
    return f'<span style="opacity:.65"> · {words}</span>'


class Messages(View):
    """Why a change was refused, and any warnings."""

    watched = ("error", "error_sketch", "notes")

    def build(self) -> Any:
        return text(css_classes=["messages"], stylesheets=[_MESSAGE_STYLE], margin=(0, 10))

    def draw(self) -> None:
        model = self.model
        picture = f'<div class="sketch">{model.error_sketch}</div>' if model.error_sketch else ""
        messages = [(LOAD, model.error, picture)] if model.error else []
        messages += [(COLOURS["spg"], note, "") for note in model.notes]
        self.layout.object = "".join(
            f'<div role="alert" style="border-color:{colour};background:{colour}22">'
            f"<span>{html.escape(words)}</span>{extra}</div>"
            for colour, words, extra in messages
        )
