"""The settings that every smoothing method has."""

import math
from dataclasses import dataclass

from ..errors import InputError, require_positive


class PaperValue(float):
    """A default that is tuned to the paper's truss. Its type shows that nobody chose it for the problem at hand."""


@dataclass(frozen=True)
class SmoothingSettings:
    """mu0 is the first smoothing. ∇f_mu is taken to be (L_prime + L / mu)-Lipschitz."""

    mu0: float = PaperValue(1.0)
    L: float = PaperValue(1e5)
    L_prime: float = PaperValue(0.0)

    def __post_init__(self) -> None:
        require_positive("mu0", self.mu0)
        require_positive("L_prime", self.L_prime, or_zero=True)
        require_positive("L", self.L, or_zero=self.L_prime > 0)
        if not 0 < self.L_prime + self.L / self.mu0 < math.inf:
            raise InputError(f"L / mu0 = {self.L:g} / {self.mu0:g} is out of range. Bring the two closer.")
