"""The truss plot, and editing on it."""

import math
from typing import Any

import numpy as np
import param
from bokeh.events import Pan, PanEnd, PanStart, Tap

from sapg_core.drawing import largest_force
from sapg_core.units import number

from ..parts.form import Form, button, choice, slider
from ..parts.style import COMPRESSION, GREY, TENSION, caption, figure_card, swatch, text
from ..parts.view import View
from ..race import methods
from .canvas import MOST_BARS, MOST_MOVING_BARS, Canvas
from .parameters import DISPLAY
from .stating.edits import case_at

_TOOLS = {
    "select": ("Look", ""),
    "pin": ("Pin", "Click a node to pin it, or to remove its pin."),
    "roller": ("Roller", "Click a node to hold it vertically alone, or to remove its roller."),
    "load": ("Load", "Click a free node to add a load case, or a loaded one to remove its load."),
    "move": ("Move", "Click the node that the selected load should move to."),
    "shape": ("Shape", "Click or drag near an end of the selected ellipse to stretch and turn it."),
}


class TrussPlot(View):
    """Bars by area, supports, load ellipses and the worst load. The tool decides what a click does."""

    tool = param.Selector(default="select", objects=list(_TOOLS))

    watched = ("results", "frame", "draft", "marked", "running", "methods", *DISPLAY)
    needs_truss = True

    def build(self) -> Any:
        self._canvas = Canvas(height=392, zoom=True)
        self._canvas.figure.name = "truss"
        self._canvas.figure.on_event(Tap, lambda event: self.click(event.x, event.y))
        self._canvas.figure.on_event(PanEnd, self._drag_ended)
        self._canvas.figure.on_event(PanStart, self._drag_began)
        self._canvas.figure.on_event(Pan, self._dragged)
        self._grip = (0.0, 0.0)
        self.param.watch(self.refresh, "tool")
        self._caption = text(min_height=36)
        self._tools = Form(bar=True)
        return figure_card(self._tools, self._canvas.figure, self._caption)

    def draw(self) -> None:
        model, canvas = self.model, self._canvas
        statement, result = model.draft, model.on_show.get(model.shown_method)
        view = model.projection
        canvas.set_scene(statement, view, selected=model.case, usual_force=largest_force(model.draft.origin.load_cases))
        most = MOST_BARS if result and not model.running and model.frame is None else MOST_MOVING_BARS
        if result is None:
            count = canvas.set_design(statement.uniform_areas(), GREY, 0)
            words = f"The ground structure: {count:,} bars."
        else:
            colour = methods.colour(model.shown_method) if model.colour == "method" or not statement.loads else None
            count = canvas.set_design(result.x, colour, model.threshold, model.equilibrium(), model.deformation, most)
            words = (
                f"{methods.title(model.shown_method)} at iteration {result.iterations:,}: "
                f"{count:,} of {len(result.x):,} bars are above {model.units.text('area', model.threshold)}. "
            )
            if result.frequency:
                words += f"Its first frequency is {number(result.frequency)} Hz: the tab Vibration shows it move."
            else:
                words += f"The arrow is the {'chosen' if model.use_direction else 'worst'} load."
        words += f" The thickest {most:,} are drawn." if count > most else ""
        key = f"{swatch(TENSION)}tension &nbsp; {swatch(COMPRESSION)}compression" if model.colour == "force" else ""
        self._caption.object = caption(f"{words} {_TOOLS[self.tool][1]}") + key
        canvas.mark(model.marked)
        self._draw_tools()

    def _draw_tools(self) -> None:
        model = self.model
        fields = [
            choice(self.param.tool, {key: name for key, (name, _) in _TOOLS.items()}),
            button("Undo", model.undo, look="quiet", disabled=not model.can_undo()),
            button("Redo", model.redo, look="quiet", disabled=not model.can_redo()),
            button("Clear", model.clear, look="quiet"),
        ]
        if len(model.projection) == 3:
            fields += [slider(model.param.azimuth, -180, 180, help=""), slider(model.param.elevation, -90, 90, help="")]
        self._tools.show(fields)

    def click(self, x: float, y: float) -> None:
        """Use the tool at a point of the plot."""
        model, points = self.model, self._canvas.points
        if self.tool == "shape":
            self._shape(np.array([x, y]))
            return
        distances = np.linalg.norm(points - (x, y), axis=1)
        node = int(distances.argmin())
        if distances[node] > 0.05 * np.ptp(points, axis=0).max():
            return
        if self.tool == "select":
            model.case = model.case if (case := case_at(model.draft, node)) is None else case
        elif self.tool == "load":
            model.toggle_load(node)
        elif self.tool == "move":
            model.move_load(node)
        else:
            model.toggle_support(node, "xyz"[len(model.projection) - 1] if self.tool == "roller" else None)

    def _drag_began(self, event: Any) -> None:
        self._grip = self.model.azimuth + event.sx / 2, self.model.elevation - event.sy / 2

    def _dragged(self, event: Any) -> None:
        """Turn a 3D truss, by half a degree for each pixel."""
        if self.tool != "shape" and len(self.model.projection) == 3:
            azimuth, elevation = self._grip[0] - event.sx / 2, self._grip[1] + event.sy / 2
            self.model.param.update(
                azimuth=round(azimuth + 180) % 360 - 180, elevation=round(np.clip(elevation, -90, 90))
            )

    def _drag_ended(self, event: Any) -> None:
        if self.tool == "shape":
            self.click(event.x, event.y)

    def _shape(self, point: np.ndarray) -> None:
        """Bring the nearest end of a semi-axis to the point."""
        model = self.model
        if not (ellipse := model.draft.load and model.draft.load.ellipse):
            model.error = "The selected load case is not an ellipse at one node. Select another, or add a load."
            return
        view = model.projection
        plane = view[["xyz".index(axis) for axis in ellipse.plane or "xy"]]
        centre = model.draft.load.case.steady_on(model.draft.ground)[ellipse.node] @ view
        on_page = (point - self._canvas.points[ellipse.node]) / self._canvas.force_scale - centre
        force = on_page @ np.linalg.pinv(plane, 1e-3)
        turn = (math.degrees(math.atan2(force[1], force[0])) - model.tilt + 45) % 180 - 45  # from a, by −45° to 135°
        name, turn = ("ellipse_a", turn) if turn < 45 else ("ellipse_b", turn - 90)
        model.param.update(
            {name: float(f"{np.linalg.norm(force):.3g}"), "tilt": float(round(model.tilt + turn + 90) % 180 - 90)}
        )
