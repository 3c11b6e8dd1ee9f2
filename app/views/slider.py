"""A slider that can be logarithmic, and whose value can be typed. Panel has none that is both."""

from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from ..model import parse_number

_STYLE = """
label { display: flex; justify-content: space-between; align-items: center; font-size: 13px; font-weight: 500; }
input[type=text] {
  width: 74px; padding: 1px 5px; font: inherit; font-weight: 400; text-align: right; color: inherit;
  background: transparent; border: 1px solid #8888; border-radius: 4px;
}
input[type=range] { display: block; width: 100%; height: 16px; margin: 2px 0 0; accent-color: #0072B2; }
input:disabled { opacity: .4; }
.help { font-size: 11.5px; line-height: 15px; opacity: .72; }
.fault { color: #D55E00; opacity: 1; font-weight: 600; }
"""


class Slider(JSComponent):
    """For one numeric parameter of a model. A typed value may lie outside `low` to `high`."""

    value = param.Number(0.0)
    low = param.Number(0.0)
    high = param.Number(1.0)
    size = param.Number(1.0, doc="Of the unit in which the value is shown and typed.")
    log = param.Boolean(False)
    whole = param.Boolean(False)
    label = param.String("")
    help = param.String("")
    fault = param.String("")
    disabled = param.Boolean(False)

    _esm = "slider.js"
    _stylesheets: ClassVar[list[str]] = [_STYLE]

    def __init__(self, parameter: Any, low: float, high: float, **options: Any) -> None:
        owner, name = parameter.owner, parameter.name
        described = {
            "label": parameter.label,
            "help": parameter.doc or "",
            "whole": isinstance(parameter, param.Integer),
        }
        placed = {"sizing_mode": "stretch_width", "margin": (4, 12)}
        super().__init__(value=getattr(owner, name), low=low, high=high, **(described | placed | options))
        self._parameter = parameter
        self.param.watch(self._pass_on, "value")
        owner.param.watch(lambda _: self.param.update(value=getattr(owner, name), fault=""), name)

    def _pass_on(self, _: Any) -> None:
        owner, name = self._parameter.owner, self._parameter.name
        if getattr(owner, name) != self.value:
            setattr(owner, name, int(self.value) if self.whole else float(self.value))
            self.value = getattr(owner, name)  # the model may have refused it

    def _handle_msg(self, typed: Any) -> None:
        try:
            self.param.update(value=parse_number(self._parameter, str(typed), self.size), fault="")
        except ValueError as error:
            self.fault = str(error)
