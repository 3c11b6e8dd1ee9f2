"""The run as text: each method's figures, and anything that went wrong."""

import html
import math
from typing import Any

from sapg_core import Result, Status
from sapg_core.running import hint_of, is_built_in
from sapg_core.units import number

from ..parts.style import AMBER, LOAD, caption, named_in_si, swatch, text
from ..parts.view import View
from . import methods
from .declared import declared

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
_NEEDS_WORDS = (Status.DIVERGED, Status.INFEASIBLE, Status.STALLED, Status.TIME_LIMIT, Status.FAILED, Status.ENDED)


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
        for name in methods.in_order(model.methods):
            cells = [
                swatch(methods.colour(name)) + html.escape(methods.title(name)),
                *self._cells(name, model.on_show.get(name)),
            ]
            rows.append(f"<td>{'</td><td>'.join(cells)}</td>")
        self.layout.object = f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>"

    def _cells(self, name: str, result: Result | None) -> list[str]:
        model = self.model
        if result is None:
            return ["", "", "", "", "starting" if model.running else "not started"]
        status = result.status.replace("_", " ")
        if result.status is Status.RUNNING:
            status = "replay" if model.frame is not None else "paused" if model.paused else status
        elif result.status is Status.DIVERGED and (remedy := _remedy(name, result)):
            status = f"<b>{status}</b>. The run blew up. {html.escape(remedy)}, or press Mend."
        elif result.status in _NEEDS_WORDS or result.note:
            status = f"<b>{status}</b>. {html.escape(result.message)}"
        if result.frequency:
            status = f"{status} · <b>{number(result.frequency, 6)} Hz</b>"
        if remark := "" if result.note else self._remark(name, result):
            status += _aside(remark)
        return [
            number(result.objective, 7) if math.isfinite(result.objective) else "",
            number(result.gap, 2) if math.isfinite(result.gap) else _without_a_gap(result),
            f"{result.iterations:,}",
            f"{result.seconds:.2f}",
            status,
        ]

    def _remark(self, name: str, result: Result) -> str:
        """A step whose control is folded away, or else what the method says of itself."""
        for one in declared(name):
            if one.setting.advanced and one.setting.log:
                source = "as you set it" if self.model.is_set(one.key) else "fitted to the problem"
                return f"its own {one.name} = {number(getattr(result.method, one.name), 3)}, {source}"
        kind = type(result.method)
        return vars(kind).get("remark", "" if is_built_in(kind) else hint_of(kind))


def _remedy(name: str, result: Result) -> str:
    """The control that Mend would move."""
    if not hasattr(result.method, "with_shorter_steps"):
        return ""
    shorter = result.method.with_shorter_steps(None)
    for one in declared(name):
        if (new := getattr(shorter, one.name)) != (old := getattr(result.method, one.name)):
            where = ", under More settings" if one.setting.advanced else ""
            return f"{'Raise' if new > old else 'Lower'} {one.setting.label}{where}"
    return ""


def _without_a_gap(result: Result) -> str:
    """No relative gap is proven while zero lies between the bound and the objective."""
    if math.isfinite(apart := result.objective - result.lower_bound) and result.lower_bound:
        return f"{number(apart, 2)} in f"
    return "none yet" if result.status is Status.RUNNING else "none"


def _aside(words: str) -> str:
    return f'<span style="opacity:.65"> · {html.escape(words)}</span>'


class Messages(View):
    """Why a change was refused, and any warnings."""

    watched = ("error", "error_sketch", "notes")

    def build(self) -> Any:
        return text(css_classes=["messages"], stylesheets=[_MESSAGE_STYLE], margin=(0, 10))

    def draw(self) -> None:
        model = self.model
        picture = f'<div class="sketch">{model.error_sketch}</div>' if model.error_sketch else ""
        messages = [(LOAD, model.error, picture)] if model.error else []
        messages += [(AMBER, note, "") for note in model.notes]
        self.layout.object = "".join(
            f'<div role="alert" style="border-color:{colour};background:{colour}22">'
            f"<span>{html.escape(words)}</span>{extra}</div>"
            for colour, words, extra in messages
        )
