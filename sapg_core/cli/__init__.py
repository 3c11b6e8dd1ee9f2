"""`sapg`, and its text."""

from . import commands, stating, sweeping  # noqa: F401  (they add themselves to main)
from .program import main

__all__ = ["main"]
