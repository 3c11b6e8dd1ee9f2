"""A slider that can be logarithmic, and whose value can be typed. Panel has none that is both."""

from typing import Any

import param

from .form import Form, slider

_SHOWN = ("low", "high", "size", "log", "whole", "label", "help", "fault", "disabled")


class Slider(Form):
    """For one numeric parameter of a model. A typed value may lie outside `low` to `high`."""

    value = param.Number(0.0)
    low = param.Number(0.0)
    high = param.Number(1.0)
    size = param.Number(1.0, doc="Of the unit in which the value is shown and typed.")
    log = param.Boolean(False)
    whole = param.Boolean(False)
    label = param.String("")
    help = param.String("")
    fault = param.String("", doc="Shown in place of the help.")
    disabled = param.Boolean(False)

    def __init__(self, parameter: Any, low: float, high: float, **options: Any) -> None:
        owner, name = parameter.owner, parameter.name
        usual = {
            "label": parameter.label,
            "help": parameter.doc or "",
            "whole": isinstance(parameter, param.Integer),
            "margin": (4, 12),
        }
        super().__init__(self._attempt_entry, value=getattr(owner, name), low=low, high=high, **usual | options)
        self._parameter = parameter
        self._draw()
        self.param.watch(self._pass_on, "value")
        self.param.watch(self._draw, ["value", *_SHOWN])
        owner.param.watch(lambda _: self.param.update(value=getattr(owner, name), fault=""), name)

    def _draw(self, *_: Any) -> None:
        self.show([slider(self._parameter, **{name: getattr(self, name) for name in _SHOWN})])

    def _attempt_entry(self, action: Any) -> None:
        action()
        self.take_back()  # the model may have refused it

    def _pass_on(self, _: Any) -> None:
        owner, name = self._parameter.owner, self._parameter.name
        if getattr(owner, name) != self.value:
            setattr(owner, name, int(self.value) if self.whole else float(self.value))
            self.value = getattr(owner, name)
