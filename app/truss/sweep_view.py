"""The sweeps of a race, with the pictures of those that only a truss has."""

from typing import Any

import holoviews as hv
import numpy as np

from sapg_core import Problem
from sapg_core.arrays import Floats
from sapg_core.drawing import largest_force, load_outlines, thickest
from sapg_core.running import adapter_of
from sapg_core.sweeps import Values
from sapg_core.units import Units, number

from ..parts.style import GREY, LOAD, PURPLE, in_si, named_in_si
from ..race.sweep_plots import FRAME, Varied, curve
from ..race.sweep_view import SettingsSweep

_CAPTIONS = {
    "volume": "The optimum against the volume limit, by Auto. With loads alone, twice the material halves f.",
    "ellipse": "The optimum as the ellipse turns (across) and as its shorter axis is varied (down), by Auto.",
}
_BARS_EACH = 150


class SweepView(SettingsSweep):
    def _words(self) -> str:
        return _CAPTIONS.get(self._kind) or super()._words()

    def _picture(self) -> Any:
        model, vary = self.model, self._study.vary
        if self._kind == "volume":
            return self._following(lambda rows: _volume_curve(vary, rows, model.units, model.objective_unit))
        if self._kind == "ellipse":
            stated = model.draft.edited, model.case, model.projection
            return self._following(lambda rows: _small_multiples(*stated, vary, rows))
        return super()._picture()


def _volume_curve(varied: Varied, rows: list[Values], units: Units, unit: str) -> Any:
    points = [(row["volume_limit"], row["objective"]) for row in rows]
    names = named_in_si(units, "volume limit", "m³"), named_in_si(units, "least f", unit)
    return curve(varied["volume_limit"], points, names, PURPLE, log_x=True, log_y=False)


def _small_multiples(problem: Problem, case: int, view: Floats, varied: Varied, rows: list[Values]) -> Any:
    """All designs in one plot of a fixed frame, which keeps the true aspect where responsive subplots would not."""
    axis, truss = next(iter(varied)), problem.truss
    points = truss.nodes @ view
    points = (points - points.min(axis=0)) / np.ptp(points, axis=0).max()
    pitch = np.ptp(points, axis=0) + np.array([0.36, 0.62])
    scale = 0.14 / largest_force([problem.load_cases[case]])
    bars, outlines, labels = [np.zeros((0, 5))], [], []
    for row in (row for row in rows if row["areas"] is not None):
        corner = pitch * (varied["tilt"].index(row["tilt"]), -varied[axis].index(row[axis]))
        areas = row["areas"]
        shown = thickest(areas, areas.max() / 100, _BARS_EACH)
        bars.append(
            np.column_stack(
                [(corner + points[truss.bars[shown]]).reshape(-1, 4), 0.5 + 3.5 * areas[shown] / areas.max()]
            )
        )
        loads = adapter_of(problem).varied({"case": case, axis: row[axis], "tilt": row["tilt"]}).load_cases[case]
        outlines += [corner + points[node] + scale * outline for node, outline in load_outlines(loads, view, 0)]
        labels.append(
            (
                corner[0] + points[:, 0].max() / 2,
                corner[1] - 0.25,
                f"{row['tilt']:.0f}°, {axis[-1]} = {problem.units.text('force', row[axis], 3)}\n"
                f"{number(row['objective'])}{in_si(problem.units, 'J')}",
            )
        )
    size = pitch * (len(varied["tilt"]), len(varied[axis]))
    pixels = min(960 / size[0], 640 / size[1])
    frame = FRAME | {
        "responsive": False,
        "height": None,
        "frame_width": round(pixels * size[0]),
        "frame_height": round(pixels * size[1]),
    }
    limits = {"xlim": (-0.18, size[0] - 0.18), "ylim": (pitch[1] - 0.42 - size[1], pitch[1] - 0.42)}
    return (
        hv.Segments(np.vstack(bars), vdims="width").opts(line_width="width", color=PURPLE, line_cap="round")
        * hv.Path(outlines).opts(color=LOAD, line_width=1.2)
        * hv.Labels(labels).opts(text_color=GREY, text_font_size="10px")
    ).opts(xaxis=None, yaxis=None, show_frame=False, **limits, **frame)
