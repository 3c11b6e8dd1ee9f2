"""What a given design does under its loads: displacements, bar forces, reactions and buckling."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats, as_floats
from ..drawing import VISIBLE_SHARE
from ..errors import InputError, UnstableError, listing, warn
from ..parallel import blas_threads
from ..truss import Problem
from .bracing import Bracing, find_bracing
from .case import CaseResponse, Equilibrium, greatest_lengths
from .overview import Overview

if TYPE_CHECKING:
    import pandas as pd

CAVEAT = "The optimiser limits neither stress nor buckling. Check both before you use a design."
_SMALL_MOVEMENT = 0.1  # of a bar's ends against each other, as a part of its length


class Analysis:
    """The response of one design to all of a problem's loads. Get one from `analyze`."""

    def __init__(self, problem: Problem, areas: Floats) -> None:
        self.problem, self.areas, truss = problem, areas, problem.truss
        with blas_threads(truss.stiffness.layout.work):
            solve = truss.stiffness.factor(truss.youngs_modulus * areas / truss.lengths)
            self._cases = [CaseResponse(problem, case, areas, solve) for case in problem.load_cases]
            self.load_cases = tuple(case.worst() for case in self._cases)

    @property
    def worst(self) -> Equilibrium:
        """Under the worst load of all cases. `load_cases` has the worst of each."""
        return max(self.load_cases, key=lambda case: case.compliance)

    @property
    def objective(self) -> float:
        return self.worst.compliance

    @property
    def mass(self) -> float | None:
        """None without a density."""
        return self.problem.mass(self.areas)

    def under(self, case: int, mix: ArrayLike) -> Equilibrium:
        """Under one case, given by its index: its steady load, the self-weight, and Σ mix[i] · axis_i."""
        shares = as_floats("mix", mix)
        if shares.shape != (len(self.problem.load_cases[case].forces),):
            raise InputError(f"mix has shape {shares.shape}. Give one number for each of the case's axes.")
        return self._cases[case].under(shares)

    def flexibility(self, case: int) -> Floats:
        """The matrix A of one case: the compliance under `mix` is mixᵀ A mix.

        With a steady load or self-weight, A has a first row and column for those, and `mix` gets a 1 in front.
        """
        first = int(self.problem.load_cases[case].centre is None and self.problem.gravity is None)
        return self._cases[case].flexibility[first:, first:].copy()

    def bar_table(self) -> "pd.DataFrame":
        """A row for each bar. `force` is under the worst load; the rest is the most over all loads.

        `buckling_ratio` is the compression over the Euler load of a pinned, solid round bar of the unbraced
        length: above 1, it buckles. Bars in line take the most compression and the least stiffness among them.
        """
        import pandas as pd  # slow to import, and not needed to solve

        truss, labels = self.problem.truss, np.array(self.problem.truss.labels, dtype=object)
        tension, compression = self._envelope
        largest = np.maximum(tension, compression)
        columns = {
            "from": labels[truss.bars[:, 0]],
            "to": labels[truss.bars[:, 1]],
            "area": self.areas,
            "length": truss.lengths,
            "force": self.worst.forces,
            "max_force": largest,
            "max_stress": largest / self.areas,
            "buckling_ratio": self._buckling_ratios,
            "max_tension": tension,
            "max_compression": compression,
            "unbraced_length": self._bracing.unbraced_lengths,
        }
        if self.problem.density is not None:
            columns["mass"] = self.problem.density * self.areas * truss.lengths
        return pd.DataFrame(columns).rename_axis("bar")

    @cached_property
    def members(self) -> Flags:
        """The bars that do not vanish. One vanishes if it is thin, and carries little of any load."""
        forces = np.maximum(*self._envelope)
        node_loads = np.max([case.node_loads() for case in self._cases], axis=0)
        node_loads[(node_loads == 0) | self.problem.truss.fixed.all(axis=1)] = np.inf
        return (
            (self.areas >= VISIBLE_SHARE * self.areas.max())
            | (forces > 2 * VISIBLE_SHARE * forces.max())
            | (forces > 0.1 * node_loads[self.problem.truss.bars].min(axis=1))
        )

    @cached_property
    def overview(self) -> Overview:
        """Mass, largest displacement, largest stress and buckling, with any warnings."""
        truss, members = self.problem.truss, self.members
        stresses, ratios = np.maximum(*self._envelope) / self.areas * members, self._buckling_ratios * members
        return Overview(
            volume=float(self.areas @ truss.lengths),
            mass=self.mass,
            largest_displacement=float(self._travel.max()),
            largest_displacement_at=truss.labels[self._travel.argmax()],
            largest_stress=float(stresses.max()),
            largest_stress_in=" to ".join(truss.labels[node] for node in truss.bars[stresses.argmax()]),
            members=int(members.sum()),
            vanishing_bars=int(np.sum(~members)),
            buckling_members=int(np.sum(ratios > 1)),
            largest_buckling_ratio=float(ratios.max()),
            loose_joints=[truss.labels[node] for node in self._bracing.loose_joints],
            warnings=self._beyond_linear_theory(),
        )

    def summary(self) -> dict[str, Any]:
        """Each case's worst load and its effects, as plain values."""
        arrays = ("load", "displacements", "forces", "reactions")
        cases = [
            {"name": case.name, "compliance": case.compliance} | {key: getattr(case, key).tolist() for key in arrays}
            for case in self.load_cases
        ]
        return {"objective": self.objective, "load_cases": cases}

    @cached_property
    def _envelope(self) -> Floats:
        """The largest tension and the largest compression in each bar, both as sizes."""
        least, greatest = zip(*(case.force_range() for case in self._cases), strict=True)
        sizes = np.array([np.max(greatest, axis=0), -np.min(least, axis=0)])
        return np.where(sizes > 1e-12 * sizes.max(axis=0), sizes, 0.0)

    @cached_property
    def _bracing(self) -> Bracing:
        with blas_threads(0):
            return find_bracing(self.problem.truss, self.areas, self.members, self._envelope[1])

    @cached_property
    def _buckling_ratios(self) -> Floats:
        compression, (chain, lengths, _) = self._envelope[1], self._bracing
        most, softest = np.zeros(len(chain)), np.full(len(chain), np.inf)
        np.maximum.at(most, chain, compression)
        np.minimum.at(softest, chain, self.problem.truss.youngs_modulus * self.areas**2 / (4 * np.pi))
        return (compression > 0) * most[chain] * lengths**2 / (np.pi**2 * softest[chain])

    @cached_property
    def _travel(self) -> Floats:
        """How far each node of a member can move."""
        travel, nodes = np.zeros(len(self.problem.truss.nodes)), np.unique(self.problem.truss.bars[self.members])
        travel[nodes] = np.max([greatest_lengths(case.node_movements()[nodes]) for case in self._cases], axis=0)
        return travel

    def _beyond_linear_theory(self) -> list[str]:
        """A bar that swings by θ stretches by θ² / 2, which linear theory omits. That must be the lesser part."""
        truss = self.problem.truss
        strain = np.max((np.maximum(*self._envelope) / (self.areas * truss.youngs_modulus))[self.members])
        allowed = min(_SMALL_MOVEMENT, np.sqrt(2 * strain))
        suspects = np.flatnonzero(self.members & (self._travel[truss.bars].sum(axis=1) > allowed * truss.lengths))
        ends, swing = truss.bars[suspects], np.zeros(len(suspects))
        for movements in (case.node_movements() for case in self._cases if len(suspects)):
            relative = greatest_lengths(movements[ends[:, 1]] - movements[ends[:, 0]])
            swing = np.maximum(swing, relative / truss.lengths[suspects])
        if not np.any(swing > allowed):
            return []
        node = max(ends[swing.argmax()], key=self._travel.__getitem__)
        cause = (
            "Check the units of youngs_modulus, the areas and the forces."
            if strain > 0.1 or swing.max() < 200 * strain
            else "Its bars may be almost in a straight line, as rounding leaves them: brace it, or join them. "
            "Otherwise check the units."
        )
        return [
            f"Node {truss.labels[node]} moves by {self._travel[node]:.3g}, which is too far for linear theory, "
            f"so these results do not hold. {cause}"
        ]


def analyze(problem: Problem, areas: ArrayLike | None = None) -> Analysis:
    """Analyse a design: `areas`, or else the problem's own. It need not keep to the volume limit."""
    if areas is None and problem.areas is None:
        if problem.volume_limit is None:
            raise InputError("There is no design to analyse. Give the bars' areas, or a volume_limit to share equally.")
        warn("The problem gives no areas, so the uniform design is analysed.")
        areas = problem.uniform_areas()
    given = problem.truss.per_bar("areas", problem.areas if areas is None else areas, or_zero=True)  # type: ignore[arg-type]
    absent = given == 0
    analysis = Analysis(problem, np.where(absent, problem.min_area, given))
    if absent.any():
        _require_idle(analysis, np.flatnonzero(absent))
        warn(f"{absent.sum():,} bars have an area of 0. They are analysed with min_area, and carry almost nothing.")
    for message in analysis._beyond_linear_theory():
        warn(message)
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
