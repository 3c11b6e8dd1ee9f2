"""The methods on a problem of two unknowns, where x, y and z can be seen."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn
import param
from bokeh.events import Pan, PanEnd, Tap
from bokeh.models import Range1d
from panel.io import PeriodicCallback

from sapg_core.units import number

from ..parts.form import Field, Form, button, field, select, slider
from ..parts.style import caption, card_row, chart, figure_card, text
from ..race import methods
from ..race.curves import Curves
from .algorithm import typeset_algorithm
from .landscapes import POINTS, Window, own_landscape
from .plane_plot import PlanePlot
from .walks import WALK_STEPS, Ground, example_ground, steppable, value_at, walk

_EXAMPLES = {"truss": "A truss of two bars", "points": "Your own points", "cone": "A double eigenvalue"}
_MOST_POINTS, _NEAR = 12, 0.12
_PLAY_MS, _MERGING_MS = 300, 30
_FLOOR = 1e-7  # of the error: f* is known no better
# The stages of one iteration: the line of Algorithm 1 that is lit, and what it does.
_STAGES = (
    (3, "y lies between x and z. Both are feasible, and the set is convex, so y is feasible too."),
    (4, "z takes a long step down the smoothed slope at y. That may leave the set."),
    (4, "So z is projected: it goes to the nearest feasible point."),
    (5, "The new x lies between the old x and the new z. It is feasible with no projection."),
)
_KEY = "S is the feasible set, and Π projects onto it. a grows with k, and so lengthens the steps. L′ is 0 here."


class TwoUnknowns(pn.viewable.Viewer):
    """Steps through S-APG, and races other methods, on an example or on any SmoothedProblem of two unknowns.

    For a problem of your own, give its `start`, and `mu0` and `L` that suit it. `window` has the ranges of the
    two unknowns, as in ((-1, 1), (0, 2)). Where f does not exist, `smoothed` may give NaN or raise a ValueError.
    """

    example = param.Selector(default="truss", objects=list(_EXAMPLES))
    points = param.List(list(POINTS), doc="Those of the example with points.")
    methods = param.ListSelector(["sapg"], objects=steppable())
    start = param.NumericTuple((0.0, 0.0))
    mu0 = param.Number(1.0, bounds=(1e-9, 1e9), label="Smoothing mu0", doc="Rounds off the kink; shrinks as 1/k.")
    L = param.Number(1.0, bounds=(1e-9, 1e12), label="Lipschitz L", doc="A larger L shortens the steps.")
    iteration = param.Integer(0, bounds=(0, WALK_STEPS - 1), label="Iteration k")
    stage = param.Integer(0, bounds=(0, len(_STAGES) - 1), doc="Of S-APG's iteration.")
    playing = param.Boolean(False, doc="Whether the iteration goes on by itself.")

    def __init__(self, problem: Any = None, *, start: Any = None, window: Window | None = None, **values: Any) -> None:
        super().__init__()
        self.param.methods.objects = steppable()
        self.param.update(values)
        self._own = None if problem is None else Ground(own_landscape(problem, start, window))
        self._plot, self.controls = PlanePlot(), Form(margin=(6, 12))
        for dragging in (Pan, PanEnd):
            self._plot.figure.on_event(dragging, lambda event: self.param.update(start=(event.x, event.y)))
        self._plot.figure.on_event(Tap, lambda event: self.click(event.x, event.y))
        self._chart = chart("iteration k", "f − f*", height=240, x_range=(0.9, WALK_STEPS), y_range=Range1d(_FLOOR, 1))
        self._curves = Curves(self._chart, "plane error")
        self._words, self._algorithm = text(min_height=36), text(css_classes=["algorithm"])
        self._open()
        self.param.update(values | ({} if start is None else {"start": tuple(map(float, start))}))
        cards = figure_card(self._plot.figure, self._words), figure_card(self._algorithm, self._chart)
        self.figures = card_row(*cards)
        beside = pn.Column(self.controls, width=300)
        self.layout = pn.Row(beside, self.figures, sizing_mode="stretch_width")
        self._document, self._is_due = pn.state.curdoc, False
        self._surveyed: Ground | None = None
        self._walked: object = None
        self._catch_up()
        self.param.watch(self._open, "example")
        self._clock = PeriodicCallback(callback=self._play_on, period=_PLAY_MS)
        self.param.watch(self._play, "playing")
        self.param.watch(self._refresh, list(self.param))

    def __panel__(self) -> Any:
        return self.layout

    def step(self, stages: int = 1) -> None:
        """Go on by so many stages of S-APG, or back."""
        reached = int(np.clip(self.iteration * len(_STAGES) + self.stage + stages, 0, WALK_STEPS * len(_STAGES) - 1))
        self.param.update(iteration=reached // len(_STAGES), stage=reached % len(_STAGES))

    def restart(self, example: str, **values: Any) -> None:
        """Open an example with its own start and settings, and then set these."""
        self.example = example
        self._open()
        self.param.update(values)

    def click(self, x: float, y: float) -> None:
        """Among points, add one there or remove one. Otherwise start from there."""
        if self._own or self.example != "points":
            self.start = (x, y)
        elif len(kept := [at for at in self.points if np.hypot(at[0] - x, at[1] - y) > _NEAR]) < len(self.points):
            self.points = kept or self.points
        else:
            self.points = [*self.points, (x, y)][-_MOST_POINTS:]

    def _ground(self) -> Ground:
        return self._own or example_ground(self.example, self._points())

    def _points(self) -> tuple[tuple[float, float], ...]:
        is_among_points = self.example == "points" and not self._own
        return tuple((x, y) for x, y in self.points) if is_among_points else ()

    def _open(self, *_: Any) -> None:
        landscape = self._ground().landscape
        self.param.update(start=landscape.start, mu0=landscape.mu0, L=landscape.L, iteration=0, stage=0, playing=False)

    def _play(self, _: Any) -> None:
        if self.playing and self.iteration == WALK_STEPS - 1:
            self.iteration = 0
        self._clock.running = self.playing

    def _play_on(self) -> None:
        """By a tenth each time, which is steady progress on the chart's log axis."""
        reached = min(max(self.iteration + 1, round(1.1 * self.iteration)), WALK_STEPS - 1)
        self.param.update(iteration=reached, stage=0, playing=reached < WALK_STEPS - 1)

    def _refresh(self, *_: Any) -> None:
        """On a server, figures may change only under the document's lock. That also merges a burst of changes."""
        if not (self._document and self._document.session_context):
            self._catch_up()
        elif not self._is_due:
            self._is_due = True
            self._document.add_timeout_callback(self._catch_up, _MERGING_MS)

    def _catch_up(self) -> None:
        self._is_due, ground = False, self._ground()
        if ground is not self._surveyed:
            self._surveyed = ground
            self._plot.set_ground(ground, self._points())
        if (settings := (self._surveyed, self.start, self.mu0, self.L, set(self.methods))) != self._walked:
            self._tuned = ground.landscape._replace(start=self.start, mu0=self.mu0, L=self.L)
            self._walks = {name: walk(self._tuned, name) for name in methods.in_order(self.methods)}
            self._walked = settings
        self._draw()

    def _draw(self) -> None:
        k, mu = self.iteration, self.mu0 / (self.iteration + 1)
        self._plot.show(self._tuned, self._walks, k, self.stage, mu)
        errors = {name: np.maximum(each.values - self._ground().least, _FLOOR) for name, each in self._walks.items()}
        shown = {name: error[1 : k + 2] for name, error in errors.items()}
        self._curves.show({name: (np.arange(1, len(y) + 1), y) for name, y in shown.items()}, list(shown))
        self._chart.visible = bool(self._walks)
        self._chart.y_range.end = 3 * float(np.nanmax(np.concatenate([[1e-3], *errors.values()])))
        line, words = _STAGES[self.stage] if "sapg" in self._walks else (None, "This is S-APG. Tick it, and step.")
        self._algorithm.object = typeset_algorithm(lit=line) + f'<p style="margin:6px 0">{words}</p>' + caption(_KEY)
        self._words.object = caption(
            f"{self._tuned.words} Grey contours are f, and dashed ones f smoothed by μ = {number(mu, 2)}. "
            f"The green set is feasible, and the star is its best point. Drag to move the start. {self._exit()}"
        ) + "".join(caption(each.fault, fault=True) for each in self._walks.values())
        self._show_buttons()
        pn.io.push_notebook(self.layout)

    def _exit(self) -> str:
        foil = self._walks.get("extrapolating")
        if not (foil and foil.has_left and foil.states[-1].iteration <= self.iteration):
            return ""
        last = foil.states[-1]
        beyond = ", to where f does not exist" if np.isnan(value_at(self._tuned.problem, last.y)) else ""
        return f"At k = {last.iteration}, extrapolation steps out of the set{beyond}, and has to stop."

    def _show_buttons(self) -> None:
        examples = select("Problem of two unknowns", self.example, _EXAMPLES, partial(setattr, self, "example"))
        playing = partial(setattr, self, "playing", not self.playing)
        self.controls.show(
            [
                *([] if self._own else [examples]),
                button("Back", partial(self.step, -1), half=True),
                button("Next line", self.step, look="primary", half=True),
                button("Next iteration", partial(self.step, len(_STAGES)), half=True),
                button("Pause" if self.playing else "Play", playing, key="play", half=True),
                slider(self.param.iteration, 0, WALK_STEPS - 1),
                slider(self.param.mu0, 0.01, 1000, log=True),
                slider(self.param.L, 0.01, 1000, log=True),
                *map(self._method_box, self.param.methods.objects),
            ]
        )

    def _method_box(self, name: str) -> Field:
        def tick(is_ticked: bool) -> None:
            self.methods = methods.in_order([*(one for one in self.methods if one != name), *[name] * is_ticked])

        return field(
            "checkbox", methods.title(name), name in self.methods, tick, colour=methods.colour(name), look="third"
        )
