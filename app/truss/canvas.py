"""A Bokeh figure of one design, at true aspect."""

import numpy as np
from bokeh.models import HoverTool, Patch, Scatter, Segment
from bokeh.plotting import figure

from sapg_core import LoadCase
from sapg_core.analysis import Equilibrium
from sapg_core.arrays import Floats
from sapg_core.drawing import largest_force, load_outlines, support_marks, thickest
from sapg_core.units import number

from ..parts.layers import Layers, glyph
from ..parts.style import COMPRESSION, GREY, LOAD, TENSION
from .stating.statement import Statement

MOST_BARS, MOST_MOVING_BARS = 3000, 700  # a browser paints about a thousand in 50 ms
_LOAD_REACH = 0.15  # the largest force on the page, as a part of the truss's size

_ENDS = ("x0", "y0", "x1", "y1")
_RED, _GREY = ({"line_color": colour, "fill_color": colour} for colour in (LOAD, GREY))
_GLYPHS = {
    "extent": [glyph(Scatter, "x", "y", size=0)],  # match_aspect needs automatic ranges, so this holds them still
    "ghost": [glyph(Segment, *_ENDS, line_color=GREY, line_alpha=0.5, line_dash="dotted")],
    # One patch, broken by NaN. Bokeh's `patches` may paint by a stale index when their number falls, and raise.
    "other outlines": [glyph(Patch, "x", "y", fill_alpha=0.08, line_alpha=0.35, line_width=1.5, **_RED)],
    "outlines": [glyph(Patch, "x", "y", fill_alpha=0.08, line_width=1.5, **_RED)],
    "bars": [glyph(Segment, *_ENDS, "line_width", "line_alpha", "line_color", line_cap="round")],
    "supports": [glyph(Scatter, "x", "y", "angle", "fill_alpha", marker="triangle", size=15, line_width=1.5, **_GREY)],
    "masses": [glyph(Scatter, "x", "y", "size", fill_alpha=0.6, **_RED)],
    "nodes": [glyph(Scatter, "x", "y", size=5, fill_color=GREY, line_color=None)],
    "arrows": [
        glyph(Segment, *_ENDS, line_color=LOAD, line_width=2.5),
        glyph(Scatter, "angle", x={"field": "x1"}, y={"field": "y1"}, marker="triangle", size=10, **_RED),
    ],
    "marked": [glyph(Scatter, "x", "y", size=20, fill_alpha=0.15, line_width=2.5, **_RED)],
}
_BAR_FACTS = [("bar", "@ends"), ("area", "@area_text"), ("length", "@length"), ("force", "@force")]
_NODE_FACTS = [("node", "@label"), ("at", "@at")]
_MOST_LOADS_WITH_ROOM = 20  # with more, room for each would shrink the truss
_MANY_NODES = 120  # from which their dots are smaller, so as not to hide the bars
_FEW_BARS = 100  # whose tooltips cost little enough to be sent with every frame


