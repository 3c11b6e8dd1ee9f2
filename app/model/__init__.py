"""The dashboard's model: one draft, and the runs, studies and links that derive from it."""

from .baselines import STEPS
from .draft import ELLIPSE
from .edits import case_at
from .job import jobs_alive
from .kinds import COUNT, PER_AREA, PER_LENGTH, RECIPES, is_as_generated, with_kind
from .landscapes import POINTS, Landscape, Unknowns, Window, own_landscape
from .links import parse_number
from .member_edits import dragged, drawn, erased, grouped, kept_mirrors, middle_mirrors, with_images, with_section
from .parameters import DISPLAY, METHOD_NAMES, RUN, TAB_NAMES
from .placing import purlin_spacing, purlins
from .plan import (
    ACTS,
    ANY_DIRECTION,
    EVERY_CASE,
    MATERIALS,
    STEADY,
    Brace,
    Combined,
    Fabrication,
    Force,
    Kind,
    Mass,
    Plan,
    Support,
)
from .plan_edits import (
    case_named,
    cleared,
    outlined,
    preset_of,
    resized,
    with_case_renamed,
    with_code,
    with_item,
    with_material,
    with_rings,
    without_combinations,
)
from .planning import is_combined, rules_of, spacing_of, units_of, usual_force
from .runs import Optimum
from .scenes import SCENES
from .searches import Search
from .sketch import Point, Sketch
from .statement import Statement
from .sweeps import KINDS
from .truss_model import TrussModel, rehearse
from .uploads import Upload, read_upload, require_upload_size
from .walks import WALK_STEPS, Ground, Walk, example_ground, feasible_outline, value_at, walk

__all__ = [
    "ACTS",
    "ANY_DIRECTION",
    "COUNT",
    "DISPLAY",
    "ELLIPSE",
    "EVERY_CASE",
    "KINDS",
    "MATERIALS",
    "METHOD_NAMES",
    "PER_AREA",
    "PER_LENGTH",
    "POINTS",
    "RECIPES",
    "RUN",
    "SCENES",
    "STEADY",
    "STEPS",
    "TAB_NAMES",
    "WALK_STEPS",
    "Brace",
    "Combined",
    "Fabrication",
    "Force",
    "Ground",
    "Kind",
    "Landscape",
    "Mass",
    "Optimum",
    "Plan",
    "Point",
    "Search",
    "Sketch",
    "Statement",
    "Support",
    "TrussModel",
    "Unknowns",
    "Upload",
    "Walk",
    "Window",
    "case_at",
    "case_named",
    "cleared",
    "dragged",
    "drawn",
    "erased",
    "example_ground",
    "feasible_outline",
    "grouped",
    "is_as_generated",
    "is_combined",
    "jobs_alive",
    "kept_mirrors",
    "middle_mirrors",
    "outlined",
    "own_landscape",
    "parse_number",
    "preset_of",
    "purlin_spacing",
    "purlins",
    "read_upload",
    "rehearse",
    "require_upload_size",
    "resized",
    "rules_of",
    "spacing_of",
    "units_of",
    "usual_force",
    "value_at",
    "walk",
    "with_case_renamed",
    "with_code",
    "with_images",
    "with_item",
    "with_kind",
    "with_material",
    "with_rings",
    "with_section",
    "without_combinations",
]
