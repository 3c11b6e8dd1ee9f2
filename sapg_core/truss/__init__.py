"""What a user states: nodes, bars, supports, loads, a domain and a volume."""

from .domain import fill_domain
from .ellipse import Ellipse, as_ellipse, require_ellipse
from .examples import EXAMPLES, cantilever, example
from .geometry import grid, ground_structure
from .loads import LoadCase, load_ellipse, with_small_loads
from .problem import Problem
from .structure import Truss

__all__ = [
    "EXAMPLES",
    "Ellipse",
    "LoadCase",
    "Problem",
    "Truss",
    "as_ellipse",
    "cantilever",
    "example",
    "fill_domain",
    "grid",
    "ground_structure",
    "load_ellipse",
    "require_ellipse",
    "with_small_loads",
]
