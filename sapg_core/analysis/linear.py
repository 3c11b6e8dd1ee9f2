"""A design by linear theory: its response to every case, and what follows from that alone."""

import copy
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats
from ..drawing import VISIBLE_SHARE
from ..errors import collect_warnings
from ..parallel import blas_threads
from ..truss import Problem, load_columns, self_weight
from .bracing import Bracing, find_bracing
from .buckling import whole_buckling
from .case import CaseResponse
from .crooked import Collapse
from .envelope import Envelope, linear_envelope
from .linearity import Nonlinearity, beyond_linear_theory
from .modes import ModalAnalysis
from .trials import trial_forces

_USUAL_MODES = 3
# What makes a thin bar a member all the same.
_CARRYING = 0.1  # its force, as a part of the load on one of its ends
_STRAINED = 10 * VISIBLE_SHARE  # its strain energy in the first mode, as a part of any bar's
_BUILDABLE = 1e-4  # of the largest area, if the checks name no smallest: a thinner brace is a thread


class LinearResponse:
    """Every area is above zero. Bars that are not `present` only stand in for absent ones."""

    def __init__(self, problem: Problem, areas: Floats, present: Flags) -> None:
        self.problem, self.areas, self.present, truss = problem, areas, present, problem.truss
        self._bar_stiffness = truss.youngs_modulus * areas / truss.lengths
        with blas_threads(truss.stiffness.layout.work):
            solve = truss.stiffness.factor(self._bar_stiffness)
            columns = load_columns(problem)
            fields = columns.fields
            fields[columns.is_centre] += columns.weight[columns.is_centre, None, None] * self_weight(problem, areas)
            self.cases = [
                CaseResponse(problem, n, fields[block], areas, solve) for n, block in enumerate(columns.blocks)
            ]
            self.worst_loads = tuple(case.worst() for case in self.cases)
        self.strength_cases = [case for case in self.cases if case.loading.for_strength]
        self.service_cases = [case for case in self.cases if case.loading.for_service]
        self.deformed: tuple[Envelope, Collapse | None] | None = None  # kept here once an inspection has found it
        self._nonlinearity: dict[bool, Nonlinearity] = {}

    @cached_property
    def envelope(self) -> Envelope:
        found = linear_envelope(self.cases)
        return found._replace(forces=found.forces * self.present)

    @cached_property
    def members(self) -> Flags:
        """The bars that do not vanish. One vanishes if it is thin, and carries little of any load."""
        if self._stands_as_a_whole:  # then the thin ones are what braces it
            return self.present
        forces = self.envelope.forces.max(axis=0)
        node_loads = np.max([case.node_loads() for case in self.cases], axis=0)
        node_loads[(node_loads == 0) | self.problem.truss.fixed.all(axis=1)] = np.inf
        is_strained = np.zeros(len(forces), dtype=bool)
        if self.problem.is_about_vibration and not self.problem.load_cases:  # a light mass needs only thin bars
            shares = self.vibration.strain_shares(0)
            is_strained = shares > _STRAINED * shares.max()
        return self.present & (
            is_strained
            | (self.areas >= VISIBLE_SHARE * self.areas.max())
            | (forces > 2 * VISIBLE_SHARE * forces.max())
            | (forces > _CARRYING * node_loads[self.problem.truss.bars].min(axis=1))
        )

    @cached_property
    def vibration(self) -> ModalAnalysis:
        """The problem must have a density."""
        limited = len(self.problem.checks.frequencies) if self.problem.checks else 0
        return ModalAnalysis(self.problem, self.areas, self.present, max(limited, _USUAL_MODES))

    @cached_property
    def whole_buckling(self) -> tuple[float, Floats, str]:
        """1 / λ, the energies of its mode, and the name of its loading."""
        truss = self.problem.truss
        with blas_threads(truss.stiffness.layout.work):
            solve = truss.stiffness.factor(self._bar_stiffness)
            trials = (trial_forces(case.forces()) * self.present for case in self.strength_cases)
            found = [whole_buckling(truss, self._bar_stiffness, solve, forces) for forces in trials]
        worst = int(np.argmax([ratio for ratio, _ in found]))
        return *found[worst], self.strength_cases[worst].loading.case.name

    @cached_property
    def bracing(self) -> Bracing:
        if self._stands_as_a_whole:
            return Bracing(np.arange(len(self.areas)), self.problem.truss.lengths, np.zeros(0, dtype=np.intp))
        with blas_threads(0):
            return find_bracing(self.problem.truss, self.areas, self.members, self.envelope.forces[1])

    def braced_at(self, nodes: Iterable[int]) -> "LinearResponse":
        """Braces change nothing in the plane, so all that has been worked out is kept."""
        braced = copy.copy(self)
        with collect_warnings():  # the problem has had its say
            braced.problem = self.problem.replace(braced=nodes)
        return braced

    def beyond_linear_theory(self, *, forces_are_known: bool) -> Nonlinearity:
        if forces_are_known not in self._nonlinearity:
            with blas_threads(self.problem.truss.stiffness.layout.work):
                self._nonlinearity[forces_are_known] = beyond_linear_theory(
                    self.problem, self.areas, self.members, self.worst_loads, forces_are_known=forces_are_known
                )
        return self._nonlinearity[forces_are_known]

    @property
    def _stands_as_a_whole(self) -> bool:
        """Whether the checks show that every joint is held, by bars of a size that can be built."""
        checks, areas = self.problem.checks, self.areas[self.present]
        if not checks or checks.is_linear or areas.min() < (checks.smallest_area or _BUILDABLE * areas.max()):
            return False
        return self.whole_buckling[0] <= 1
