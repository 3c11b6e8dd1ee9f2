"""`sapg`, and its text."""

from .commands import main

__all__ = ["main"]
