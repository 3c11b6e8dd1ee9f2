"""The model's parameters: what a visitor sets, and what follows from that. Their docs are the controls' help."""

from typing import Any

import param

from sapg_core import InputError, Problem
from sapg_core.arrays import HUGE
from sapg_core.truss import ALL_EXAMPLES

from ..limits import MAX_ITERATIONS
from .scenes import SCENES

METHOD_NAMES = {
    "sapg": "S-APG",
    "spg": "S-PG",
    "subgradient": "Subgradient",
    "extrapolating": "Extrapolating",
    "adaptive": "Adaptive",
    "auto": "Auto",
}
TAB_NAMES = {
    "optimise": "Optimise",
    "compare": "Compare",
    "inside": "Inside",
    "steps": "Step by step",
    "theory": "Theory",
    "robustness": "Robustness",
    "modes": "Vibration",
    "bars": "Bars and files",
    "sweeps": "Sweeps",
}
PAPER_METHODS = ("sapg", "spg", "subgradient")

TUNING = ("mu0", "L", "spg_L", "step")
RUN = (*TUNING, "iterations", "methods", "tol", "warm_start", "animate")
DISPLAY = (
    "shown",
    "threshold",
    "colour",
    "use_direction",
    "direction",
    "deformation",
    "azimuth",
    "elevation",
    "x_axis",
    "workspace",
    "stage",
    "members",
    "layout",
    "tab",
    "tour",
)


def _positive(default: float, label: str, doc: str, *, or_zero: bool = False) -> Any:
    bounds = (0 if or_zero else 1 / HUGE, HUGE)
    return param.Number(default, bounds=bounds, label=label, doc=doc)


class Parameters(param.Parameterized):
    example = param.Selector(default="paper", objects=[*ALL_EXAMPLES, "grid", "drawn"], label="Problem")
    grid_columns = param.Integer(9, bounds=(2, 60), label="Columns", doc="Nodes along x, 1 m apart.")
    grid_rows = param.Integer(5, bounds=(2, 30), label="Rows", doc="Nodes along y, 1 m apart.")
    grid_reach = param.Number(70.0, bounds=(1.5, 70), label="Longest bar (m)", doc="Shorter bars mean fewer of them.")

    case = param.Integer(0, bounds=(0, None), label="Load case")
    ellipse_a = _positive(1e5, "Semi-axis a", "The largest load along the tilt.", or_zero=True)
    ellipse_b = _positive(1.39e5, "Semi-axis b", "The largest load across it.", or_zero=True)
    tilt = param.Number(0.0, bounds=(-360, 360), label="Tilt (°)", doc="Turns the ellipse anticlockwise.")
    volume_limit = _positive(0.1, "Volume limit", "The material to share among the bars.")
    added_mass = _positive(0.0, "Added mass", "It vibrates, and adds no load.", or_zero=True)
    small_loads = _positive(0.0, "Small loads", "On every node: they brace hinged chains.", or_zero=True)

    mu0 = _positive(1.0, "Smoothing mu0", "Rounds off the kink; shrinks as 1/k.")
    L = _positive(1e5, "Lipschitz L", "A larger L shortens S-APG's steps.")
    spg_L = _positive(1e6, "L of S-PG", "Follows the problem until you set it.")
    step = _positive(1e-6, "Subgradient step", "The first step. It follows the problem too.")
    iterations = param.Integer(4000, bounds=(1, MAX_ITERATIONS), label="Iterations", doc="Steps for each method.")
    methods = param.ListSelector(list(PAPER_METHODS), objects=list(METHOD_NAMES), label="Methods")
    tol = param.Number(1e-4, bounds=(1e-8, 1), label="Tolerance of Auto", doc="Auto stops at this proven gap.")
    warm_start = param.Boolean(False, label="Auto starts from its last design")
    animate = param.Boolean(True, label="Slow fast runs down to watch them")

    shown = param.Selector(default="sapg", objects=list(METHOD_NAMES), label="Design of")
    threshold = _positive(1e-6, "Hide bars under", "Changes the picture alone.", or_zero=True)
    colour = param.Selector(default="method", objects=["method", "force"], label="Colour by")
    use_direction = param.Boolean(False, label="Choose the load's direction")
    direction = param.Number(0.0, bounds=(-360, 360), label="Load direction (°)", doc="In place of the worst load.")
    deformation = param.Number(0.0, bounds=(0, 30), label="Deformed shape (%)", doc="Largest movement, of the size.")
    azimuth = param.Number(30.0, bounds=(-180, 180), label="Turn (°)", doc="Around the upright z axis.")
    elevation = param.Number(18.0, bounds=(-90, 90), label="Look down (°)", doc="90 is the plan.")
    x_axis = param.Selector(default="iterations", objects=["iterations", "seconds"], label="Chart against")
    tab = param.Selector(default="optimise", objects=list(TAB_NAMES), doc="The one of Learn that is open.")
    tour = param.Integer(0, bounds=(0, len(SCENES)), doc="The scene of the tour, or 0 outside it.")

    workspace = param.Selector(default="learn", objects=["learn", "design"], doc="Design runs Auto alone.")
    stage = param.Selector(default="state", objects=["state", "optimise", "check"], doc="The step of Design.")
    members = param.Integer(0, bounds=(0, None), doc="The most members of the layout on show; 0 for the optimum.")
    layout = param.Selector(
        default="lightest",
        objects=["lightest", "chosen", "given", "mine"],
        doc="Which one is sized. With mine, nothing is.",
    )

    draft = param.Parameter(doc="The Statement that is being edited. Use the edits and the sliders to change it.")
    problem = param.ClassSelector(class_=Problem, doc="The last good problem.")
    valid = param.Boolean(True, doc="Whether `problem` is what the sliders say. If not, nothing runs.")
    error = param.String("", doc="Why the last change was refused.")
    marked = param.List([], doc="The nodes that the error concerns.")
    error_sketch = param.String("", doc="Where those nodes are not on screen, an SVG that shows them.")
    last_upload = param.Parameter(None, doc="The Upload, with the account of how it was read.")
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
