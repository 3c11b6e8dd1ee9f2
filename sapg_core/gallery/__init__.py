"""One file for each problem that is not a truss. Importing a file registers its problem."""

from .chebyshev import Chebyshev
from .known import chebyshev_fit, eigenvalue_cone
