"""The layouts that a search starts from: conventional trusses, the optimum's, and a plain lattice."""

from .gathering import Start, conventional_starts, other_starts, within_the_rules
from .optimum import first_layout
