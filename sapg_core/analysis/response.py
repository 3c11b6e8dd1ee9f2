"""What a given design does under its loads: displacements, bar forces, reactions and buckling."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, as_floats
from ..errors import InputError, UnstableError, listing, warn
from ..parallel import blas_threads
from ..truss import Problem

if TYPE_CHECKING:
    import pandas as pd

CAVEAT = "The optimiser limits neither stress nor buckling. Check both before you use a design."


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A design under one load. The arrays over nodes have the shape (nodes, dimension)."""

    name: str  # of the load case
    compliance: float
    load: Floats = field(repr=False)
    displacements: Floats = field(repr=False)
    forces: Floats = field(repr=False)  # one for each bar, tension positive
    reactions: Floats = field(repr=False)  # of the supports on the truss; zero in free directions


class Analysis:
    """The response of one design to all of a problem's loads. Get one from `analyze`."""

    def __init__(self, problem: Problem, areas: Floats) -> None:
        self.problem, self.areas = problem, areas
        stiffness = problem.truss.stiffness
        self._bar_stiffness = problem.truss.youngs_modulus * areas / problem.truss.lengths
        self._axes = [case.on(problem.truss) for case in problem.load_cases]
        loads = [stiffness.gather(axes) for axes in self._axes]
        with blas_threads(stiffness.layout.work):
            solve = stiffness.factor(self._bar_stiffness)
            self._displacements = [solve(load) for load in loads]
            self._flexibility = [load.T @ moved for load, moved in zip(loads, self._displacements, strict=True)]
            self.load_cases = tuple(self.under(case, self._worst_mix(case)) for case in range(len(loads)))

    @property
    def worst(self) -> Equilibrium:
        """Under the worst load of all cases. `load_cases` has the worst of each."""
        return max(self.load_cases, key=lambda case: case.compliance)

    @property
    def objective(self) -> float:
        return self.worst.compliance

    def under(self, case: int, mix: ArrayLike) -> Equilibrium:
        """Under the load Σ mix[i] · axis_i of one case, given by its index."""
        truss, shares = self.problem.truss, as_floats("mix", mix)
        if shares.shape != (len(self._axes[case]),):
            raise InputError(f"mix has shape {shares.shape}. Give one number for each of the case's axes.")
        load, moved = np.tensordot(shares, self._axes[case], 1), self._displacements[case] @ shares
        forces = self._bar_stiffness * truss.stiffness.stretch(moved)
        resisted = np.zeros(truss.nodes.shape)
        for end, sign in ((0, -1), (1, 1)):
            np.add.at(resisted, truss.bars[:, end], sign * forces[:, None] * truss.directions)
        return Equilibrium(
            name=self.problem.load_cases[case].name,
            compliance=float(shares @ self._flexibility[case] @ shares),
            load=load,
            displacements=truss.stiffness.scatter(moved[:, None])[0],
            forces=forces,
            reactions=np.where(truss.fixed, resisted - load, 0.0),
        )

    def flexibility(self, case: int) -> Floats:
        """The matrix A of one case: the compliance under `mix` is mixᵀ A mix."""
        return self._flexibility[case].copy()

    def bar_table(self) -> "pd.DataFrame":
        """A row for each bar. `force` is under the worst load; the rest is the most over all loads.

        The load set holds the reverse of each load, so `max_force` occurs in tension and in compression.
        `buckling_ratio` divides it by the Euler load of a pinned, solid round bar: above 1, the bar buckles.
        """
        import pandas as pd  # slow to import, and not needed to solve

        truss, labels = self.problem.truss, np.array(self.problem.truss.labels, dtype=object)
        stretch = np.sqrt(np.max([truss.stiffness.squared_stretch(moved) for moved in self._displacements], axis=0))
        largest = self._bar_stiffness * stretch
        euler_load = np.pi * truss.youngs_modulus * self.areas**2 / (4 * truss.lengths**2)
        columns = {
            "from": labels[truss.bars[:, 0]],
            "to": labels[truss.bars[:, 1]],
            "area": self.areas,
            "length": truss.lengths,
            "force": self.worst.forces,
            "max_force": largest,
            "max_stress": largest / self.areas,
            "buckling_ratio": largest / euler_load,
        }
        return pd.DataFrame(columns).rename_axis("bar")

    def summary(self) -> dict[str, Any]:
        """Each case's worst load and its effects, as plain values."""
        arrays = ("load", "displacements", "forces", "reactions")
        cases = [
            {"name": case.name, "compliance": case.compliance} | {key: getattr(case, key).tolist() for key in arrays}
            for case in self.load_cases
        ]
        return {"objective": self.objective, "load_cases": cases}

    def _worst_mix(self, case: int) -> Floats:
        mix = np.linalg.eigh(self._flexibility[case])[1][:, -1]
        return mix * np.sign(mix[np.abs(mix).argmax()])  # so that a plain load comes out as given, not reversed


def analyze(problem: Problem, areas: ArrayLike | None = None) -> Analysis:
    """Analyse a design: `areas`, or else the problem's own. It need not keep to the volume limit."""
    if areas is None and problem.areas is None:
        warn("The problem gives no areas, so the uniform design is analysed.")
        areas = problem.uniform_areas()
    given = problem.truss.per_bar("areas", problem.areas if areas is None else areas, or_zero=True)  # type: ignore[arg-type]
    absent = given == 0
    analysis = Analysis(problem, np.where(absent, problem.min_area, given))
    if absent.any():
        _require_idle(analysis, np.flatnonzero(absent))
        warn(f"{absent.sum():,} bars have an area of 0. They are analysed with min_area, and carry almost nothing.")
    return analysis


def _require_idle(analysis: Analysis, absent: Any) -> None:
    """Refuse a design that stands only because bars of no area were given min_area."""
    truss, worst = analysis.problem.truss, analysis.worst
    energies = worst.forces**2 * truss.lengths / (truss.youngs_modulus * analysis.areas)
    if energies[absent].sum() > 0.01 * worst.compliance:
        travel = np.linalg.norm(worst.displacements, axis=1)
        moving = np.flatnonzero(travel > 0.1 * travel.max())
        raise UnstableError(
            f"Without its bars of area 0, the design cannot carry load case {worst.name!r}: node "
            f"{listing([truss.labels[node] for node in moving])} would give way. Give the bars there an area.",
            moving,
        )
