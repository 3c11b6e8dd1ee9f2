"""A stiffness matrix from plain arrays: its assembly, its storage and its factorisation."""

from .cholesky import Banded, Dense, Solve, Sparse
from .stiffness import Stiffness

__all__ = ["Banded", "Dense", "Solve", "Sparse", "Stiffness"]
