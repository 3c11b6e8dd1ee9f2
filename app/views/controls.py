"""The inputs: the main ones in sight, and the rest folded away."""

import io
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from sapg_core.drawing import largest_force
from sapg_core.files import problem_document, to_json

from ..limits import MAX_ITERATIONS
from ..model import ELLIPSE, METHOD_NAMES, TUNING
from .base import View
from .slider import Slider
from .style import COLOURS, TITLES, button, caption, download, named_in_si, text, wrapping_row
from .upload import Upload

_KINDS = {
    "ellipse_a": "force",
    "ellipse_b": "force",
    "small_loads": "force",
    "volume_limit": "volume",
    "threshold": "area",
}
_IN_SI = {"mu0": "J", "L": "J²/m⁴", "spg_L": "J²/m⁴", "step": "m⁴/J"}
_COPY = """
const told = () => dispatchEvent(new CustomEvent("sapg-notice", { detail: "The link is copied." }))
const ask = () => prompt("The link", location.href)
navigator.clipboard ? navigator.clipboard.writeText(location.href).then(told, ask) : ask()
"""
_SMALL_LABEL = "label span { font-size: 13px !important; }"
_LINK = "The address in your browser restores this problem, your edits and all settings."
_NO_LINK = "A link cannot carry an upload. Share this file instead; it includes your edits."


