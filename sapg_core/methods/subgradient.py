"""The paper's second baseline. Its error is O(log k / √k)."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import require_positive
from ..optimize import SmoothedProblem, States
from ..running import register, setting
from .defaults import PaperValue, with_estimates
from .descent import descend


@register
@dataclass(frozen=True)
class Subgradient:
    """Projected subgradient: x ← Π(x − g · step / √(k + 1)). The subgradient g is not normalised."""

    name: ClassVar[str] = "subgradient"
    title: ClassVar[str] = "Subgradient"
    colour: ClassVar[str] = "#009E73"
    dash: ClassVar[tuple[int, ...]] = (6, 6)  # its curve lies on S-PG's
    step: float = setting(
        PaperValue(1e-6),
        log=True,
        key="step",
        label="Subgradient step",
        unit="{x2}/{f}",
        help="The first step. It follows the problem until you set it.",
        advanced=True,
    )

    def __post_init__(self) -> None:
        require_positive("step", self.step)

    def states(self, problem: SmoothedProblem, start: Floats) -> States:
        return descend(problem, start, self.steps())

    def steps(self) -> Iterator[tuple[float, float]]:
        """mu and the step, for k = 0, 1, 2, …"""
        return ((0.0, self.step / math.sqrt(k)) for k in itertools.count(1))

    def suited_to(self, problem: Any, start: ArrayLike | None) -> Self:
        return with_estimates(self, problem, start)

    def with_shorter_steps(self, safe: object) -> Self:
        return replace(self, step=self.step / 4)
