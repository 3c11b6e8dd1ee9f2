"""What a given design does under its loads: displacements, bar forces, reactions and buckling."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import NOISE, Flags, Floats, as_floats, first_largest
from ..errors import InputError, NumericalError, collect_warnings, listing, require_count, warn
from ..limits import MAX_LAYOUT_MEMBERS
from ..truss import Mirror, Problem, Rules, Schedule, euler_load, member_name
from ..units import Units, number
from .absence import require_idle, with_stand_ins
from .case import CaseResponse, Equilibrium, greatest_lengths
from .conformity import Conformity, RuleOutcome, RulesInForce
from .inspection import NO_FORCE
from .judging import judge
from .linear import LinearResponse
from .modes import MODES_SCOPE, ModalAnalysis, Mode
from .overview import Overview
from .verdict import Verdict

if TYPE_CHECKING:
    import pandas as pd

CAVEAT = "The optimiser limits neither stress nor buckling. Check both before you use a design."
_MOST_BARS_AS_A_WHOLE = 2000  # for which buckling as a whole is worked out unasked
_CHECK_COLUMNS = {"case": "governing_case", "force": "checked_force"}


class Analysis:
    """The response of one design to all of a problem's loads. Get one from `analyze`."""

    def __init__(self, problem: Problem, areas: Floats) -> None:
        self.problem, self.areas, present = problem, areas, np.asarray(areas) > 0
        self._linear = LinearResponse(problem, areas if present.all() else with_stand_ins(areas), present)
        self.responses, self.load_cases = self._linear.cases, self._linear.worst_loads
        if problem.combinations:  # one may have several loadings
            worst_last = sorted(self.load_cases, key=lambda state: state.compliance)
            worst = {state.name: state for state in worst_last}
            self.load_cases = tuple(worst[combination.name] for combination in problem.combinations)
        if not present.all():
            require_idle(self._linear)

    @property
    def worst(self) -> Equilibrium:
        """Under the worst load of all cases. `load_cases` has the worst of each case, or of each combination."""
        return max(self.load_cases, key=lambda case: case.compliance)

    @property
    def objective(self) -> float:
        """The worst compliance, or for the goal frequency, 1 / ω₁²."""
        return float(self._linear.vibration.values[0]) if self.problem.goal == "frequency" else self.worst.compliance

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        """The lowest three, or as many as the checks limit. There are none without a density."""
        if self.problem.density is None:
            return ()
        try:
            return self._modes_of(self._linear.vibration)
        except NumericalError:
            if self.problem.is_about_vibration:
                raise
            return ()

    @property
    def frequencies(self) -> Floats:
        """Of `modes`, in Hz."""
        return np.array([mode.frequency for mode in self.modes])

    def lowest_modes(self, count: int) -> tuple[Mode, ...]:
        """So many, or all that the truss has."""
        count = require_count("The number of modes", count, least=1)
        return self._modes_of(ModalAnalysis(self.problem, self._linear.areas, self._linear.present, count))

    def _modes_of(self, vibration: ModalAnalysis) -> tuple[Mode, ...]:
        return tuple(vibration.mode(mode, self.members) for mode in range(len(vibration.values)))

    def rows(self, units: Units) -> list[tuple[str, str]]:
        """The overview and the frequencies, as names and texts."""
        rows = self.overview.rows(units)
        if not self.problem.load_cases:
            rows = [row for row in rows if row[0] in ("members", "volume", "mass", "loose joints")]
        if masses := self.problem.masses:
            nodes = listing([self.problem.truss.labels[node] for node in masses], 12)
            rows.append(("added mass", f"{units.text('mass', sum(masses.values()))} in all, at node {nodes}"))
        if limits := self.problem.checks and self.problem.checks.frequencies:
            rows.append(("at least", ", ".join(f"{limit:g} Hz" for limit in limits)))
        if self.modes:
            listed = [
                f"{number(mode.frequency)} Hz" + (f" ({mode.remark})" if mode.remark else "") for mode in self.modes
            ]
            rows.append(("frequencies", ", ".join(listed) + ("" if units else ", if the units are consistent")))
        return rows

    @property
    def mass(self) -> float | None:
        """None without a density."""
        return self.problem.mass(self.areas)

    def under(self, case: int, mix: ArrayLike) -> Equilibrium:
        """Under one case alone, given by its index: its steady load, the self-weight, and Σ mix[i] · axis_i."""
        shares = as_floats("mix", mix)
        if shares.shape != (len(self.problem.load_cases[case].forces),):
            raise InputError(f"mix has shape {shares.shape}. Give one number for each of the case's axes.")
        return self._each_case_alone[case].under(shares)

    def flexibility(self, case: int) -> Floats:
        """The matrix A of one case: the compliance under `mix` is mixᵀ A mix.

        With a steady load or self-weight, A has a first row and column for those, and `mix` gets a 1 in front.
        """
        first = int(self.problem.load_cases[case].centre is None and self.problem.gravity is None)
        return self._each_case_alone[case].flexibility[first:, first:].copy()

    def bar_table(self) -> "pd.DataFrame":
        """A row for each bar. `force` is under the worst load; the rest is the most over all loads.

        `buckling_ratio` is the compression over the Euler load of a pinned bar of the unbraced length, solid and
        round unless the checks name a section: above 1, it buckles. Bars in line take the most compression and
        the least stiffness among them. With checks, each bar also has its section, utilisation and governing check,
        and the case, force and resistance behind that. Only those are of the deformed shape.
        """
        import pandas as pd  # slow to import, and not needed to solve

        truss, labels = self.problem.truss, np.array(self.problem.truss.labels, dtype=object)
        tension, compression = self._linear.envelope.forces
        largest = np.maximum(tension, compression)
        columns: dict[str, Any] = {
            "from": labels[truss.bars[:, 0]],
            "to": labels[truss.bars[:, 1]],
            "area": self.areas,
            "length": truss.lengths,
            "force": self.worst.forces,
            "max_force": largest,
            "max_stress": largest / self._linear.areas,
            "buckling_ratio": self._buckling_ratios,
            "max_tension": tension,
            "max_compression": compression,
            "unbraced_length": self._linear.bracing.unbraced_lengths,
        }
        if self.problem.combinations:
            names = np.where(self._linear.envelope.forces > 0, self._names[self._linear.envelope.cases], "")
            columns |= {"max_tension_case": names[0], "max_compression_case": names[1]}
        if self.problem.density is not None:
            columns["mass"] = self.problem.density * self.areas * truss.lengths
        if self.problem.groups:
            columns["group"] = [group or "" for group in self.problem.groups]
        if self.verdict:
            columns["member"] = list(map(member_name, range(len(self.areas))))
            columns["section"] = self.verdict.schedule.names()
            columns |= {_CHECK_COLUMNS.get(name, name): values for name, values in self.verdict.columns.items()}
            if self.problem.checks and not self.problem.checks.shape:
                del columns["slenderness"]
        return pd.DataFrame(columns).rename_axis("bar")

    def reaction_table(self) -> "pd.DataFrame":
        """A row for each support: the least and the greatest reaction along each axis, over all loads for strength."""
        import pandas as pd  # slow to import, and not needed to solve

        truss = self.problem.truss
        nodes = list(truss.supports)
        cases = self._linear.strength_cases
        reactions = [case.reactions()[:, nodes] for case in cases]
        ranges = np.array([[r[0] + side * np.linalg.norm(r[1:], axis=0) for side in (-1, 1)] for r in reactions])
        ranges[np.abs(ranges) < NOISE * np.abs(ranges).max()] = 0  # or it could be taken for uplift
        ends = {"min": ranges[:, 0].min(axis=0), "max": ranges[:, 1].max(axis=0)}
        columns = {
            f"{end}_{axis}": ends[end][:, at] for at, axis in enumerate("xyz"[: truss.dimension]) for end in ends
        }
        if self.problem.combinations:
            names = self._names[[case.number for case in cases]]
            governing = {"min": ranges[:, 0].argmin(axis=0), "max": ranges[:, 1].argmax(axis=0)}
            for at, axis in enumerate("xyz"[: truss.dimension]):
                for end, which in governing.items():
                    columns[f"{end}_{axis}_case"] = np.where(ends[end][:, at], names[which[:, at]], "")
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
            "group",
            "area",
            "youngs_modulus",
            "mass",
            "utilisation",
            "governing",
            *(["governing_case"] if self.problem.combinations else []),
        ]
        if np.ptp(moduli := self.problem.truss.youngs_modulus):  # the material, where there are several
            table = table.assign(youngs_modulus=moduli[self.members])
        return table.assign(member=list(map(member_name, table.index))).filter(wanted)

    @property
    def verdict(self) -> Verdict | None:
        """By the problem's checks, if it has any. Every bar counts, however thin, unless its area is 0."""
        return self._judgement[0]

    @cached_property
    def rules(self) -> tuple[RuleOutcome, ...]:
        """How it fares under each of the problem's rules. A problem with neither checks nor rules has none."""
        if self.problem.checks is None and self.problem.rules is None:
            return ()
        return self.under_rules(RulesInForce.of(self.problem))

    def under_rules(self, rules: RulesInForce) -> tuple[RuleOutcome, ...]:
        present = self._linear.present if self.problem.checks else self.members
        if np.count_nonzero(present) > MAX_LAYOUT_MEMBERS:  # a ground structure, which nobody would make
            return ()
        forces = self._linear.envelope.forces
        return Conformity(self.problem, self.areas, present, forces[1] > NO_FORCE * forces.max()).outcomes(rules)

    @property
    def braced(self) -> tuple[int, ...]:
        """Where it is held out of its plane: as the problem says, or else where its verdict needs that."""
        if self.problem.braced is None and self.verdict:
            return tuple(self.verdict.to_hold or ())
        return self.problem.braced or ()

    @property
    def members(self) -> Flags:
        """The bars that do not vanish. One vanishes if it is thin, and carries little of any load."""
        return self._linear.members

    @cached_property
    def overview(self) -> Overview:
        """Mass, largest displacement, largest stress and buckling, with any warnings."""
        truss, members = self.problem.truss, self.members
        stresses = self._linear.envelope.forces.max(axis=0) / self._linear.areas * members
        ratios = self._buckling_ratios * members
        checks = self.problem.checks
        as_a_whole = not checks.is_linear if checks else members.all() and len(members) <= _MOST_BARS_AS_A_WHOLE

        def bar_with_largest(values: Floats) -> str:
            return " to ".join(truss.labels[node] for node in truss.bars[first_largest(values)])

        travel = self._travel.max(axis=0)
        overview = Overview(
            volume=float(self.areas @ truss.lengths),
            mass=self.mass,
            largest_displacement=float(travel.max()),
            largest_displacement_at=truss.labels[first_largest(travel)],
            largest_stress=float(stresses.max()),
            largest_stress_in=bar_with_largest(stresses),
            members=int(members.sum()),
            vanishing_bars=int(np.sum(~members)),
            buckling_members=int(np.sum(ratios > 1)),
            largest_buckling_ratio=float(ratios.max()),
            largest_buckling_ratio_in=bar_with_largest(ratios),
            whole_buckling_ratio=self._linear.whole_buckling[0] if as_a_whole else None,
            loose_joints=[truss.labels[node] for node in self._linear.bracing.loose_joints],
            warnings=self._warnings,
        )
        if not self.problem.combinations:
            return overview
        forces, cases, _ = self._linear.envelope
        stressed, strut = first_largest(stresses), first_largest(ratios)
        moving = self._linear.service_cases[first_largest(self._travel.max(axis=1))]
        return overview._replace(
            largest_displacement_under=moving.loading.case.name,
            largest_stress_under=self._names[cases[forces[:, stressed].argmax(), stressed]],
            largest_buckling_ratio_under=self._names[cases[1, strut]] if ratios.any() else "",
            whole_buckling_ratio_under=self._linear.whole_buckling[2] if as_a_whole else "",
        )

    @property
    def note(self) -> str:
        """What the figures do not show."""
        note = " ".join([str(self.verdict), *self.broken_rules, self.verdict.scope]) if self.verdict else CAVEAT
        return f"{note} {MODES_SCOPE}" if self.modes and MODES_SCOPE not in note else note

    @property
    def broken_rules(self) -> list[str]:
        """A sentence for each stated rule that it does not keep."""
        stated = self.rules if isinstance(self.problem.rules, Rules) else ()
        return [f"The rule {rule.name} is {rule}." for rule in stated if rule.is_stated and not rule.is_kept]

    def summary(self) -> dict[str, Any]:
        """Each case's worst load and its effects, as plain values."""
        arrays = ("load", "displacements", "forces", "reactions")
        cases = [
            {"name": case.name, "compliance": case.compliance} | {key: getattr(case, key).tolist() for key in arrays}
            for case in (self.load_cases if self.problem.load_cases else ())
        ]
        return {"objective": self.objective, "load_cases": cases}

    @cached_property
    def _judgement(self) -> tuple[Verdict | None, list[str]]:
        """With the warnings that its results do not hold."""
        if self.problem.checks:
            return judge(self._linear, self.problem.checks)
        return None, self._linear.beyond_linear_theory(forces_are_known=False).warnings

    @property
    def _warnings(self) -> list[str]:
        """Those of linear theory, unless the deformed shape settles them. Without any, the verdict can wait."""
        return self._linear.beyond_linear_theory(forces_are_known=False).warnings and self._judgement[1]

    @cached_property
    def _buckling_ratios(self) -> Floats:
        compression, (chain, lengths, _) = self._linear.envelope.forces[1], self._linear.bracing
        inertias = Schedule(self.problem, self.areas).figures.inertia
        inertias = np.where(self._linear.present, inertias, np.inf)
        most, softest = np.zeros(len(chain)), np.full(len(chain), np.inf)
        np.maximum.at(most, chain, compression)
        np.minimum.at(softest, chain, self.problem.truss.youngs_modulus * inertias)
        return (compression > 0) * most[chain] / euler_load(softest[chain], lengths)

    @cached_property
    def _travel(self) -> Floats:
        """(loadings for service, nodes): how far each node of a member can move."""
        cases, nodes = self._linear.service_cases, np.unique(self.problem.truss.bars[self.members])
        travel = np.zeros((len(cases), len(self.problem.truss.nodes)))
        travel[:, nodes] = [greatest_lengths(case.node_movements()[nodes]) for case in cases]
        return travel

    @cached_property
    def _names(self) -> np.ndarray:
        return np.array([loading.case.name for loading in self.problem.loadings], dtype=object)

    @cached_property
    def _each_case_alone(self) -> list[CaseResponse]:
        if not self.problem.combinations:
            return self.responses
        with collect_warnings():  # the problem has had its say
            alone = self.problem.replace(combinations=None)
        return LinearResponse(alone, self._linear.areas, self._linear.present).cases


