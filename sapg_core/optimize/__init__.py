"""First-order methods for nonsmooth convex problems. Nothing here knows of trusses.

`__all__` is public. The names imported `as` themselves are offered to the rest of this project alone.
"""

from .accelerated import SAPG, Extrapolating
from .adaptive import Adaptive
from .baselines import SPG, Subgradient, descent_schedule as descent_schedule
from .blocks import (
    Affine,
    Objective,
    absolute,
    hinge,
    huber,
    least_squares,
    linear,
    logistic,
    max_eigenvalue,
    maximum,
    norm1,
    norm2,
    norm_max,
    variable,
)
from .checked import Checked as Checked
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
from .sets import (
    Ball,
    Box,
    L1Ball,
    Simplex,
    Spectraplex,
    VolumeSet,
    feasible_set,
    is_feasible as is_feasible,
    linear_minimizer as linear_minimizer,
)
from .settings import PaperValue as PaperValue
from .smoothing import smooth_max, smooth_max_eigenvalue, smooth_max_eigenvalue_root as smooth_max_eigenvalue_root
from .status import Status as Status
from .tangents import TangentBound as TangentBound
from .theory import lyapunov, lyapunov_allowance, theorem_bound

__all__ = [
    "SAPG",
    "SPG",
    "Adaptive",
    "Affine",
    "Ball",
    "Box",
    "Extrapolating",
    "L1Ball",
    "Objective",
    "Simplex",
    "SmoothedProblem",
    "Spectraplex",
    "State",
    "Subgradient",
    "VolumeSet",
    "absolute",
    "chebyshev_fit",
    "check_gradient",
    "eigenvalue_cone",
    "feasible_set",
    "hinge",
    "huber",
    "least_squares",
    "linear",
    "logistic",
    "lyapunov",
    "lyapunov_allowance",
    "max_eigenvalue",
    "maximum",
    "norm1",
    "norm2",
    "norm_max",
    "smooth_max",
    "smooth_max_eigenvalue",
    "theorem_bound",
    "variable",
]
