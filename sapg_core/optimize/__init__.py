"""First-order methods for nonsmooth convex problems. Nothing here knows of trusses.

`__all__` is public. The names imported `as` themselves are offered to the rest of this project alone.
"""

from .accelerated import SAPG, Extrapolating, is_feasible as is_feasible
from .adaptive import Adaptive
from .baselines import SPG, Subgradient, descent_schedule as descent_schedule
from .examples import chebyshev_fit, eigenvalue_cone
from .gradient_check import check_gradient
from .history import History as History, Record as Record
from .problem import (
    BoundedProblem as BoundedProblem,
    CertifiedProblem as CertifiedProblem,
    Method as Method,
    SmoothedProblem,
    State,
    States as States,
)
from .sets import Ball, Box, Simplex, VolumeSet
from .smoothing import smooth_max, smooth_max_eigenvalue, smooth_max_eigenvalue_root as smooth_max_eigenvalue_root
from .status import Status as Status
from .tangents import TangentBound as TangentBound, linear_minimizer as linear_minimizer
from .theory import lyapunov, lyapunov_allowance, theorem_bound

__all__ = [
    "SAPG",
    "SPG",
    "Adaptive",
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
