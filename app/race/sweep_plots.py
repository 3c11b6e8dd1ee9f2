"""HoloViews pictures of a sweep's rows. Each takes the planned values, so its axes hold still as it fills."""

from typing import Any

import holoviews as hv
import numpy as np

from sapg_core import Problem
from sapg_core.arrays import Floats
from sapg_core.drawing import largest_force, load_outlines, thickest
from sapg_core.running import adapter_of
from sapg_core.sweeps import Values
from sapg_core.units import Units, number

from ..parts.style import COLOURS, GREY, LOAD, in_si, named_in_si

Varied = dict[str, list[float]]

_FRAME: dict[str, Any] = {
    "responsive": True,
    "height": 380,
    "toolbar": None,
    "default_tools": [],
    "backend_opts": {
        "plot.name": "sweep",
        "plot.output_backend": "canvas",
        "plot.border_fill_alpha": 0,
        "plot.background_fill_alpha": 0,
    },
}
_BARS_EACH = 150


def heat_map(varied: Varied, rows: list[Values], optimum: float) -> Any:
    wide, tall = (np.sqrt(varied[name][1] / varied[name][0]) for name in ("mu0", "L"))
    cells = [
        (
            row["mu0"] / wide,
            row["L"] / tall,
            row["mu0"] * wide,
            row["L"] * tall,
            max(row["objective"] / (optimum or 1.0) - 1, 1e-9),
            row["gap"],
            row["mu0"],
            row["L"],
            row["status"],
        )
        for row in rows
    ]
    return hv.Rectangles(cells, vdims=["error", "gap", "mu0", "L", "status"]).opts(
        color="error", cmap="viridis_r", cnorm="log", clim=(1e-5, 10), colorbar=True, clabel="(f − f*) / f*",
        line_color=None, colorbar_opts={"background_fill_alpha": 0}, logx=True, logy=True,
        xlabel="mu0", ylabel="L",
        xlim=(varied["mu0"][0] / wide, varied["mu0"][-1] * wide), ylim=(varied["L"][0] / tall, varied["L"][-1] * tall),
        tools=["hover"], hover_tooltips=["mu0", "L", "error", "gap", "status"], **_FRAME,
    )  # fmt: skip


def cell_at(varied: Varied, x: float, y: float) -> dict[str, float]:
    return {
        name: varied[name][np.abs(np.log(np.divide(varied[name], at))).argmin()] for name, at in (("mu0", x), ("L", y))
    }


def marker(mu0: float, lipschitz: float) -> Any:
    return hv.Points([(mu0, lipschitz)]).opts(
        size=13, fill_color="white", line_color="black", line_width=2, apply_ranges=False
    )


def volume_curve(varied: Varied, rows: list[Values], units: Units, unit: str) -> Any:
    points = sorted((row["volume_limit"], row["objective"]) for row in rows if row["status"] != "failed")
    volumes, values = varied["volume_limit"], [value for _, value in points] or [1.0]
    dimensions = (
        [("volume", named_in_si(units, "volume limit", "m³"))],
        [("objective", named_in_si(units, "least f", unit))],
    )
    axes = {
        "logx": True,
        "xticks": volumes,
        "xlim": (volumes[0] / 1.2, volumes[-1] * 1.2),
        "ylim": (0, max(values) * 1.1),
        "framewise": True,
    }
    line = hv.Curve(points, *dimensions).opts(color=COLOURS["auto"], line_width=2.5, show_grid=True, **axes, **_FRAME)
    return line * hv.Scatter(points, *dimensions).opts(color=COLOURS["auto"], size=9, tools=["hover"], **axes, **_FRAME)


def small_multiples(problem: Problem, case: int, view: Floats, varied: Varied, rows: list[Values]) -> Any:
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
    frame = _FRAME | {
        "responsive": False,
        "height": None,
        "frame_width": round(pixels * size[0]),
        "frame_height": round(pixels * size[1]),
    }
    limits = {"xlim": (-0.18, size[0] - 0.18), "ylim": (pitch[1] - 0.42 - size[1], pitch[1] - 0.42)}
    return (
        hv.Segments(np.vstack(bars), vdims="width").opts(line_width="width", color=COLOURS["auto"], line_cap="round")
        * hv.Path(outlines).opts(color=LOAD, line_width=1.2)
        * hv.Labels(labels).opts(text_color=GREY, text_font_size="10px")
    ).opts(xaxis=None, yaxis=None, show_frame=False, **limits, **frame)
