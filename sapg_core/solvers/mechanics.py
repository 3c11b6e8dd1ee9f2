"""A problem's equilibrium equations K(x) U = Q, in the solver's numbering."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..linalg import Solve
from ..optimize import VolumeSet
from ..truss import Problem


class Response(NamedTuple):
    """A design's answer to all load axes."""

    areas: Floats
    solve: Solve
    displacements: Floats  # U = K⁻¹Q
    flexibility: Floats  # A = QᵀU, with one diagonal block for each load case


class Mechanics:
    def __init__(self, problem: Problem) -> None:
        truss = problem.truss
        self.problem = problem
        self.feasible = VolumeSet(truss.lengths, problem.volume_limit, problem.min_area)
        self.stiffness = truss.stiffness
        self.stiffness_per_area = truss.youngs_modulus / truss.lengths
        self.factorizations = 0
        self._last: Response | None = None

        loads = np.hstack([self.stiffness.gather(case.on(truss)) for case in problem.load_cases])
        self.acting = np.abs(loads).max(axis=0) > 0  # an axis that is zero, or all on supports, would only inflate beta
        self.loads = loads[:, self.acting]
        case_of = problem.case_of_axis()[self.acting]
        edges = np.r_[np.unique(case_of, return_index=True)[1], len(case_of)].tolist()
        self.blocks = list(map(slice, edges[:-1], edges[1:]))
        self.same_case = case_of[:, None] == case_of

    def respond(self, areas: Floats) -> Response:
        self.factorizations += 1
        solve = self.stiffness.factor(self.stiffness_per_area * areas)
        displacements = solve(self.loads)
        flexibility = self.loads.T.dot(displacements)
        if len(self.blocks) > 1:
            flexibility *= self.same_case
        return Response(areas, solve, displacements, flexibility)

    def recall(self, areas: Floats) -> Response:
        """`respond`, without a second factorisation if the last call was for the same design."""
        if self._last is None or not np.array_equal(self._last.areas, areas):
            self._last = self.respond(np.array(areas, dtype=float))
        return self._last

    def eigh(self, matrix: Floats) -> tuple[Floats, Floats]:
        """Eigenvalues and eigenvectors case by case, so that no vector mixes cases, even in a tie."""
        values, vectors = np.zeros(len(matrix)), np.zeros(matrix.shape)
        for block in self.blocks:
            values[block], vectors[block, block] = np.linalg.eigh(matrix[block, block])
        return values, vectors

    def areas_of(self, shares: Floats) -> Floats:
        """The design that divides the spare volume in proportion to these shares."""
        feasible = self.feasible
        return feasible.min_area + shares * (feasible.spare_volume / shares.sum()) / feasible.lengths

    def shares_of(self, areas: Floats) -> Floats:
        """Each bar's part of the volume that a design has above min_area; by length if it has none."""
        above = self.feasible.lengths * np.maximum(areas - self.feasible.min_area, 0)
        shares = above if above.any() else self.feasible.lengths
        return shares / shares.sum()
