"""Bars of area 0, which are not there."""

import numpy as np

from ..arrays import Flags, Floats
from ..errors import UnstableError, collect_warnings, listing
from ..truss import Problem, Truss
from .linear import LinearResponse

_IDLE = 0.01  # of a load's strain energy: the most that the stand-ins may take
_NAMED_FROM = 0.1  # of the largest movement: nodes that move less are not worth naming
_STAND_IN = 1e-4  # of the thinnest real bar
_STAND_IN_RANGE = (1e-13, 1e-10)  # of the thickest: enough to outlast rounding, and too little to change a force


def with_stand_ins(areas: Floats) -> Floats:
    """An optimum without its vanishing bars carries its loads, but has hinged chains. These keep K regular."""
    real = areas[areas > 0]
    if not len(real):
        raise UnstableError("Every bar has an area of 0, so there is no design. Give the bars their areas.")
    least, most = (share * real.max() for share in _STAND_IN_RANGE)
    return np.where(areas > 0, areas, np.clip(_STAND_IN * real.min(), least, most))


def require_idle(response: LinearResponse) -> None:
    """Refuse a design if any load of any case needs a bar that is absent."""
    truss, absent = response.problem.truss, ~response.present
    flexibilities = truss.lengths[absent] / (truss.youngs_modulus * response.areas)[absent]
    for case in response.cases:
        needing = flexibilities @ case.forces()[absent] ** 2 > _IDLE * case.flexibility.diagonal()
        if needing.any():
            travel = np.linalg.norm(case.node_movements()[..., needing.argmax()], axis=1)
            used = np.isin(range(len(travel)), truss.bars[response.present]) | (case.node_loads() > 0)
            moving = np.flatnonzero(used & (travel > _NAMED_FROM * travel[used].max()))
            raise UnstableError(
                f"Without its bars of area 0, the design cannot carry load case {case.loading.case.name!r}: node "
                f"{listing([truss.labels[node] for node in moving])} would give way. Give the bars there an area.",
                moving,
            )


def without_absent_bars(problem: Problem, areas: Floats, present: Flags) -> Problem:
    """The nodes keep their numbers, and those that no bar reaches are pinned. Raises UnstableError for a mechanism."""
    old = problem.truss
    unused = np.setdiff1d(range(len(old.nodes)), old.bars[present]).tolist()
    supports = old.supports | dict.fromkeys(unused, "xyz"[: old.dimension])
    with collect_warnings():  # the problem has had its say
        truss = Truss(
            old.nodes,
            old.bars[present],
            supports=supports,
            youngs_modulus=old.youngs_modulus[present],
            labels=old.labels,
        )
        return problem.replace(areas=areas).on_bars(truss, np.flatnonzero(present))
