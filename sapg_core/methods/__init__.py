"""One file for each first-order method. Nothing here knows of trusses."""

# Importing a file registers its method, and the page lists them in this order.
# isort: off
from .sapg import SAPG
from .spg import SPG
from .subgradient import Subgradient
from .extrapolating import Extrapolating
from .adaptive import Adaptive

# isort: on
from .estimates import estimates, rounded
from .theory import lyapunov, lyapunov_allowance, theorem_bound
