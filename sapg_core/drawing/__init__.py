"""Pictures from plain arrays. It lies below the trusses, so that they can draw themselves in a notebook."""

from .elevation import Subject, Views, views_of
from .page import VISIBLE_SHARE, largest_force, load_outlines, projection, support_marks, thickest
from .shapes import Dimension, Text, bounds
from .sheet import Margins, left_out_note, sheet_of, svg_of
from .svg import sketch, sketch_fault
from .text import printable
