"""The stiffest truss under an uncertain load, with a proven gap.

The public API is what this module and `sapg_core.optimize` export.
"""

from .errors import InputError, NumericalError, SapgError, SapgWarning, TooLargeError, UnstableError
from .files.reading import load_problem, read_problem, verify
from .files.writing import export, save_problem, save_result
from .optimize import SAPG, SPG, Extrapolating, Subgradient
from .optimize.result import Result
from .optimize.run import Run
from .optimize.status import Status
from .solve import solve, start_run
from .sweeps.sweep import sweep
from .truss.analysis import Analysis, analyze
from .truss.certificate import Certificate
from .truss.compliance import RobustCompliance
from .truss.domain import fill_domain
from .truss.examples import EXAMPLES, example
from .truss.geometry import grid, ground_structure
from .truss.loads import LoadCase, load_ellipse, with_small_loads
from .truss.problem import Problem
from .truss.structure import Truss
from .truss.tuning import suggest_settings

__all__ = [
    "EXAMPLES",
    "SAPG",
    "SPG",
    "Analysis",
    "Certificate",
    "Extrapolating",
    "InputError",
    "LoadCase",
    "NumericalError",
    "Problem",
    "Result",
    "RobustCompliance",
    "Run",
    "SapgError",
    "SapgWarning",
    "Status",
    "Subgradient",
    "TooLargeError",
    "Truss",
    "UnstableError",
    "analyze",
    "example",
    "export",
    "fill_domain",
    "grid",
    "ground_structure",
    "load_ellipse",
    "load_problem",
    "read_problem",
    "save_problem",
    "save_result",
    "solve",
    "start_run",
    "suggest_settings",
    "sweep",
    "verify",
    "with_small_loads",
]
