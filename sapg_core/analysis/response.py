"""What a given design does under its loads: displacements, bar forces, reactions and buckling."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats, as_floats
from ..drawing import VISIBLE_SHARE
from ..errors import InputError, UnstableError, listing, warn
from ..parallel import blas_threads
from ..truss import ROUND, Problem
from .bracing import Bracing, find_bracing
from .buckling import trial_forces, whole_buckling
from .case import CaseResponse, Equilibrium, greatest_lengths
from .linearity import beyond_linear_theory
from .overview import Overview
from .verdict import Demands, Verdict, judge, member_name

if TYPE_CHECKING:
    import pandas as pd

CAVEAT = "The optimiser limits neither stress nor buckling. Check both before you use a design."
_MOST_BARS_AS_A_WHOLE = 2000  # for which buckling as a whole is worked out unasked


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

        `buckling_ratio` is the compression over the Euler load of a pinned bar of the unbraced length, solid and
        round unless the checks name a section: above 1, it buckles. Bars in line take the most compression and
        the least stiffness among them. With checks, each bar also has its section, utilisation and governing check.
        """
        import pandas as pd  # slow to import, and not needed to solve

        truss, labels = self.problem.truss, np.array(self.problem.truss.labels, dtype=object)
        tension, compression = self._envelope
        largest = np.maximum(tension, compression)
        columns: dict[str, Any] = {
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
        if self.verdict:
            shape = self.problem.checks and self.problem.checks.shape
            columns["member"] = list(map(member_name, range(len(self.areas))))
            columns["section"] = shape.names(self.areas, self.problem.units["diameter"].size) if shape else "any"
            columns |= {"utilisation": self.verdict.utilisation, "governing": self.verdict.governing}
        return pd.DataFrame(columns).rename_axis("bar")

    def reaction_table(self) -> "pd.DataFrame":
        """A row for each support: the least and the greatest reaction along each axis, over all loads."""
        import pandas as pd  # slow to import, and not needed to solve

        truss = self.problem.truss
        nodes = list(truss.supports)
        reactions = [case.reactions()[:, nodes] for case in self._cases]
        ranges = np.array([[r[0] + side * np.linalg.norm(r[1:], axis=0) for side in (-1, 1)] for r in reactions])
        ranges[np.abs(ranges) < 1e-9 * np.abs(ranges).max()] = 0
        ends = {"min": ranges[:, 0].min(axis=0), "max": ranges[:, 1].max(axis=0)}
        columns = {
            f"{end}_{axis}": ends[end][:, at] for at, axis in enumerate("xyz"[: truss.dimension]) for end in ends
        }
        return pd.DataFrame({"node": [truss.labels[node] for node in nodes]} | columns)

    def cut_list(self) -> "pd.DataFrame":
        """A row for each member, by the name that the drawings give it. Lengths run from node to node."""
        table = self.bar_table()[self.members]
        wanted = [
            "member",
            "from",
            "to",
            "length",
            "section",
            "area",
            "youngs_modulus",
            "mass",
            "utilisation",
            "governing",
        ]
        if np.ptp(moduli := self.problem.truss.youngs_modulus):  # the material, where there are several
            table = table.assign(youngs_modulus=moduli[self.members])
        return table.assign(member=list(map(member_name, table.index))).filter(wanted)

    @cached_property
    def verdict(self) -> Verdict | None:
        """By the problem's checks, if it has any. Every bar counts, however thin."""
        if (checks := self.problem.checks) is None:
            return None
        movements = (case.node_movements() for case in self._cases)
        reach = np.max([np.abs(m[..., 0]) + np.linalg.norm(m[..., 1:], axis=-1) for m in movements], axis=(0, 2))
        holds = self._whole_buckling[0] <= 1  # then every joint is held, however thin its braces
        lengths = self.problem.truss.lengths if holds else self._bracing.unbraced_lengths
        return judge(
            self.problem,
            checks,
            self.areas,
            Demands(self._envelope[0], self._envelope[1], lengths, reach, self._whole_buckling),
        )

    @cached_property
    def members(self) -> Flags:
        """The bars that do not vanish. One vanishes if it is thin, and carries little of any load."""
        if self._stands_as_a_whole:  # then the thin ones are what braces it
            return np.ones(len(self.areas), dtype=bool)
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
        checks = self.problem.checks
        as_a_whole = checks.shape if checks else members.all() and len(members) <= _MOST_BARS_AS_A_WHOLE

        def bar_with_largest(values: Floats) -> str:
            return " to ".join(truss.labels[node] for node in truss.bars[_first_largest(values)])

        return Overview(
            volume=float(self.areas @ truss.lengths),
            mass=self.mass,
            largest_displacement=float(self._travel.max()),
            largest_displacement_at=truss.labels[_first_largest(self._travel)],
            largest_stress=float(stresses.max()),
            largest_stress_in=bar_with_largest(stresses),
            members=int(members.sum()),
            vanishing_bars=int(np.sum(~members)),
            buckling_members=int(np.sum(ratios > 1)),
            largest_buckling_ratio=float(ratios.max()),
            largest_buckling_ratio_in=bar_with_largest(ratios),
            whole_buckling_ratio=self._whole_buckling[0] if as_a_whole else None,
            loose_joints=[truss.labels[node] for node in self._bracing.loose_joints],
            warnings=self._warnings,
        )

    @property
    def note(self) -> str:
        """What the figures do not show."""
        return f"{self.verdict} {self.verdict.scope}" if self.verdict else CAVEAT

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
    def _whole_buckling(self) -> tuple[float, Floats]:
        truss, checks = self.problem.truss, self.problem.checks
        if checks and not checks.shape:
            return 0.0, np.zeros(len(self.areas))
        bar_stiffness = truss.youngs_modulus * self.areas / truss.lengths
        with blas_threads(truss.stiffness.layout.work):
            solve = truss.stiffness.factor(bar_stiffness)
            found = [whole_buckling(truss, bar_stiffness, solve, trial_forces(case.forces())) for case in self._cases]
        return max(found, key=lambda outcome: outcome[0])

    @property
    def _stands_as_a_whole(self) -> bool:
        """Whether the checks show that every joint is held, by bars of a size that can be built."""
        checks = self.problem.checks
        if not (checks and checks.shape) or self.areas.min() < (checks.smallest_area or 1e-4 * self.areas.max()):
            return False
        return self._whole_buckling[0] <= 1

    @cached_property
    def _bracing(self) -> Bracing:
        if self._stands_as_a_whole:
            return Bracing(np.arange(len(self.areas)), self.problem.truss.lengths, np.zeros(0, dtype=np.intp))
        with blas_threads(0):
            return find_bracing(self.problem.truss, self.areas, self.members, self._envelope[1])

    @cached_property
    def _buckling_ratios(self) -> Floats:
        compression, (chain, lengths, _) = self._envelope[1], self._bracing
        shape = (self.problem.checks and self.problem.checks.shape) or ROUND
        most, softest = np.zeros(len(chain)), np.full(len(chain), np.inf)
        np.maximum.at(most, chain, compression)
        np.minimum.at(softest, chain, self.problem.truss.youngs_modulus * shape.inertia(self.areas))
        return (compression > 0) * most[chain] * lengths**2 / (np.pi**2 * softest[chain])

    @cached_property
    def _travel(self) -> Floats:
        """How far each node of a member can move."""
        travel, nodes = np.zeros(len(self.problem.truss.nodes)), np.unique(self.problem.truss.bars[self.members])
        travel[nodes] = np.max([greatest_lengths(case.node_movements()[nodes]) for case in self._cases], axis=0)
        return travel

    @cached_property
    def _warnings(self) -> list[str]:
        with blas_threads(self.problem.truss.stiffness.layout.work):
            return beyond_linear_theory(self.problem, self.areas, self.members, self.load_cases)


def _first_largest(values: Floats) -> int:
    """Of mirror images, the same one on every machine."""
    return int(np.argmax(values >= (1 - 1e-6) * values.max()))


def analyze(problem: Problem, areas: ArrayLike | None = None) -> Analysis:
    """Analyse a design: `areas`, or else the problem's own. It need not keep to the volume limit."""
    if not isinstance(problem, Problem) or hasattr(areas, "areas"):
        raise InputError("analyze takes a Problem and its areas. For a result, give result.problem and result.areas.")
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
    for message in analysis._warnings:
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
