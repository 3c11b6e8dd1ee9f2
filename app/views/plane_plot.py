"""A Bokeh figure of a problem of two unknowns: its contours, its feasible set, and the methods' points."""

from collections.abc import Mapping, Sequence

import numpy as np
from bokeh.models import ColumnDataSource

from sapg_core.arrays import Floats

from ..model import Ground, Landscape, Point, Walk, Window, feasible_outline
from .style import COLOURS, GREY, LOAD, chart, fill

_FEASIBLE = "#009E73"


class PlanePlot:
    def __init__(self) -> None:
        # At true aspect, so that a projection looks square to the edge.
        self.figure = plot = chart("", "", height=392, log_x=False, log_y=False, match_aspect=True)
        plot.name, plot.grid.visible = "plane", False
        layers = dict.fromkeys(("set", "f", "smoothed", "points", "exit", "extent"), "x y")
        layers |= {
            "undefined": "image x y dw dh",
            "paths": "xs ys colour",
            "moves": "xs ys",
            "marks": "x y name colour",
        }
        self._sources = data = {
            name: ColumnDataSource({key: [] for key in keys.split()}, name=f"plane {name}")
            for name, keys in layers.items()
        }
        extent = plot.scatter("x", "y", source=data["extent"], alpha=0)
        for axis in (plot.x_range, plot.y_range):
            axis.update(renderers=[extent], range_padding=0)
        plot.image("image", "x", "y", "dw", "dh", source=data["undefined"], palette=["#00000000", f"{LOAD}30"])
        plot.patch("x", "y", source=data["set"], color=_FEASIBLE, fill_alpha=0.1, line_width=1.5)
        plot.line("x", "y", source=data["f"], color=GREY, line_width=1.5)
        plot.line("x", "y", source=data["smoothed"], color=COLOURS["sapg"], alpha=0.6, line_dash="4 2")
        plot.scatter("x", "y", source=data["points"], marker="square", size=9, color=GREY)
        plot.multi_line("xs", "ys", source=data["paths"], color="colour", line_width=2.5)
        plot.multi_line("xs", "ys", source=data["moves"], color=LOAD, line_width=2, line_dash="dashed")
        plot.scatter("x", "y", source=data["marks"], size=10, color="colour")
        plot.scatter("x", "y", source=data["exit"], marker="x", size=18, line_width=4, color=LOAD)
        words = {"text_font_size": "17px", "text_font_style": "bold", "x_offset": 8, "y_offset": -6}
        plot.text("x", "y", text="name", source=data["marks"], text_color="colour", **words)

    def set_ground(self, landscape: Landscape, points: Sequence[Point]) -> None:
        self._ground, self._mu, plot = Ground(landscape), 0.0, self.figure
        (left, right), (bottom, top) = landscape.window
        self._fill("extent", np.transpose(landscape.window))
        plot.xaxis.axis_label, plot.yaxis.axis_label = landscape.axes
        undefined = np.isnan(self._ground.values).astype(np.uint8)
        where = {"image": [undefined], "x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
        self._sources["undefined"].data = where if undefined.any() else {key: [] for key in where}
        self._fill("set", feasible_outline(landscape))
        self._fill("f", self._ground.contours(0))
        self._fill("points", np.reshape(points, (-1, 2)))

    def show(self, landscape: Landscape, found: Mapping[str, Walk], k: int, stage: int, mu: float) -> None:
        """Each method up to iteration k, and S-APG at one stage of it."""
        if mu != self._mu:
            self._mu = mu
            self._fill("smoothed", self._ground.contours(mu))
        paths = {name: np.array([state.x for state in walk.states[: k + 1]]) for name, walk in found.items()}
        marks = [(path[-1], "", COLOURS[name]) for name, path in paths.items()]
        moves, exits = [], []
        for each in found.values():
            if each.has_left and (last := each.states[-1]).iteration <= k:
                moves.append([last.x, last.y])
                exits.append(last.y)
        if "sapg" in found:
            now, then = found["sapg"].states[k : k + 2]
            aim = now.z - now.step * landscape.problem.smoothed(now.y, now.mu)[1]
            seen = _in_sight(now.z, aim, landscape.window)
            step = {"step" if seen is aim else "step, further on": seen}
            points, move = (
                ({"x": now.x, "y": now.y, "z": now.z}, [now.x, now.z]),
                ({"x": now.x, "y": now.y, "z": now.z} | step, [now.z, aim]),
                ({"new z": then.z} | step, [aim, then.z]),
                ({"x": now.x, "new x": then.x, "new z": then.z}, [now.x, then.z]),
            )[stage]
            marks += [(at, name, COLOURS["sapg"]) for at, name in _named_once(points)]
            moves.append(move)
        colours = [COLOURS[name] for name in paths]
        self._sources["paths"].data = _lines(list(paths.values())) | {"colour": colours}
        self._sources["moves"].data = _lines(moves)
        self._fill("exit", np.reshape(exits, (-1, 2)))
        places = np.reshape([at for at, _, _ in marks], (-1, 2))
        self._fill("marks", places, name=[name for _, name, _ in marks], colour=[colour for _, _, colour in marks])

    def _fill(self, layer: str, points: Floats, **more: object) -> None:
        fill(self._sources[layer], x=points[:, 0].copy(), y=points[:, 1].copy(), **more)


def _in_sight(start: Floats, end: Floats, window: Window) -> Floats:
    """The end of a line, or else where the line leaves the window."""
    low, high = np.transpose(window)
    room = np.where(end > start, high, low) - start
    share = np.min(np.divide(room, end - start, out=np.ones(2), where=end != start))
    return end if share >= 1 else start + 0.9 * share * (end - start)


def _named_once(points: Mapping[str, Floats]) -> list[tuple[Floats, str]]:
    """Points that coincide share a label, such as "x = y"."""
    names: dict[tuple[float, ...], list[str]] = {}
    for name, point in points.items():
        names.setdefault(tuple(point.round(9)), []).append(name)
    return [(np.array(point), " = ".join(same)) for point, same in names.items()]


def _lines(lines: Sequence[Sequence[Floats] | Floats]) -> dict[str, list]:
    return {key: [np.asarray(line)[:, axis].tolist() for line in lines] for axis, key in enumerate(("xs", "ys"))}
