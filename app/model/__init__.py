"""The dashboard's model: one draft, and the runs, studies and links that derive from it."""

from .baselines import STEPS
from .draft import ELLIPSE
from .edits import case_at
from .job import jobs_alive
from .links import parse_number
from .parameters import DISPLAY, METHOD_NAMES, TUNING
from .plan import ACTS, ANY_DIRECTION, EVERY_CASE, MATERIALS, STEADY, UNIT_SETS, Brace, Force, Plan, Support
from .plan_edits import case_named, cleared, outlined, resized, with_item, with_material, with_rings
from .planning import spacing_of, units_of, usual_force
from .runs import Optimum
from .statement import Statement
from .sweeps import KINDS
from .truss_model import TrussModel, rehearse
from .uploads import read_upload, require_upload_size

__all__ = [
    "ACTS",
    "ANY_DIRECTION",
    "DISPLAY",
    "ELLIPSE",
    "EVERY_CASE",
    "KINDS",
    "MATERIALS",
    "METHOD_NAMES",
    "STEADY",
    "STEPS",
    "TUNING",
    "UNIT_SETS",
    "Brace",
    "Force",
    "Optimum",
    "Plan",
    "Statement",
    "Support",
    "TrussModel",
    "case_at",
    "case_named",
    "cleared",
    "jobs_alive",
    "outlined",
    "parse_number",
    "read_upload",
    "rehearse",
    "require_upload_size",
    "resized",
    "spacing_of",
    "units_of",
    "usual_force",
    "with_item",
    "with_material",
    "with_rings",
]
