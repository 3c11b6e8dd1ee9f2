"""A design's lowest modes of vibration."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Floats, first_largest
from ..linalg import hertz
from ..parallel import blas_threads
from ..truss import Problem, pencil_of

MODES_SCOPE = (
    "Frequencies are those of the unloaded, pin-jointed truss, in its plane if it is a plane one. The members' own "
    "bending modes are left out. Added masses add no load, and loads add no mass."
)
_MASSLESS = 1e-13  # of the first eigenvalue: only bars that are absent move in such a mode


class Mode(NamedTuple):
    frequency: float  # in Hz
    shape: Floats  # (nodes, dimension). The node of a member that moves farthest moves by 1.
    node: int  # that one
    remark: str  # if vanishing bars make it

    def summary(self, *, with_shape: bool) -> dict[str, Any]:
        figures = {"frequency": self.frequency, "node": self.node, "remark": self.remark}
        return figures | {"shape": self.shape.tolist()} if with_shape else figures


class ModalAnalysis:
    """Every area is above zero. Bars that are not `present` only stand in for absent ones, and have no mass."""

    def __init__(self, problem: Problem, areas: Floats, present: Flags, count: int) -> None:
        self._problem, self._areas, self._pencil = problem, areas, pencil_of(problem, present)
        with blas_threads(problem.truss.stiffness.layout.work):
            values, shapes = self._pencil.spectrum(areas, count)
        is_real = values > _MASSLESS * values[0] if not present.all() else values > 0
        self.values, self._shapes = values[is_real], shapes[:, is_real]

    def strain_shares(self, mode: int) -> Floats:
        """Each bar's part of a mode's strain energy."""
        return self._areas * self._pencil.energies(self._shapes[:, [mode]])[0]

    def mode(self, mode: int, members: Flags) -> Mode:
        truss, column = self._problem.truss, self._shapes[:, [mode]]
        stiffnesses, masses, _ = self._pencil.energies(column)
        remark, counting = "", np.unique(truss.bars[members])
        if self._areas[~members] @ masses[~members] > self.values[mode] / 2:
            remark, counting = "a mode of vanishing bars alone", np.arange(len(truss.nodes))
        elif self._areas[~members] @ stiffnesses[~members] > 1 / 2:
            remark = "only vanishing bars resist it"
        shape = truss.stiffness.scatter(column)[0]
        travel = np.linalg.norm(shape[counting], axis=1)
        node = int(counting[first_largest(travel)])
        sign = np.sign(shape[node, np.abs(shape[node]).argmax()]) or 1.0
        return Mode(hertz(self.values[mode]), shape * sign / (travel.max() or 1.0) + 0.0, node, remark)
