"""The parameters of a race: what a visitor sets, and what follows from that. Their docs are the controls' help."""

import param

from sapg_core import InputError
from sapg_core.running import PROBLEMS

from ..limits import MAX_ITERATIONS
from .methods import live_methods

RUN = ("iterations", "methods", "tol", "warm_start", "animate")  # these decide the results, with the declared settings
DISPLAY = ("shown", "x_axis")


class RaceParameters(param.Parameterized):
    example = param.Selector(objects=list(PROBLEMS), label="Problem")
    iterations = param.Integer(4000, bounds=(1, MAX_ITERATIONS), label="Iterations", doc="Steps for each method.")
    methods = param.ListSelector([], objects=live_methods(), label="Methods")
    tol = param.Number(1e-4, bounds=(1e-8, 1), label="Tolerance of Auto", doc="Auto stops at this proven gap.")
    warm_start = param.Boolean(False, label="Auto starts from its last design")
    animate = param.Boolean(True, label="Slow fast runs down to watch them")

    shown = param.Selector(objects=live_methods(), label="Design of")
    x_axis = param.Selector(
        default="iterations", objects=["iterations", "evaluations", "seconds"], label="Chart against"
    )

    statement = param.Parameter(doc="The problem as it has been stated. It may be faulty.")
    problem = param.Parameter(doc="The last good problem.")
    valid = param.Boolean(True, doc="Whether `problem` is what the sliders say. If not, nothing runs.")
    error = param.String("", doc="Why the last change was refused.")
    marked = param.List([], doc="The parts of the problem that the error concerns.")
    error_sketch = param.String("", doc="Where those are not on screen, an SVG that shows them.")
    notes = param.List([], doc="Warnings about the last change.")
    opened_with = param.Dict({}, doc="The values that the problem opened with.")
    revision = param.Integer(0, doc="Counts the changes that call for a new run.")

    results = param.Dict({}, doc="A Result for each method. It is emptied the moment that an input changes.")
    optimum = param.Parameter(None, doc="The Optimum of the present inputs, as far as it is known.")
    frames = param.Parameter((), doc="Earlier states of `results`, for replay.")
    frame = param.Integer(None, bounds=(0, None), doc="The frame on show, or None for the latest.")
    pinned = param.List([], doc="Earlier runs, kept to compare with.")
    running = param.Boolean(False, doc="Whether a run is under way, or paused.")
    paused = param.Boolean(False)
    live = param.Boolean(False, doc="Whether changes start runs in the background. `poll` collects their results.")

    def require_valid(self) -> None:
        if not self.valid:
            raise InputError(self.error, self.marked)
