"""Panel's widgets for parameters, in the page's look."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import param
from panel.widgets.base import WidgetBase

from sapg_core.arrays import HUGE

from .numbers import parse_number, written

_NOTCHES = 200
# The variables are those of frame.html. A notebook has none, and gets the second value.
_INPUT = """
:host { font-size: 13px; }
.bk-input { height: 28px; min-height: 0; padding: 2px 6px; font: inherit; color: inherit; }
.bk-input, .bk-input:focus { background-color: transparent; border-color: #8887; }
.bk-input[disabled] { background-color: transparent; opacity: .4; }
select.bk-input:not([multiple]) { appearance: auto; background-image: none; }
option { color: #111; background: #fff; }
input { accent-color: var(--accent, #0072B2); }
"""
_BESIDE_LABEL = """
.bk-input-group { flex-direction: row; align-items: center; justify-content: space-between; white-space: normal; }
.bk-input-container { flex: none; width: 82px; }
.bk-input { height: 22px; text-align: right; }
:host(.fault) label { color: var(--fault, #B3261E); font-weight: 600; }
"""
_HELP = """
.bk-slider-title { display: none; }
:host::after { content: var(--help); display: block; font-size: 12px; line-height: 15px; opacity: .75; }
"""
_SLIDER = """
.bk-input-group { padding: 0 8px; }
.noUi-target { height: 6px; margin: 7px 0 5px !important; background: #8884; border: 0; box-shadow: none; }
.noUi-horizontal .noUi-handle { width: 16px; height: 16px; top: -5px; right: -8px; border: 0; border-radius: 8px; }
.noUi-handle { background: var(--accent, #0072B2); box-shadow: none; }
.noUi-handle::before, .noUi-handle::after { display: none; }
.noUi-connect { background: var(--accent, #0072B2) !important; }
[disabled] .noUi-handle, [disabled] .noUi-connect { background: #888 !important; }
"""
_BESIDE_TITLE = """
.bk-input-group { display: flex !important; flex-direction: row !important; align-items: center; gap: 14px; }
.bk-slider-title { width: auto; font-size: 12.5px; }
.noUi-target { flex: 1; }
"""
_BUTTON = """
:host { --face: transparent; --words: inherit; --edge: #8887; font-size: 13px; }
:host(.primary), .bk-active { --face: var(--accent, #0072B2); --words: var(--on-accent, #fff); --edge: var(--face); }
:host(.urgent) { --face: #E69F00; --words: #111; --edge: #E69F00; }
:host(.quiet) { --words: var(--accent, #0072B2); --edge: transparent; }
.bk-btn-group { flex-wrap: wrap; }
.bk-btn-group .bk-btn {
  min-height: 28px; padding: 2px 10px; font: inherit; color: var(--words) !important;
  background: var(--face) !important; border: 1px solid var(--edge) !important; box-shadow: none !important;
}
.bk-btn:enabled:hover { --edge: currentColor; }
.bk-btn[disabled] { opacity: .4; }
"""
_SPREAD = """
.bk-btn-group { gap: 4px; }
.bk-btn-group .bk-btn { flex: 1 1 40%; width: auto; height: auto; margin: 0 !important; border-radius: 4px !important; }
"""
_BOXES = """
.bk-input-group { display: grid !important; grid-template-columns: 1fr 1fr; }
.bk-input-group > label { display: flex; align-items: center; min-width: 0; min-height: 20px; margin: 0 !important; }
.bk-input-group > label > input { flex: none; margin: 0 !important; }
.bk-input-group > label > span { position: static; margin: 0 2px 0 3px; overflow: hidden; text-overflow: ellipsis; }
"""
_WIDE = {"sizing_mode": "stretch_width", "margin": (3, 0)}


class NumberSlider(WidgetBase, pn.viewable.Viewer):
    """A slider that may be logarithmic, with a box to type in. A typed value may lie beyond `start` and `end`.

    `NumberSlider.from_param(model.param.mu0, start=1e-3, end=1e3, log=True)` links it to a parameter both ways.
    Its `parts` are Panel's own text input and slider.
    """

    value = param.Number(0.0)
    start = param.Number(0.0)
    end = param.Number(1.0)
    limits = param.Tuple((-HUGE, HUGE), doc="Of a typed value.")
    size = param.Number(1.0, doc="Of the unit in which the value is shown and typed.")
    log = param.Boolean(False)
    whole = param.Boolean(False)
    description = param.String("", allow_None=True)
    disabled = param.Boolean(False)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._notch = self._notch_of(self.value)
        wide = {"sizing_mode": "stretch_width", "margin": (3, 0, 0, 0)}
        self._box = pn.widgets.TextInput(stylesheets=[_INPUT + _BESIDE_LABEL], **self._box_look(), **wide)
        self._slider = slider(
            _NOTCHES, _HELP, value=self._notch, **self._slider_look(), **wide | {"margin": (0, 0, 3, 0)}
        )
        self.parts = self._box, self._slider
        self._box.param.watch(self._take_text, "value")
        self._slider.param.watch(self._take_notch, "value")
        self.param.watch(self._draw, ["value", "start", "end", "size", "log", "label", "description", "disabled"])

    @classmethod
    def from_param(cls, parameter: Any, **options: Any) -> "NumberSlider":
        low, high = parameter.bounds or (None, None)
        limits = (-HUGE if low is None else low, HUGE if high is None else high)
        usual = {"limits": limits, "whole": isinstance(parameter, param.Integer), "description": parameter.doc or ""}
        return super().from_param(parameter, **usual | options)

    def __panel__(self) -> Any:
        return pn.Column(*self.parts, width=280, margin=(5, 10))

    def _box_look(self) -> dict[str, Any]:
        shown = written(self.value / self.size)
        return {"label": self.label, "value": shown, "disabled": self.disabled, "css_classes": []}

    def _slider_look(self) -> dict[str, Any]:
        """Its help is a style, since a pane for each would slow the page's opening."""
        words = "".join(letter if letter.isalnum() else f"\\{ord(letter):06x}" for letter in self.description or "")
        shown = {"label": self.label, "disabled": self.disabled, "styles": {"--help": f'"{words}"'}}
        return shown | {"visible": self.end - self.start < HUGE}

    def _draw(self, *_: Any) -> None:
        self._box.param.update(self._box_look())
        self._slider.param.update(self._slider_look())
        if self._value_at(self._slider.value) != self.value:  # or a slider would jump while it is dragged
            self._notch = self._slider.value = self._notch_of(self.value)

    def _take_text(self, _: Any) -> None:
        if self._box.value != written(self.value / self.size):
            kind = param.Integer if self.whole else param.Number
            try:
                self.value = parse_number(kind(None, bounds=self.limits), self._box.value, self.size)
            except ValueError as error:
                self._box.param.update(label=f"{self.label}: {error}", css_classes=["fault"])
                return
        self._draw()

    def _take_notch(self, _: Any) -> None:
        if self._slider.value != self._notch:
            self._notch = self._slider.value
            self.value = self._value_at(self._notch)

    def _value_at(self, notch: int) -> float:
        low, high = map(self._scaled, (self.start, self.end))
        at = low + (high - low) * notch / _NOTCHES
        value = 10**at if self.log else at
        digits = 3 if self.log else max(3, math.ceil(math.log10(_NOTCHES * max(-low, high) / (high - low or 1) + 1)))
        return min(max(round(value) if self.whole else float(f"{value:.{digits}g}"), self.limits[0]), self.limits[1])

    def _notch_of(self, value: float) -> int:
        low, high, at = map(self._scaled, (self.start, self.end, min(max(value, self.start), self.end)))
        return round(_NOTCHES * (at - low) / (high - low or 1))

    def _scaled(self, value: float) -> float:
        return math.log10(max(value, 1 / HUGE)) if self.log else value


def widget_for(parameter: Any, **options: Any) -> Any:
    """The one that suits its type, linked to it both ways."""
    if isinstance(parameter, param.Number):
        return NumberSlider.from_param(parameter, **options)
    look = _WIDE | {"stylesheets": [_INPUT]} | options
    if isinstance(parameter, param.Boolean):
        return pn.widgets.Checkbox.from_param(parameter, **look)
    kind = pn.widgets.Select if isinstance(parameter, param.Selector) else pn.widgets.TextInput
    return kind.from_param(parameter, description=None, **look)


def select_for(parameter: Any, options: Mapping[str, Any]) -> Any:
    """For a parameter of any type, whose choices the caller keeps up to date."""
    return pn.widgets.Select.from_param(
        parameter, options=dict(options), stylesheets=[_INPUT], description=None, **_WIDE
    )


def check_boxes(parameter: Any, titles: Mapping[str, str], colours: Mapping[str, str]) -> Any:
    """For a ListSelector."""
    tints = (f"label:nth-child({at}) input {{ accent-color: {colours[name]}; }}" for at, name in enumerate(titles, 1))
    look = {"inline": True, "stylesheets": [_INPUT + _BOXES + "".join(tints)], **_WIDE}
    return pn.widgets.CheckBoxGroup.from_param(parameter, options=options_of(titles), **look)


def button_row(parameter: Any, titles: Mapping[str, str]) -> Any:
    """For a Selector."""
    look = {"stylesheets": [_BUTTON], "margin": 3, "description": None}
    return pn.widgets.RadioButtonGroup.from_param(parameter, options=options_of(titles), **look)


def options_of(titles: Mapping[str, str]) -> dict[str, str]:
    """By title, as Panel wants them. Names stand in for titles that are not all different."""
    is_clear = len(set(titles.values())) == len(titles)
    return {title if is_clear else name: name for name, title in titles.items()}


def button(label: str, action: Callable[[], Any], *looks: str, **options: Any) -> Any:
    usual = {"stylesheets": [_BUTTON], "css_classes": list(looks), "margin": 3}
    return pn.widgets.Button(label=label, on_click=lambda _: action(), **usual | options)


def slider(end: int, look: str = _BESIDE_TITLE, **options: Any) -> Any:
    return pn.widgets.IntSlider(end=end, show_value=False, tooltips=False, stylesheets=[_SLIDER + look], **options)


def toggles(labels: list[str]) -> Any:
    """Any of them may be down."""
    return pn.widgets.CheckButtonGroup(options=labels, stylesheets=[_BUTTON + _SPREAD], **_WIDE)


def bar(*parts: Any) -> Any:
    """A row of buttons, which wraps."""
    return pn.Row(*parts, sizing_mode="stretch_width", margin=(1, 7), styles={"flex-wrap": "wrap"})
