"""The stiffest truss under an uncertain load, with a proven gap.

The public API is `__all__` of this module and of `sapg_core.optimize`. The other packages' faces are internal.
"""

from .analysis import Analysis, analyze
from .errors import InputError, MethodError, NumericalError, SapgError, SapgWarning, TooLargeError, UnstableError
from .files import Account, export, load_problem, read_problem, save_problem, save_result, verify
from .layout import Design, Simplification, design, simplify
from .methods import SAPG, SPG, Adaptive, Entropic, Extrapolating, QuasiNewton, Subgradient
from .optimize import Status
from .running import Result, Run, register, setting, solve, start_run
from .solvers import (
    Certificate,
    FrequencyCertificate,
    InverseFrequency,
    RobustCompliance,
    suggest_settings,
)
from .sweeps import sweep
from .truss import (
    EXAMPLES,
    FREQUENCY_EXAMPLES,
    Catalogue,
    Checks,
    Combination,
    Domain,
    LoadCase,
    Problem,
    Rules,
    Section,
    Truss,
    Tube,
    combine_loads,
    example,
    fill_domain,
    grid,
    ground_structure,
    load_ellipse,
    load_up_to,
    usual_combinations,
    with_small_loads,
)
from .units import Units

from . import gallery as gallery  # isort: skip  (its problems register themselves, after the trusses)

__all__ = [
    "EXAMPLES",
    "FREQUENCY_EXAMPLES",
    "SAPG",
    "SPG",
    "Account",
    "Adaptive",
    "Analysis",
    "Catalogue",
    "Certificate",
    "Checks",
    "Combination",
    "Design",
    "Domain",
    "Entropic",
    "Extrapolating",
    "FrequencyCertificate",
    "InputError",
    "InverseFrequency",
    "LoadCase",
    "MethodError",
    "NumericalError",
    "Problem",
    "QuasiNewton",
    "Result",
    "RobustCompliance",
    "Rules",
    "Run",
    "SapgError",
    "SapgWarning",
    "Section",
    "Simplification",
    "Status",
    "Subgradient",
    "TooLargeError",
    "Truss",
    "Tube",
    "Units",
    "UnstableError",
    "analyze",
    "combine_loads",
    "design",
    "example",
    "export",
    "fill_domain",
    "grid",
    "ground_structure",
    "load_ellipse",
    "load_problem",
    "load_up_to",
    "read_problem",
    "register",
    "save_problem",
    "save_result",
    "setting",
    "simplify",
    "solve",
    "start_run",
    "suggest_settings",
    "sweep",
    "usual_combinations",
    "verify",
    "with_small_loads",
]