class Canvas:
    def __init__(self, height: int, *, zoom: bool = False) -> None:
        self.figure = plot = figure(
            height=height,
            sizing_mode="stretch_width",
            match_aspect=True,
            x_axis_type=None,
            y_axis_type=None,
            tools="pan,wheel_zoom,reset" if zoom else "",
            active_drag=None,
            toolbar_location="right" if zoom else None,
            background_fill_alpha=0,
            border_fill_alpha=0,
            outline_line_color=None,
            min_border=0,
        )
        plot.toolbar.logo, plot.toolbar.autohide = None, True
        self._layers = layers = Layers(plot, _GLYPHS)
        for axis in (plot.x_range, plot.y_range):
            axis.update(renderers=[layers.renderer("extent")], range_padding=0.02)
        bars, self._dots, _ = map(layers.renderer, ("bars", "nodes", "arrows"))
        if zoom:
            on_bars = HoverTool(renderers=[bars], tooltips=_BAR_FACTS, line_policy="interp", limit=1)
            on_nodes = HoverTool(renderers=[self._dots], tooltips=_NODE_FACTS)
            on_bars.update(attachment="above", visible=False)
            on_nodes.update(attachment="below", visible=False)
            plot.add_tools(on_bars, on_nodes)
        self.points = np.zeros((0, 2))
        self.force_scale = 1.0
        self._scene: tuple[object, ...] = ()
        self._statement: Statement

    def set_scene(self, statement: Statement, view: Floats, *, selected: int = 0, usual_force: float = 0.0) -> None:
        """Nodes, supports and load sets. Forces up to `usual_force` keep one scale, so that a slider shows."""
        scene = (view.tobytes(), selected, usual_force)
        if scene == self._scene and statement.has_same_problem(self._statement):
            return
        self._scene, self._statement, self._view = scene, statement, view
        truss, cases = statement.ground, statement.load_cases
        largest = largest_force(cases) or usual_force or 1.0
        self.points = points = truss.nodes @ view
        self._size = float(np.ptp(truss.nodes, axis=0).max())

        def scale_of(case: LoadCase) -> float:
            """Within a range the scale holds still, so that a slider shows. Beyond it, the size does."""
            own = largest_force([case]) or largest
            return _LOAD_REACH * self._size / float(np.clip(usual_force or largest, own / 1.5, own * 2.5))

        self.force_scale = scale_of(cases[selected]) if cases else 1.0
        outlines = [
            (points[node] + scale_of(case) * outline, index == selected)
            for index, case in sorted(enumerate(cases), key=lambda entry: entry[0] != selected)
            for node, outline in load_outlines(case, view, least=0.02 * largest_force([case]))
        ][:200]
        loaded = sorted({node for case in cases for node in case.nodes})
        reach = np.vstack(
            [points + side * 0.05 * self._size for side in (-1, 1)] + [corners for corners, _ in outlines]
        )
        if 0 < len(loaded) <= _MOST_LOADS_WITH_ROOM:  # room for the ellipse to turn and grow without moving the picture
            reach = np.vstack([reach, *(points[loaded] + side * _LOAD_REACH * self._size for side in (-1, 1))])
        held, angles, pins = support_marks(statement.restraints, view)
        self._layers.fill("extent", np.array([reach.min(axis=0), reach.max(axis=0)]))
        places = [
            ", ".join(f"{part:.4g}" for part in node)
            for node in (truss.nodes / statement.base.units["length"].size).tolist()
        ]
        self._layers.fill("nodes", points, label=list(truss.labels), at=places)
        self._layers.fill("supports", points[held], fill_alpha=0.9 * pins, angle=angles)
        masses = np.array([*statement.masses.values()])
        self._layers.fill("masses", points[[*statement.masses]], size=8 + 14 * np.sqrt(masses / (masses.sum() or 1)))
        for layer, wanted in (("outlines", True), ("other outlines", False)):
            rings = [np.vstack([corners, [np.nan] * 2]) for corners, is_selected in outlines if is_selected == wanted]
            self._layers.fill(layer, np.vstack([np.zeros((0, 2)), *rings]))
        self._dots.glyph.size = 5 if len(points) < _MANY_NODES else 3

    def set_design(
        self,
        areas: Floats,
        colour: str | None,
        threshold: float,
        state: Equilibrium | None = None,
        deformation: float = 0.0,
        most: int = MOST_MOVING_BARS,
    ) -> int:
        """Draw the thickest bars; with no colour, by tension and compression. Returns how many pass the threshold."""
        truss = self._statement.ground
        shown = thickest(areas, threshold, most, truss.lengths)
        ends, points = truss.bars[shown], self.points
        weight = areas[shown] / max(areas.max(), self._statement.typical_area())
        forces = state.forces[shown] if state else np.full(len(shown), np.nan)
        if state and deformation and len(shown):
            # Nodes that hold next to nothing may swing far, so the scale follows the bars that matter.
            farthest = np.linalg.norm(state.displacements[ends[weight >= weight.max() / 50]], axis=-1).max()
            moved = state.displacements / (farthest or 1)
            moved /= np.maximum(1, np.linalg.norm(moved, axis=1, keepdims=True))
            points = points + moved @ self._view * (deformation / 100 * self._size)

        def texts(kind: str, values: Floats) -> list[str]:
            """For the tooltip. Nobody can point at a bar that is moving."""
            unit = self._statement.base.units[kind]
            at_rest = most > MOST_MOVING_BARS or len(values) < _FEW_BARS
            return [f"{number(value / unit.size)} {unit.symbol}" if at_rest else "…" for value in values.tolist()]

        labels = np.array(truss.labels, dtype=object)
        self._layers.fill("ghost", **_segments(self.points[ends[:0] if points is self.points else ends]))
        self._layers.fill(
            "bars",
            **_segments(points[ends]),
            line_width=np.maximum(9 * weight, 1),
            line_alpha=np.clip(3 * np.sqrt(weight), 0.12, 1),
            line_color=[colour] * len(shown) if colour else np.where(forces >= 0, TENSION, COMPRESSION).tolist(),
            area=areas[shown],
            area_text=texts("area", areas[shown]),
            length=texts("length", truss.lengths[shown]),
            force=texts("force", forces) if state else ["not solved yet"] * len(shown),
            ends=(labels[ends[:, 0]] + " – " + labels[ends[:, 1]]).tolist(),
        )
        loads = state.load @ self._view if state else np.zeros(points.shape)
        sizes = np.linalg.norm(loads, axis=1)
        at = np.flatnonzero(sizes > 0.05 * sizes.max())
        reach = _LOAD_REACH * self._size / (sizes.max() or 1)
        scale = np.clip(self.force_scale, reach / 2.5, 1.5 * reach)
        arrows = np.stack([self.points[at], self.points[at] + scale * loads[at]], axis=1)
        self._layers.fill("arrows", **_segments(arrows), angle=np.arctan2(loads[at, 1], loads[at, 0]) - np.pi / 2)
        return int(np.count_nonzero(areas >= threshold))

    def mark(self, nodes: list[int]) -> None:
        self._layers.fill("marked", self.points[nodes])


def _segments(ends: Floats) -> dict[str, Floats]:
    return {f"{axis}{end}": ends[:, end, index].copy() for end in (0, 1) for index, axis in enumerate("xy")}
