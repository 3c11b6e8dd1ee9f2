"""The dashboard's model: one draft, and the runs, studies and links that derive from it."""

from .baselines import STEPS
from .draft import ELLIPSE
from .edits import case_at
from .job import jobs_alive
from .landscapes import POINTS, Landscape, Point, Window, own_landscape
from .links import parse_number
from .parameters import DISPLAY, METHOD_NAMES, RUN, TAB_NAMES
from .plan import ACTS, ANY_DIRECTION, EVERY_CASE, MATERIALS, STEADY, UNIT_SETS, Brace, Force, Plan, Support
from .plan_edits import case_named, cleared, outlined, resized, with_item, with_material, with_rings
from .planning import spacing_of, units_of, usual_force
from .runs import Optimum
from .scenes import SCENES
from .statement import Statement
from .sweeps import KINDS
from .truss_model import TrussModel, rehearse
from .uploads import Upload, read_upload, require_upload_size
from .walks import WALK_STEPS, Ground, Walk, example_ground, feasible_outline, value_at, walk

__all__ = [
    "ACTS",
    "ANY_DIRECTION",
    "DISPLAY",
    "ELLIPSE",
    "EVERY_CASE",
    "KINDS",
    "MATERIALS",
    "METHOD_NAMES",
    "POINTS",
    "RUN",
    "SCENES",
    "STEADY",
    "STEPS",
    "TAB_NAMES",
    "UNIT_SETS",
    "WALK_STEPS",
    "Brace",
    "Force",
    "Ground",
    "Landscape",
    "Optimum",
    "Plan",
    "Point",
    "Statement",
    "Support",
    "TrussModel",
    "Upload",
    "Walk",
    "Window",
    "case_at",
    "case_named",
    "cleared",
    "example_ground",
    "feasible_outline",
    "jobs_alive",
    "outlined",
    "own_landscape",
    "parse_number",
    "read_upload",
    "rehearse",
    "require_upload_size",
    "resized",
    "spacing_of",
    "units_of",
    "usual_force",
    "value_at",
    "walk",
    "with_item",
    "with_material",
    "with_rings",
]
