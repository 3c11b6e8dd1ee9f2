"""The inputs: the main ones in sight, and the rest folded away."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from sapg_core.drawing import largest_force
from sapg_core.files import problem_document, to_json

from ..limits import MAX_ITERATIONS
from ..parts.form import Field, Form, button, checkbox, download, field, fold, select, slider
from ..parts.style import COLOURS, example_titles, named_in_si
from ..parts.view import View
from ..race.parameters import DISPLAY, METHOD_NAMES, RUN
from .stating.statement import ELLIPSE
from .upload import reading_fields, upload_field

_LINK = "The address in your browser restores this problem, your edits and all settings."
_NO_LINK = "A link cannot carry an upload. Share this file instead; it includes your edits."
_PER_AREAS = {"J": "J²/m⁴", "s²": "s⁴/m⁴"}  # the unit of L, by that of the objective


class Controls(View):
    watched = ("draft", "last_upload", "error", "example", "case", *RUN, *DISPLAY)

    def build(self) -> Any:
        return Form(self._attempt, margin=(6, 12))

    def draw(self) -> None:
        model, parameters = self.model, self.model.param
        volume = model.draft.origin.volume_limit
        force = largest_force(model.draft.origin.load_cases) or 1.0
        unit, examples = model.objective_unit, example_titles(parameters.example.objects)
        more_loads = [fold("More loads", [self._quantity("small_loads", "force", 0, force / 5)])]
        self.layout.show(
            [
                select("Problem", model.example, examples, partial(setattr, model, "example"), half=True),
                upload_field(model, self.layout),
                *reading_fields(model, self.layout),
                self._tuning("mu0", unit),
                self._tuning("L", _PER_AREAS[unit]),
                self._quantity("volume_limit", "volume", volume / 10, volume * 10, log=True),
                *self._mass_fields(),
                *(self._load_fields(force) if model.problem.load_cases else ()),
                *self._grid_fields(),
                slider(parameters.iterations, 1, MAX_ITERATIONS, log=True),
                *method_boxes(model, list(METHOD_NAMES)),
                button("Suggest mu0, L and steps", model.suggest),
                *(more_loads if model.problem.load_cases else ()),
                fold("More settings", self._more_settings()),
                fold("Picture", self._picture_fields()),
                fold("Share", self._sharing_fields()),
            ]
        )

    def _tuning(self, name: str, unit: str) -> Field:
        model, opened = self.model, self.model.opened_with[name]
        label = named_in_si(model.units, model.param[name].label, unit)
        return slider(model.param[name], opened / 1e3, opened * 1e3, log=True, label=label)

    def _quantity(self, name: str, kind: str, low: float, high: float, **more: Any) -> Field:
        parameter, units = self.model.param[name], self.model.units
        return slider(parameter, low, high, size=units[kind].size, label=units.label(parameter.label, kind), **more)

    def _mass_fields(self) -> list[Field]:
        if not (mass := sum(self.model.draft.opened.masses.values())):
            return []
        return [self._quantity("added_mass", "mass", mass / 100, mass * 10, log=True)]

    def _load_fields(self, force: float) -> list[Field]:
        model = self.model
        fields = [self._quantity(name, "force", 0, 2 * force) for name in ELLIPSE if name != "tilt"]
        fields.append(slider(model.param.tilt, -90, 90))
        if not model.has_ellipse:
            why = "This load case is not an ellipse at one node." if model.draft.load else "There is no load yet."
            fields = [each | {"disabled": True, "help": why} for each in fields]
        cases = {str(at): f"{at + 1}: {case.name}" for at, case in enumerate(model.draft.load_cases)}
        if len(cases) > 1:
            fields.insert(0, select("Load case", str(model.case), cases, lambda at: setattr(model, "case", int(at))))
        return fields

    def _grid_fields(self) -> list[Field]:
        parameters = self.model.param
        if self.model.example != "grid":
            return []
        return [
            slider(parameters.grid_columns, *parameters.grid_columns.bounds),
            slider(parameters.grid_rows, *parameters.grid_rows.bounds),
            slider(parameters.grid_reach, 1.5, 20),
        ]

    def _more_settings(self) -> list[Field]:
        parameters = self.model.param
        return [
            self._tuning("spg_L", _PER_AREAS[self.model.objective_unit]),
            self._tuning("step", f"m⁴/{self.model.objective_unit}"),
            slider(parameters.tol, 1e-7, 1e-1, log=True),
            checkbox(parameters.warm_start),
            checkbox(parameters.animate),
        ]

    def _picture_fields(self) -> list[Field]:
        model = self.model
        thinnest, typical = model.opened_with["threshold"] / 100, model.draft.opened.typical_area()
        return [
            self._quantity("threshold", "area", thinnest, typical, log=True),
            slider(model.param.deformation, 0, 25),
            checkbox(model.param.use_direction),
            slider(model.param.direction, -180, 180),
        ]

    def _sharing_fields(self) -> list[Field]:
        model = self.model
        file = download("Problem file", "problem.json", self._problem_file, disabled=not model.valid, half=True)
        if model.example == "own":
            return [field("note", _NO_LINK), file]
        return [field("note", _LINK), field("link", "Copy the link", half=True), file]

    def _attempt(self, action: Callable[[], None]) -> None:
        action()
        if self.model.error:
            self.layout.take_back()

    def _problem_file(self) -> bytes:
        return to_json(problem_document(self.model.problem)).encode()


def method_boxes(owner: Any, names: Sequence[str]) -> list[Field]:
    """A box for each of these methods, ticked if it is among the owner's `methods`."""

    def tick(name: str, is_ticked: bool) -> None:
        owner.methods = [other for other in names if (is_ticked if other == name else other in owner.methods)]

    return [
        field("checkbox", METHOD_NAMES[name], name in owner.methods, partial(tick, name))
        | {"colour": COLOURS[name], "look": "third"}
        for name in names
    ]
