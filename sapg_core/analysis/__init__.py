"""A design's response to its loads."""

from .response import CAVEAT, Analysis, Equilibrium, analyze

__all__ = ["CAVEAT", "Analysis", "Equilibrium", "analyze"]
