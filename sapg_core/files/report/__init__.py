"""A design for people to read: the drawing, and the report that a checker follows."""

from .document import REPORT_MARK, report_html
from .drawn import drawing_of, is_drawable, section_text, utilisation_text
from .findings import Findings
