"""The best fit in the maximum norm, whose optimum is known."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..arrays import Floats
from ..running import register, setting
from .known import KnownProblem, chebyshev_fit


@register
@dataclass(frozen=True)
class Chebyshev:
    """Fit tⁿ on [−1, 1] by a polynomial of lower degree, so that the largest error is least."""

    name: ClassVar[str] = "chebyshev"
    title: ClassVar[str] = "Chebyshev's best fit"
    degree: int = setting(4, 1, 10, label="Degree n", help="The least error is 2 / 2ⁿ.")

    def build(self) -> KnownProblem:
        return chebyshev_fit(self.degree)

    def draw(self, x: Floats) -> Any:
        import holoviews as hv  # slow to import, and not needed to solve

        t = np.linspace(-1, 1, 201)
        error = t**self.degree - np.polynomial.polynomial.polyval(t, x)
        least = 2.0 ** (1 - self.degree)
        band = hv.Area((t, -least + 0 * t, least + 0 * t), "t", ["error", "top"]).opts(alpha=0.15, line_alpha=0)
        return band * hv.Curve((t, error), "t", "error")
