"""A Bokeh figure of one design, at true aspect."""

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool
from bokeh.plotting import figure

from sapg_core import LoadCase
from sapg_core.analysis import Equilibrium
from sapg_core.arrays import Floats
from sapg_core.drawing import largest_force, load_outlines, support_marks, thickest
from sapg_core.units import number

from ..model import Statement
from .style import COMPRESSION, GREY, LOAD, TENSION, fill

MOST_BARS, MOST_MOVING_BARS = 3000, 700  # a browser paints about a thousand in 50 ms
_LOAD_REACH = 0.15  # the largest force on the page, as a part of the truss's size


class Canvas:
    def __init__(self, height: int, *, zoom: bool = False) -> None:
        self.figure = plot = figure(
            height=height,
            sizing_mode="stretch_width",
            match_aspect=True,
            tools="pan,wheel_zoom,reset" if zoom else "",
            active_drag=None,
            toolbar_location="right" if zoom else None,
            background_fill_alpha=0,
            border_fill_alpha=0,
            outline_line_color=None,
            min_border=0,
        )
        plot.axis.visible = plot.grid.visible = False
        plot.toolbar.logo, plot.toolbar.autohide = None, True
        plot.x_range.range_padding = plot.y_range.range_padding = 0.02
        layers = {
            "extent": "x y",
            "bars": "x0 y0 x1 y1 width alpha colour area area_text length force ends",
            "ghost": "x0 y0 x1 y1",
            "nodes": "x y label at",
            "supports": "x y fill angle",
            "outlines": "x y",
            "other outlines": "x y",
            "arrows": "x0 y0 x1 y1 angle",
            "marked": "x y",
        }
        self._sources = data = {
            name: ColumnDataSource({key: [] for key in keys.split()}, name=name) for name, keys in layers.items()
        }
        # match_aspect needs automatic ranges, so an invisible glyph holds them still.
        extent = plot.scatter(source=data["extent"], x="x", y="y", alpha=0)
        plot.x_range.renderers = plot.y_range.renderers = [extent]
        ends = ("x0", "y0", "x1", "y1")
        plot.segment(*ends, source=data["ghost"], color=GREY, alpha=0.5, line_dash="dotted")
        # One patch, broken by NaN. Bokeh's `patches` may paint by a stale index when their number falls, and raise.
        for layer, alpha in (("other outlines", 0.35), ("outlines", 1.0)):
            plot.patch("x", "y", source=data[layer], color=LOAD, fill_alpha=0.08, line_alpha=alpha, line_width=1.5)
        bars = plot.segment(
            *ends, source=data["bars"], line_width="width", line_alpha="alpha", line_color="colour", line_cap="round"
        )
        plot.scatter(
            "x",
            "y",
            source=data["supports"],
            marker="triangle",
            size=15,
            angle="angle",
            color=GREY,
            fill_alpha="fill",
            line_width=1.5,
        )
        self._dots = plot.scatter("x", "y", source=data["nodes"], size=5, color=GREY, line_color=None)
        plot.segment(*ends, source=data["arrows"], color=LOAD, line_width=2.5)
        plot.scatter("x1", "y1", source=data["arrows"], marker="triangle", size=10, angle="angle", color=LOAD)
        plot.scatter("x", "y", source=data["marked"], size=20, fill_alpha=0.15, color=LOAD, line_width=2.5)
        if zoom:
            facts = [
                ("bar", "@ends"),
                ("area", "@area_text"),
                ("length", "@length"),
                ("force", "@force"),
            ]
            plot.add_tools(
                HoverTool(
                    renderers=[bars],
                    tooltips=facts,
                    line_policy="interp",
                    limit=1,
                    attachment="above",
                    visible=False,
                )
            )
            plot.add_tools(
                HoverTool(
                    renderers=[self._dots],
                    tooltips=[("node", "@label"), ("at", "@at")],
                    attachment="below",
                    visible=False,
                )
            )
        self.points = np.zeros((0, 2))
        self.force_scale = 1.0
        self._scene: tuple[object, ...] = ()

    def set_scene(self, statement: Statement, view: Floats, *, selected: int = 0, usual_force: float = 0.0) -> None:
        """Nodes, supports and load sets. Forces up to `usual_force` keep one scale, so that a slider shows."""
        scene = (statement, view.tobytes(), selected, usual_force)
        if scene == self._scene:
            return
        self._scene, self._statement, self._view = scene, statement, view
        truss, cases = statement.frame.ground, statement.load_cases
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
        if len(loaded) <= 20:  # room for the ellipse to turn and grow without moving the picture
            reach = np.vstack([reach, *(points[loaded] + side * _LOAD_REACH * self._size for side in (-1, 1))])
        held, angles, pins = support_marks(statement.frame.restraints, view)
        self._fill("extent", **_xy(np.array([reach.min(axis=0), reach.max(axis=0)])))
        places = [
            ", ".join(f"{part:.4g}" for part in node)
            for node in (truss.nodes / statement.base.units["length"].size).tolist()
        ]
        self._fill("nodes", **_xy(points), label=list(truss.labels), at=places)
        self._fill(
            "supports",
            **_xy(points[held]),
            fill=0.9 * pins,
            angle=angles,
        )
        for layer, wanted in (("outlines", True), ("other outlines", False)):
            rings = [np.vstack([corners, [np.nan] * 2]) for corners, is_selected in outlines if is_selected == wanted]
            self._fill(layer, **_xy(np.vstack([np.zeros((0, 2)), *rings])))
        self._dots.glyph.size = 5 if len(points) < 120 else 3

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
        truss = self._statement.frame.ground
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
            at_rest = most > MOST_MOVING_BARS or len(values) < 100
            return [f"{number(value / unit.size)} {unit.symbol}" if at_rest else "…" for value in values.tolist()]

        labels = np.array(truss.labels, dtype=object)
        self._fill("ghost", **_segments(self.points[ends[: len(ends) * (points is not self.points)]]))
        self._fill(
            "bars",
            **_segments(points[ends]),
            width=np.maximum(9 * weight, 1),
            alpha=np.clip(3 * np.sqrt(weight), 0.12, 1),
            colour=[colour] * len(shown) if colour else np.where(forces >= 0, TENSION, COMPRESSION).tolist(),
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
        self._fill("arrows", **_segments(arrows), angle=np.arctan2(loads[at, 1], loads[at, 0]) - np.pi / 2)
        return int(np.count_nonzero(areas >= threshold))

    def mark(self, nodes: list[int]) -> None:
        self._fill("marked", **_xy(self.points[nodes]))

    def _fill(self, layer: str, **columns: object) -> None:
        fill(self._sources[layer], **columns)


def _xy(points: Floats) -> dict[str, Floats]:
    return {"x": points[:, 0].copy(), "y": points[:, 1].copy()}


def _segments(ends: Floats) -> dict[str, Floats]:
    return {f"{axis}{end}": ends[:, end, index].copy() for end in (0, 1) for index, axis in enumerate("xy")}
