"""One file for each first-order method. Nothing here knows of trusses."""

# Importing a file registers its method, and the page lists them in this order.
# isort: off
from .sapg import SAPG
from .spg import SPG
from .subgradient import Subgradient
from .extrapolating import Extrapolating
from .adaptive import Adaptive
from .entropic import Entropic
from .quasi_newton import QuasiNewton
from .best_subgradient import BestSubgradient
from .averaged_subgradient import AveragedSubgradient
from .polyak import Polyak
from .mirror import Mirror
from .primal_dual import PrimalDual

# isort: on
from .defaults import estimates, rounded
from .theory import lyapunov, lyapunov_allowance, theorem_bound

PAPER_METHODS = (SAPG.name, SPG.name, Subgradient.name)
OPENING_METHODS = (SAPG.name, Subgradient.name, Adaptive.name)  # on the page, for a problem that is not a truss
