"""The controls of a race, with those of a truss among them."""

from collections.abc import Callable, Iterator
from typing import Any

import panel as pn

from sapg_core.drawing import largest_force
from sapg_core.files import problem_document, to_json

from ..parts import widgets
from ..parts.form import Form, download, field
from ..race.controls import RaceControls, Sections
from ..race.inputs import OWN
from .parameters import example_title
from .upload import reading_fields, upload_field

_NO_LINK = "A link cannot carry an upload. Share this file instead; it includes your edits."
_SQUARED = {"J": "J²", "s²": "s⁴"}


class Controls(RaceControls):
    watched = (*RaceControls.watched, "case", "last_upload")

    @property
    def _has_truss(self) -> bool:
        return getattr(self.model, "is_truss", False)

    def _choosing(self) -> Iterator[Any]:
        [menu] = super()._choosing()
        if not hasattr(self.model, "upload"):
            yield menu
            return
        form = self._part("upload", lambda: Form(self._attempt, sizing_mode=None, align="end", margin=(0, 0, 3, 8)))
        form.show([upload_field(self.model, form)])
        yield self._part("choosing", lambda: pn.Row(menu, form, sizing_mode="stretch_width"))
        if fields := reading_fields(self.model, form):
            reading = self._part("reading", lambda: Form(margin=(0, 0, 8, 0)))
            reading.show(fields)
            yield reading

    def _title(self, example: str) -> str:
        return example_title(example)

    def _problem_variables(self) -> Iterator[Any]:
        if not self._has_truss:
            return
        model = self.model
        volume = model.draft.origin.volume_limit
        yield self._quantity("volume_limit", "volume", volume / 10, volume * 10, log=True)
        if mass := sum(model.draft.opened.masses.values()):
            yield self._quantity("added_mass", "mass", mass / 100, mass * 10, log=True)
        if model.problem.load_cases:
            yield from self._ellipse()
        if model.example == "grid":
            yield from (self._widget("grid_columns"), self._widget("grid_rows"), self._widget("grid_reach", end=20))

    def _folds(self) -> Sections:
        *settings, sharing = super()._folds().items()
        if not self._has_truss:
            return dict([*settings, sharing])
        loads = [("More loads", self._more_loads)] if self.model.problem.load_cases else []
        return dict([*loads, *settings, ("Picture", self._picture), sharing])

    def _ellipse(self) -> Iterator[Any]:
        model = self.model
        cases = {f"{at + 1}: {case.name}": at for at, case in enumerate(model.draft.load_cases)}
        if len(cases) > 1:
            select = self._part("case", lambda: widgets.select_for(model.param.case, cases))
            select.param.update(options=cases, value=model.case)
            self.widgets["case"] = select
            yield select
        why = "This load case is not an ellipse at one node." if model.draft.load else "There is no load yet."

        def look(name: str) -> dict[str, Any]:
            return {
                "disabled": not model.has_ellipse,
                "description": model.param[name].doc if model.has_ellipse else why,
            }

        for name in ("ellipse_a", "ellipse_b"):
            yield self._quantity(name, "force", 0, 2 * self._force, **look(name))
        yield self._widget("tilt", start=-90, end=90, **look("tilt"))

    @property
    def _force(self) -> float:
        return largest_force(self.model.draft.origin.load_cases) or 1.0

    def _more_loads(self) -> Iterator[Any]:
        yield self._quantity("small_loads", "force", 0, self._force / 5)

    def _picture(self) -> Iterator[Any]:
        model = self.model
        thinnest, typical = model.opened_with["threshold"] / 100, model.draft.opened.typical_area()
        yield self._quantity("threshold", "area", thinnest, typical, log=True)
        yield self._widget("deformation", end=25)
        yield self._widget("use_direction")
        yield self._widget("direction", start=-180, end=180)

    def _quantity(self, name: str, kind: str, start: float, end: float, **look: Any) -> Any:
        units = self.model.units
        label = units.label(self.model.param[name].label, kind)
        return self._widget(name, start=start, end=end, size=units[kind].size, label=label, **look)

    def _unit(self, declared_unit: str) -> str:
        if not (self._has_truss and self.model.units):
            return super()._unit(declared_unit)
        of_f = self.model.objective_unit
        return declared_unit.replace("{f2}", _SQUARED[of_f]).replace("{f}", of_f).replace("{x2}", "m⁴")

    def _sharing_fields(self) -> list[Any]:
        model = self.model
        if not self._has_truss:
            return super()._sharing_fields()
        file = download("Problem file", "problem.json", self._problem_file, disabled=not model.valid, half=True)
        return [field("note", _NO_LINK), file] if model.example == OWN else [*super()._sharing_fields(), file]

    def _attempt(self, action: Callable[[], None]) -> None:
        action()
        if self.model.error:
            self._parts["upload"].take_back()

    def _problem_file(self) -> bytes:
        return to_json(problem_document(self.model.problem)).encode()
