"""From an optimum to a few stable members, and on to sized sections."""

from .designing import Design, design
from .simplifying import Simplification, Step, simplify
from .structure import Structure
from .watching import Stopped

__all__ = ["Design", "Simplification", "Step", "Stopped", "Structure", "design", "simplify"]
