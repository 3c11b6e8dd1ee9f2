"""All the checks of one design, from its linear response to its verdict."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..limits import MAX_CROOKED_SLOPES
from ..linalg import hertz
from ..truss import Checks, Materials, Members, Schedule, member_name
from ..units import number
from .case import CaseResponse
from .crooked import Collapse, CrookedTruss
from .envelope import SIDES, Envelope
from .linear import LinearResponse
from .member_check import Demands, compressive_resistance, resistances, slenderness, utilisations
from .out_of_plane import Grillage
from .trials import thorough_mixes, trial_forces
from .verdict import LAST_PASS, Outcome

NO_FORCE = 1e-6  # of the largest force, or of a resistance: less is rounding
_NAMED_FROM = 0.5  # the utilisation of the whole truss from which the places in its mode are worth naming
_SOFTENING_A_STEP = 0.25  # of the linear buckling load: the first load step
_QUICK = 1e7  # slopes, which take about a second
_YIELDING = 0.2  # of the largest energy in that mode: members with more are its places


class Inspection:
    """`bars` are the numbers by which its members are known, since absent ones may have been taken out."""

    def __init__(self, response: LinearResponse, checks: Checks, bars: Indices) -> None:
        self.response, self.checks, problem = response, checks, response.problem
        self.schedule = Schedule(problem, response.areas)
        self.members = Members(problem.truss.lengths, self.schedule.figures, Materials.of(problem, checks))
        self._names = list(map(member_name, bars))
        self._cases = np.array([loading.case.name for loading in problem.loadings], dtype=object)
        self._nodes = [f"node {label}" for label in problem.truss.labels]
        self.whole_buckling = 0.0 if checks.is_linear else checks.safety * response.whole_buckling[0]
        if not checks.is_linear and response.whole_buckling[0] > 1:  # then thin braces do not hold their joints
            self.members = self.members._replace(lengths=response.bracing.unbraced_lengths)
        self.envelope = response.envelope
        self.collapse: Collapse | None = None
        self.is_deformed = not checks.is_linear and self.whole_buckling <= LAST_PASS and self._is_worth_deforming()
        if self.is_deformed:
            self.envelope, self.collapse = response.deformed = response.deformed or self._deformed()

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        found = (*self._of_members(), *self._stability(), *self._movement(), *self._frequencies(), *self._sizes())
        return found if self.response.problem.combinations else tuple(each._replace(under="") for each in found)

    @cached_property
    def to_hold(self) -> list[int] | None:
        """Out of its plane, if the problem does not say where it is held. None for a design that fails."""
        problem = self.response.problem
        if problem.truss.dimension == 3 or problem.braced is not None or self.checks.is_linear:
            return None
        if not all(outcome.passes for outcome in self.outcomes):
            return None
        return self._grillage().nodes_to_hold(np.any([case.node_loads() for case in self.response.cases], axis=0))

    def by_member(self) -> dict[str, Floats]:
        """The fields of each one's MemberResult."""
        used, each = self._utilisations(self.envelope), np.arange(len(self._names))
        allowed = resistances(self.members, self.checks)
        strength = _first_largest(np.array([used[name] for name in allowed]))
        side = np.minimum(strength, 1)
        if "local buckling" in used:  # a tube is thick enough or it is not, so that says nothing of its reserve
            used["local buckling"] = np.where(used["local buckling"] > 1, used["local buckling"], 0)
        table = np.array(list(used.values()))
        return {
            "utilisation": table.max(axis=0),
            "governing": np.where(
                table.max(axis=0) > NO_FORCE, np.array(list(used))[_first_largest(table)], "no force"
            ),
            "case": self._cases[self.envelope.cases[side, each]],
            "force": SIDES[side] * self.envelope.forces[side, each] + 0.0,
            "resistance": np.array(list(allowed.values()))[strength, each],
            "slenderness": slenderness(self.members),
        }

    @cached_property
    def warnings(self) -> list[str]:
        """That the results do not hold. Forces that change are no cause, once the deformed shape has given them."""
        return self.response.beyond_linear_theory(forces_are_known=self.is_deformed and not self.collapse).warnings

    @property
    def _is_strut(self) -> Flags:
        linear = self.response.envelope.forces
        return linear[1] > NO_FORCE * linear.max()

    def _utilisations(self, envelope: Envelope) -> dict[str, Floats]:
        found = utilisations(self.members, self.checks, Demands(envelope.forces[0], envelope.forces[1], self._is_strut))
        return {name: values * self.response.present for name, values in found.items()}

    def _is_worth_deforming(self) -> bool:
        """Not if it is a mechanism, or has no load. A large truss is spared the wait if it fails anyway."""
        if not (self.response.present.all() and self.response.problem.load_cases):
            return False
        fails = any(values.max() > LAST_PASS for values in self._utilisations(self.envelope).values())
        return self._slopes <= (_QUICK if fails else MAX_CROOKED_SLOPES)

    @cached_property
    def _slopes(self) -> int:
        """The work of the deformed shape: each bar's force has a slope by each bar's length, under each load."""
        loads = sum(len(thorough_mixes(case.forces())) for case in self.response.cases)
        return loads * len(self._names) ** 2

    def _deformed(self) -> tuple[Envelope, Collapse | None]:
        """Under the loads, and under the loads times the factor of safety. Movements count under the first alone."""
        checks, response, envelope = self.checks, self.response, self.response.envelope
        allowed = np.array([resistances(self.members, checks)["tension"], compressive_resistance(self.members, checks)])
        step = _SOFTENING_A_STEP / max(self.whole_buckling, _SOFTENING_A_STEP)

        def crooked_under(cases: list[CaseResponse], factor: float) -> CrookedTruss:
            return CrookedTruss(response.problem.truss, response.areas, cases, allowed, factor, step)

        numbers = np.array([case.number for case in response.strength_cases])
        is_for_service = np.array([case.loading.for_service for case in response.strength_cases])
        for factor in sorted({1.0, checks.safety}):
            crooked, movements = crooked_under(response.strength_cases, factor), np.zeros(envelope.movements.shape)
            found = crooked.envelope()
            if factor == 1:
                movements[numbers[is_for_service]] = found.movements[is_for_service]
            envelope = envelope.joined(Envelope(found.forces, numbers[found.cases], movements))
            if crooked.collapse:
                return envelope, crooked.collapse._replace(share=crooked.collapse.share * factor / checks.safety)
        if others := [case for case in response.cases if not case.loading.for_strength]:
            crooked, movements = crooked_under(others, 1.0), np.zeros(envelope.movements.shape)
            movements[[case.number for case in others]] = crooked.movements()
            return envelope.joined(envelope._replace(movements=movements)), crooked.collapse
        return envelope, None

    def _of_members(self) -> Iterator[Outcome]:
        for name, values in self._utilisations(self.envelope).items():
            side = {"tension": 0, "compression": 1, "buckling": 1}.get(name)  # the others depend on no load
            under = "" if side is None or not values.any() else self._cases[self.envelope.cases[side, values.argmax()]]
            yield Outcome.of(name, values, self._names, under)

    def _stability(self) -> Iterator[Outcome]:
        if self.checks.is_linear or not self.response.present.all():  # of a mechanism there is no more to say
            return
        _, energies, under = self.response.whole_buckling
        yielding = np.argsort(-energies, kind="stable")[: np.count_nonzero(energies > _YIELDING * energies.max())]
        places = [self._names[bar] for bar in yielding] if self.whole_buckling > _NAMED_FROM else []
        yield Outcome("buckling as a whole", self.whole_buckling, places, under)
        if self.collapse:
            share, case, nodes = self.collapse
            places = [self._nodes[node] for node in nodes]
            yield Outcome("snap-through", 1 / share if share else math.inf, places, self._cases[case])
        if not self.is_deformed and self.whole_buckling <= LAST_PASS and self._slopes > MAX_CROOKED_SLOPES:
            yield Outcome("too large to check in the deformed shape", math.inf, [])
        braced = self.response.problem.braced
        if braced is not None and set((grillage := self._grillage()).loose) - set(braced):
            utilisation, nodes, trial = grillage.sway(braced)
            places = [self._nodes[node] for node in nodes] if utilisation > _NAMED_FROM else []
            under = "" if trial is None else self._cases[self._trials[1][trial]]
            yield Outcome("buckling out of its plane", utilisation, places, under)

    def _movement(self) -> Iterator[Outcome]:
        if self.checks.displacement:
            used = self.envelope.movements / self.checks.displacement
            yield Outcome.of("displacement", used.max(axis=0), self._nodes, self._cases[used.max(axis=1).argmax()])
        if self.warnings and not self.collapse and self.whole_buckling <= 1:  # or else it has failed for that already
            excess, node, _ = self.response.beyond_linear_theory(forces_are_known=self.is_deformed)
            yield Outcome("too far for linear theory", excess, [self._nodes[node]])

    def _frequencies(self) -> Iterator[Outcome]:
        if limits := self.checks.frequencies:
            found = list(zip(limits, map(hertz, self.response.vibration.values), strict=False))
            places = [f"mode {at} at {number(own)} Hz, for {limit:g} Hz" for at, (limit, own) in enumerate(found, 1)]
            yield Outcome.of("frequency", np.array([limit / own for limit, own in found]), places)

    def _sizes(self) -> Iterator[Outcome]:
        present = self.response.present
        if self.checks.smallest_area:
            yield Outcome.of("smallest area", present * self.checks.smallest_area / self.response.areas, self._names)
        unlisted, is_named = self.schedule.is_unlisted & present, self.schedule.is_named
        if self.checks.is_linear and not self.checks.catalogue:  # then an area is all that matters
            return
        for what, chosen in (("section", unlisted & is_named), ("area", unlisted & ~is_named)):
            if chosen.any():
                yield Outcome(
                    f"{what} not in the catalogue", math.inf, [self._names[at] for at in np.flatnonzero(chosen)]
                )

    @cached_property
    def _trials(self) -> tuple[Floats, Indices]:
        """Rows of forces that cover every load for strength, and the loading of each."""
        cases = self.response.strength_cases
        rows = [trial_forces(case.forces()) for case in cases]
        return np.vstack(rows), np.repeat([case.number for case in cases], list(map(len, rows)))

    def _grillage(self) -> Grillage:
        """Under the linear forces, with each member's compression raised as the deformed shape raises its largest."""
        linear = self.response.envelope.forces[1]
        raised = np.divide(self.envelope.forces[1], linear, out=np.ones(len(linear)), where=self._is_strut)
        trials = self._trials[0]
        trials = np.where(trials < 0, raised * trials, trials)
        members = self.members._replace(lengths=self.response.problem.truss.lengths)
        return Grillage(self.response.problem, members, self.checks, trials)


def _first_largest(table: Floats) -> Indices:
    """In each column. Of equals, it is the same one on every machine."""
    return np.argmax(table >= table.max(axis=0) - NO_FORCE, axis=0)
