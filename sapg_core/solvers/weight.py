"""A design's own weight, as the solvers need it: a load G x that joins the centre of every case."""

import copy
from functools import cached_property

from scipy import sparse

from ..arrays import Indices
from ..linalg import Pairs
from ..truss import Problem, end_weights


class Weight:
    def __init__(self, problem: Problem) -> None:
        truss, halves = problem.truss, end_weights(problem)
        self.pairs = Pairs(truss.stiffness.end_rows(), truss.stiffness.size)
        self._b = truss.stiffness.at_ends(-truss.directions, truss.directions)
        self._g = truss.stiffness.at_ends(halves, halves)
        self.by_bars = self.pairs.by_bars(self._g)  # Gᵀ, whose rows are the g_j
        self.matrix = self.by_bars.T.tocsr()

    def part(self, bars: Indices) -> "Weight":
        part = copy.copy(self)
        part.by_bars, part.assemblies = self.by_bars[bars], [assembly[:, bars] for assembly in self.assemblies]
        part.matrix = part.by_bars.T
        return part

    @cached_property
    def assemblies(self) -> list[sparse.csc_array]:
        """Those of b bᵀ, b gᵀ, g bᵀ and g gᵀ."""
        return [self.pairs.assembly(left, right) for left in (self._b, self._g) for right in (self._b, self._g)]
