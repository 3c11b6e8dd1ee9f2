"""A stiffness matrix from plain arrays: its assembly, its storage and its factorisation."""

from .cholesky import Banded, Dense, Solve, Sparse
from .ellipsoid import farthest, worst_mix
from .freedoms import Freedoms
from .pairs import Pairs
from .stiffness import Stiffness
from .vibration import Pencil, Spectrum, hertz
