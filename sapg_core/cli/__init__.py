"""`sapg`, and its text."""

from . import commands, solving, stating, sweeping
from .program import main

__all__ = ["main"]