class Controls(View):
    watched = ("draft", "example", "case", "methods")

    def build(self) -> Any:
        model, parameters = self.model, self.model.param
        logarithmic = (*TUNING, "volume_limit", "threshold")
        self._sliders = sliders = {
            name: Slider(parameters[name], 1, 10, log=name in logarithmic)
            for name in (*logarithmic, "ellipse_a", "ellipse_b", "small_loads")
        }
        fixed_ranges = {"tilt": (-90, 90), "direction": (-180, 180), "deformation": (0, 25), "grid_reach": (1.5, 20)}
        for name in ("grid_columns", "grid_rows"):
            fixed_ranges[name] = parameters[name].bounds
        sliders |= {name: Slider(parameters[name], *span) for name, span in fixed_ranges.items()}
        sliders["iterations"] = Slider(parameters.iterations, 1, MAX_ITERATIONS, log=True)
        sliders["tol"] = Slider(parameters.tol, 1e-7, 1e-1, log=True)

        self._example = self._select("example", str, margin=(10, 6, 4, 12))
        # The values are the labels: the menu shows a new label only for a new value.
        self._case = self._select("case", lambda label: self._case.options.index(label), margin=(8, 12, 2, 12))
        self._grid = pn.Column(
            *(sliders[name] for name in ("grid_columns", "grid_rows", "grid_reach")), sizing_mode="stretch_width"
        )
        self._methods = {name: self._method_box(name) for name in METHOD_NAMES}
        self._sharing = text()
        self._file = download("Problem file", "problem.json", self._problem_file)
        self._copy = button("Copy the link", lambda: None)
        self._copy.js_on_click(code=_COPY)

        def switch(name: str) -> Any:
            return pmui.Switch.from_param(
                parameters[name],
                size="small",
                margin=(4, 14),
                stylesheets=[_SMALL_LABEL],
            )

        folded = {
            "More loads": [sliders["small_loads"]],
            "More settings": [
                sliders["spg_L"],
                sliders["step"],
                sliders["tol"],
                switch("warm_start"),
                switch("animate"),
            ],
            "Picture": [sliders["threshold"], sliders["deformation"], switch("use_direction"), sliders["direction"]],
            "Share": [
                self._sharing,
                wrapping_row(self._copy, self._file),
            ],
        }
        return pn.Column(
            pn.Row(self._example, Upload(model, margin=(10, 12, 4, 0)), sizing_mode="stretch_width"),
            *(sliders[name] for name in ("mu0", "L", "volume_limit")),
            self._case,
            *(sliders[name] for name in ELLIPSE),
            self._grid,
            sliders["iterations"],
            wrapping_row(*self._methods.values(), margin=(2, 8)),
            button("Suggest mu0, L and steps", model.suggest, margin=(4, 12, 8, 12)),
            _folded(folded),
            sizing_mode="stretch_width",
            margin=0,
        )

    def draw(self) -> None:
        model, sliders = self.model, self._sliders
        opened, origin = model.opened_with, model.draft.origin
        force, area = largest_force(origin.load_cases) or 1.0, model.draft.opened.typical_area()
        ranges = {name: (opened[name] / 1e3, opened[name] * 1e3) for name in TUNING} | {
            "volume_limit": (origin.volume_limit / 10, origin.volume_limit * 10),
            "threshold": (opened["threshold"] / 100, area),
            "ellipse_a": (0, 2 * force),
            "ellipse_b": (0, 2 * force),
            "small_loads": (0, force / 5),
        }
        for name, (low, high) in ranges.items():
            sliders[name].param.update(low=low, high=high)
        for name, kind in _KINDS.items():
            sliders[name].param.update(
                label=model.units.label(model.param[name].label, kind), size=model.units[kind].size
            )
        for name, unit in _IN_SI.items():
            sliders[name].label = named_in_si(model.units, model.param[name].label, unit)
        for name in ELLIPSE:
            missing = "This load case is not an ellipse at one node." if model.draft.load else "There is no load yet."
            help_line = model.param[name].doc if model.has_ellipse else missing
            sliders[name].param.update(disabled=not model.has_ellipse, help=help_line)
        examples = {TITLES.get(name, name.capitalize()): name for name in model.param.example.objects}
        cases = [f"{index + 1}: {case.name}" for index, case in enumerate(model.draft.statement.load_cases)] or [""]
        self._drawing = True
        self._example.param.update(options=examples, value=model.example)
        self._case.param.update(options=cases, value=cases[model.case], visible=len(cases) > 1)
        for name, box in self._methods.items():
            box.value = name in model.methods
        self._drawing = False
        self._grid.visible = model.example == "grid"
        self._file.disabled = not model.valid
        self._copy.visible = model.example != "own"
        self._sharing.object = caption(_LINK if self._copy.visible else _NO_LINK)

    def _select(self, name: str, meaning: Callable[[str], Any], **options: Any) -> Any:
        select = pmui.Select(
            label=self.model.param[name].label,
            size="small",
            sizing_mode="stretch_width",
            sx={"fontSize": 13},
            **options,
        )
        select.param.watch(lambda event: self._choose(name, meaning(event.new)), "value")
        return select

    def _method_box(self, name: str) -> Any:
        sx = {
            "& .MuiCheckbox-root": {"padding": "2px", "color": f"{COLOURS[name]} !important"},
        }
        box = pmui.Checkbox(
            label=METHOD_NAMES[name], size="small", margin=(0, 0, 0, 12), sx=sx, stylesheets=[_SMALL_LABEL]
        )
        box.param.watch(
            lambda _: self._choose("methods", [key for key, box in self._methods.items() if box.value]), "value"
        )
        return box

    def _choose(self, name: str, value: Any) -> None:
        if not self._drawing:
            setattr(self.model, name, value)
            self.refresh()  # the model may have refused it

    def _problem_file(self) -> io.BytesIO:
        return io.BytesIO(to_json(problem_document(self.model.problem)).encode())


def _folded(sections: dict[str, list[Any]]) -> Any:
    """A section reaches the browser when it is first unfolded, so that the page opens sooner."""
    columns = [pn.Column(sizing_mode="stretch_width", margin=0) for _ in sections]
    accordion = pmui.Accordion(
        *zip(sections, columns, strict=True),
        sizing_mode="stretch_width",
        margin=0,
        elevation=0,
        disable_gutters=True,
        title_variant="body2",
        sx={"& .MuiAccordionDetails-root": {"padding": "0 0 8px"}, "& .MuiAccordionSummary-root": {"minHeight": 34}},
    )

    def unfold(event: Any) -> None:
        for index, (column, parts) in enumerate(zip(columns, sections.values(), strict=True)):
            if index in event.new and not column.objects:
                column.extend(parts)

    accordion.param.watch(unfold, "active")
    return accordion
