"""The dashboard's model: one draft, and the runs, studies and links that derive from it."""

from .draft import ELLIPSE
from .edits import case_at
from .job import jobs_alive
from .links import parse_number
from .parameters import DISPLAY, METHOD_NAMES, TUNING
from .runs import Optimum
from .statement import Statement
from .sweeps import KINDS
from .truss_model import TrussModel
from .uploads import read_upload, require_upload_size

__all__ = [
    "DISPLAY",
    "ELLIPSE",
    "KINDS",
    "METHOD_NAMES",
    "TUNING",
    "Optimum",
    "Statement",
    "TrussModel",
    "case_at",
    "jobs_alive",
    "parse_number",
    "read_upload",
    "require_upload_size",
]
