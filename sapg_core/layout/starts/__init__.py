"""The layouts that a search starts from: conventional trusses, the optimum's, and a plain lattice."""

from .optimum import first_layout

__all__ = ["first_layout"]
