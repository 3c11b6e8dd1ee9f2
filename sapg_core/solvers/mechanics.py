"""A problem's equilibrium equations K(x) U = P(x), in the solver's numbering."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..linalg import Solve
from ..truss import Problem, load_columns, require_loads
from .budget import Budget
from .weight import Weight


class Solution(NamedTuple):
    """A design's answer to all load columns."""

    areas: Floats
    solve: Solve
    displacements: Floats  # U = K⁻¹P
    flexibility: Floats  # A = PᵀU, with one diagonal block for each load case


class Mechanics(Budget):
    """P has a column for each centre and axis. A case with both is `offset`, and its columns are scaled by √2.

    Then f = min over s of λmax(A − Σ s_c J_c), where J_c = diag(1, −1, …, −1) on the block of offset case c.
    """

    def __init__(self, problem: Problem) -> None:
        require_loads(problem)
        super().__init__(problem)
        truss = problem.truss
        self.stiffness_per_area = truss.youngs_modulus / truss.lengths
        has_weight = problem.gravity is not None and problem.gravity.any()
        self.weight = Weight(problem) if has_weight and any(each.weight for each in problem.loadings) else None
        self.may_leave_unused = self.weight is not None
        self._last: Solution | None = None

        columns = load_columns(problem).stated()
        loads = self.stiffness.gather(columns.fields)
        # A column that is zero, or all on supports, would only inflate beta.
        self.acting = (np.abs(loads).max(axis=0) > 0) | ((columns.weight != 0) & bool(self.weight))
        self.case_of, self.is_centre = columns.case[self.acting], columns.is_centre[self.acting]
        edges = np.r_[np.unique(self.case_of, return_index=True)[1], len(self.case_of)].tolist()
        self.blocks = list(map(slice, edges[:-1], edges[1:]))
        self.same_case = self.case_of[:, None] == self.case_of

        self.offset = [block for block in self.blocks if self.is_centre[block.start] and block.stop > block.start + 1]
        self.signs = np.zeros((len(self.case_of), len(self.offset)))  # the diagonal of each J_c
        for index, block in enumerate(self.offset):
            self.signs[block, index] = np.where(self.is_centre[block], 1, -1)
        self.scales = np.where(self.signs.any(axis=1), math.sqrt(2), 1.0)
        self.loads = loads[:, self.acting] * self.scales  # without self-weight
        self.carries = self.scales * columns.weight[self.acting]  # how much of the self-weight each column takes

    def loads_on(self, areas: Floats) -> Floats:
        return self.loads + np.outer(self.weight.matrix @ areas, self.carries) if self.weight else self.loads

    def respond(self, areas: Floats) -> Solution:
        self.factorizations += 1
        solve, loads = self.stiffness.factor(self.stiffness_per_area * areas), self.loads_on(areas)
        displacements = solve(loads)
        flexibility = loads.T.dot(displacements)
        if len(self.blocks) > 1:
            flexibility *= self.same_case
        return Solution(areas, solve, displacements, flexibility)

    def recall(self, areas: Floats) -> Solution:
        """`respond`, without a second factorisation if the last call was for the same design."""
        if self._last is None or not np.array_equal(self._last.areas, areas):
            self._last = self.respond(np.array(areas, dtype=float))
        return self._last

    @cached_property
    def plain_start(self) -> Floats:
        """Equal areas. They use the whole volume, unless their own weight would make less of it stiffer.

        Scaled by c, a design has the compliance a / c + b + c · w, where a is that of its loads and w of its weight.
        """
        areas = self.problem.uniform_areas()
        if not self.weight:
            return areas
        solve, loads, weight = self.recall(areas).solve, self.loads / self.scales, self.weight.matrix @ areas
        of_loads, of_weight = np.sum(loads * solve(loads), axis=0).max(), weight @ solve(weight)
        scale = math.sqrt(of_loads / of_weight) if of_loads < of_weight else 1.0
        return np.maximum(scale * areas, min(2 * self.feasible.min_area, areas[0]))

    @cached_property
    def least_stiffness(self) -> Floats | sparse.csr_array:
        """K with every bar at min_area."""
        return self.stiffness.matrix(self.stiffness_per_area * self.feasible.min_area)

    def even_shares(self) -> Floats:
        """The same share for every bar. With self-weight, a tenth of the volume is left unused."""
        bars = len(self.feasible.lengths)
        return np.append(np.full(bars, 0.9 / bars), 0.1) if self.weight else np.full(bars, 1 / bars)

    def eigh(self, matrix: Floats) -> tuple[Floats, Floats]:
        """Eigenvalues and eigenvectors case by case, so that no vector mixes cases, even in a tie."""
        values, vectors = np.zeros(len(matrix)), np.zeros(matrix.shape)
        for block in self.blocks:
            values[block], vectors[block, block] = np.linalg.eigh(matrix[block, block])
        return values, vectors
