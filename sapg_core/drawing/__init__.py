"""Pictures from plain arrays. It lies below the trusses, so that they can draw themselves in a notebook."""

from .page import VISIBLE_SHARE, largest_force, load_outlines, projection, support_marks, thickest
from .svg import sketch, sketch_fault
from .text import html_card, printable

__all__ = [
    "VISIBLE_SHARE",
    "html_card",
    "largest_force",
    "load_outlines",
    "printable",
    "projection",
    "sketch",
    "sketch_fault",
    "support_marks",
    "thickest",
]