def braced_as_needed(analysis: Analysis, mirrors: Sequence[Mirror] = ()) -> Analysis:
    """The same design, on a problem whose `braced` are the nodes that its pass depends on, and their images."""
    if not analysis.verdict or analysis.verdict.to_hold is None:
        return analysis
    held = set(analysis.verdict.to_hold)
    for mirror in mirrors:
        held |= set(mirror.node_images(analysis.problem.truss.nodes)[list(held)].tolist()) - {-1}
    braced = copy.copy(analysis)
    braced._linear = analysis._linear.braced_at(sorted(held))
    braced.problem = braced._linear.problem
    del braced._judgement
    return braced


def analyze(problem: Problem, areas: ArrayLike | None = None) -> Analysis:
    """Analyse a design: `areas`, or else the problem's own. It need not keep to the volume limit.

    >>> tank = example("tank")
    >>> round(analyze(tank, tank.uniform_areas()).modes[0].frequency, 1)
    55.9
    """
    if not isinstance(problem, Problem) or hasattr(areas, "areas"):
        raise InputError("analyze takes a Problem and its areas. For a result, give result.problem and result.areas.")
    if areas is None and problem.areas is None:
        if problem.volume_limit is None:
            raise InputError("There is no design to analyse. Give the bars' areas, or a volume_limit to share equally.")
        warn("The problem gives no areas, so the uniform design is analysed.")
        areas = problem.uniform_areas()
    given = problem.truss.per_bar("areas", problem.areas if areas is None else areas, or_zero=True)  # type: ignore[arg-type]
    analysis = Analysis(problem, given)
    if absent := np.count_nonzero(given == 0):
        warn(f"{absent:,} of the bars have an area of 0, and are left out.")
    if uneven := Schedule(problem, given).uneven_groups():
        warn(f"The bars of group {listing(list(map(repr, uneven)))} do not share a section.")
    for message in [*(analysis.broken_rules if areas is None else ()), *analysis._warnings]:
        warn(message)
    return analysis
