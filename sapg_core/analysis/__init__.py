"""A design's response to its loads."""

from .buckling import strut_capacity, trial_forces
from .case import Equilibrium
from .overview import Overview
from .response import CAVEAT, Analysis, analyze
from .verdict import Verdict, member_name

__all__ = [
    "CAVEAT",
    "Analysis",
    "Equilibrium",
    "Overview",
    "Verdict",
    "analyze",
    "member_name",
    "strut_capacity",
    "trial_forces",
]
