"""First-order methods for nonsmooth convex problems. Nothing here knows of trusses."""

from .accelerated import SAPG, Extrapolating
from .baselines import SPG, Subgradient
from .examples import chebyshev_fit, eigenvalue_cone
from .gradient_check import check_gradient
from .problem import SmoothedProblem, State
from .sets import Ball, Box, Simplex, VolumeSet
from .smoothing import smooth_max, smooth_max_eigenvalue
from .theory import lyapunov, lyapunov_allowance, theorem_bound

__all__ = [
    "SAPG",
    "SPG",
    "Ball",
    "Box",
    "Extrapolating",
    "Simplex",
    "SmoothedProblem",
    "State",
    "Subgradient",
    "VolumeSet",
    "chebyshev_fit",
    "check_gradient",
    "eigenvalue_cone",
    "lyapunov",
    "lyapunov_allowance",
    "smooth_max",
    "smooth_max_eigenvalue",
    "theorem_bound",
]
