"""What a user states: nodes, bars, supports, loads, a domain and a volume."""

from .domain import fill_domain
from .ellipse import Ellipse, as_ellipse, require_ellipse
from .examples import EXAMPLES, cantilever, example
from .geometry import grid, ground_structure, require_node
from .loads import LoadCase, load_ellipse, moved_case, with_small_loads
from .problem import Problem
from .structure import Truss
from .supports import Supports, fixed_directions, support_names

__all__ = [
    "EXAMPLES",
    "Ellipse",
    "LoadCase",
    "Problem",
    "Supports",
    "Truss",
    "as_ellipse",
    "cantilever",
    "example",
    "fill_domain",
    "fixed_directions",
    "grid",
    "ground_structure",
    "load_ellipse",
    "moved_case",
    "require_ellipse",
    "require_node",
    "support_names",
    "with_small_loads",
]
