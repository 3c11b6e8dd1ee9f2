"""A design's response to its loads."""

from .case import Equilibrium
from .overview import Overview
from .response import CAVEAT, Analysis, analyze

__all__ = ["CAVEAT", "Analysis", "Equilibrium", "Overview", "analyze"]
