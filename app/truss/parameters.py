"""The parameters that a truss adds to those of a race."""

from typing import Any, NamedTuple

import param

from sapg_core.arrays import HUGE
from sapg_core.methods import PAPER_METHODS
from sapg_core.running import PROBLEMS, title_of

from ..race.declared import declared, parameter_of
from ..race.methods import live_methods
from ..race.model import RaceModel
from ..race.parameters import DISPLAY as RACE_DISPLAY
from .scenes import SCENES


class Tab(NamedTuple):
    title: str
    needs_truss: bool = False


TABS = {
    "optimise": Tab("Optimise"),
    "compare": Tab("Compare", needs_truss=True),
    "inside": Tab("Inside"),
    "steps": Tab("Step by step"),
    "theory": Tab("Theory"),
    "robustness": Tab("Robustness", needs_truss=True),
    "modes": Tab("Vibration", needs_truss=True),
    "bars": Tab("Bars and files", needs_truss=True),
    "sweeps": Tab("Sweeps"),
}
PAGE = ("tab", "tour")
PICTURE = ("threshold", "colour", "use_direction", "direction", "deformation", "azimuth", "elevation")
DESIGN = ("workspace", "stage", "members", "layout")
DISPLAY = (*RACE_DISPLAY, *PICTURE, *DESIGN, *PAGE)
UNREGISTERED = {"grid": "A grid of any size", "drawn": "An outline of your own"}  # these are made on the page

_OF_THE_PAPER = {one.key: one.setting for one in declared(*PAPER_METHODS)}


def _positive(default: float, label: str, doc: str, *, or_zero: bool = False) -> Any:
    bounds = (0 if or_zero else 1 / HUGE, HUGE)
    return param.Number(default, bounds=bounds, label=label, doc=doc)


class TrussParameters(RaceModel):
    example = param.Selector(default="paper", objects=[*PROBLEMS, *UNREGISTERED], label="Problem")
    methods = param.ListSelector(list(PAPER_METHODS), objects=live_methods(), label="Methods")
    mu0 = parameter_of(_OF_THE_PAPER["mu0"])
    L = parameter_of(_OF_THE_PAPER["L"])
    spg_L = parameter_of(_OF_THE_PAPER["spg_L"])
    step = parameter_of(_OF_THE_PAPER["step"])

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

    threshold = _positive(1e-6, "Hide bars under", "Changes the picture alone.", or_zero=True)
    colour = param.Selector(default="method", objects=["method", "force"], label="Colour by")
    use_direction = param.Boolean(False, label="Choose the load's direction")
    direction = param.Number(0.0, bounds=(-360, 360), label="Load direction (°)", doc="In place of the worst load.")
    deformation = param.Number(0.0, bounds=(0, 30), label="Deformed shape (%)", doc="Largest movement, of the size.")
    azimuth = param.Number(30.0, bounds=(-180, 180), label="Turn (°)", doc="Around the upright z axis.")
    elevation = param.Number(18.0, bounds=(-90, 90), label="Look down (°)", doc="90 is the plan.")
    tab = param.Selector(default="optimise", objects=list(TABS), doc="The one of Learn that is open.")
    tour = param.Integer(0, bounds=(0, len(SCENES)), doc="The scene of the tour, or 0 outside it.")

    workspace = param.Selector(default="learn", objects=["learn", "design"], doc="Design runs Auto alone.")
    stage = param.Selector(default="state", objects=["state", "optimise", "check"], doc="The step of Design.")
    members = param.Integer(0, bounds=(0, None), doc="The most members of the layout on show; 0 for the optimum.")
    layout = param.Selector(
        default="lightest",
        objects=["lightest", "chosen", "given", "mine"],
        doc="Which one is sized. With mine, nothing is.",
    )

    draft = param.Parameter(doc="The Statement of the last truss. Use the edits and the sliders to change it.")
    last_upload = param.Parameter(None, doc="The Upload, with the account of how it was read.")


def example_title(name: str) -> str:
    return title_of(PROBLEMS[name]) if name in PROBLEMS else UNREGISTERED.get(name, "Your upload")
