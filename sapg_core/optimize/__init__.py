"""What a problem is: sets, smoothings, building blocks, and the proof of a bound. Nothing here knows of trusses.

`__all__` is public. The names imported `as` themselves are offered to the rest of this project alone.
"""

import importlib
from typing import TYPE_CHECKING, Any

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
from .descent import is_under_parabola as is_under_parabola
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
from .scale import distance_to_go as distance_to_go, first_guess as first_guess, try_smoothed as try_smoothed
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
from .shares import Shares as Shares, has_shares as has_shares
from .smoothing import smooth_max, smooth_max_eigenvalue, smooth_max_eigenvalue_root as smooth_max_eigenvalue_root
from .status import Status as Status
from .tangents import TangentBound as TangentBound
from .valley import Valley as Valley

if TYPE_CHECKING:
    from ..gallery import chebyshev_fit, eigenvalue_cone
    from ..methods import SAPG, SPG, Adaptive, Extrapolating, Subgradient, lyapunov, lyapunov_allowance, theorem_bound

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


def __getattr__(name: str) -> Any:
    """The methods, their theory and the known problems build on this package, and are public here too."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    methods, gallery = (importlib.import_module(f"sapg_core.{package}") for package in ("methods", "gallery"))
    return getattr(methods, name, None) or getattr(gallery, name)
