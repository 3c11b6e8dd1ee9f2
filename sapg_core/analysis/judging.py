"""The verdict on a design, for all of its problem's bars."""

import math

import numpy as np

from ..arrays import Floats
from ..errors import UnstableError, listing
from ..parallel import blas_threads
from ..truss import Checks, Problem, Schedule, never_together
from .absence import without_absent_bars
from .inspection import Inspection
from .linear import LinearResponse
from .scope import scope_of
from .verdict import Outcome, Verdict

_OF_AN_ABSENT_BAR = {"governing": "absent", "case": ""}


def _not_in_service(problem: Problem) -> str:
    service = [each for each in problem.combinations if each.use == "service"]
    names = [repr(case.name) for case in problem.load_cases if not any(each.factors.get(case.name) for each in service)]
    if not (service and names and problem.checks and problem.checks.displacement):
        return ""
    return f"Deflection is not checked under {listing(names)}, which no combination for service has."


def _left_out(problem: Problem, checks: Checks) -> str:
    if not problem.load_cases:
        return "There is no load, so no strength is checked."
    if checks.frequencies and not problem.masses:
        return "Only the members' own mass vibrates, as loads add none. Give a deck, or whatever it carries, as masses."
    return ""


def judge(response: LinearResponse, checks: Checks) -> tuple[Verdict, list[str]]:
    """With the warnings that its results do not hold. If there is one, it fails."""
    problem, present = response.problem, response.present
    labels, areas = problem.truss.labels, response.areas * present
    mechanism: list[Outcome] = []
    if not present.all():
        try:
            standing = without_absent_bars(problem, areas, present)
            response, checks = LinearResponse(standing, areas[present], present[present]), standing.checks or checks
        except UnstableError as error:  # it fails, and the stand-ins let the other checks have their say
            nodes = [f"node {labels[node]}" for node in error.nodes]
            mechanism = [Outcome("a mechanism without its bars of area 0", math.inf, nodes)]
    bars = np.arange(len(present)) if mechanism else np.flatnonzero(present)
    with blas_threads(problem.truss.stiffness.layout.work):
        inspection = Inspection(response, checks, bars)

        def for_all_bars(values: Floats, blank: object = 0.0) -> Floats:
            spread = np.full(len(present), blank, dtype=float if blank == 0 else object)
            spread[present] = values[present[bars]]
            return spread

        to_hold = inspection.to_hold
        verdict = Verdict(
            outcomes=(*mechanism, *inspection.outcomes),
            scope=scope_of(inspection),
            safety=checks.safety,
            is_linear=checks.is_linear,
            to_hold=None if to_hold is None else {node: labels[node] for node in to_hold},
            envelope=np.array(list(map(for_all_bars, inspection.envelope.forces))),
            columns={
                name: for_all_bars(values, _OF_AN_ABSENT_BAR.get(name, 0.0))
                for name, values in inspection.by_member().items()
            },
            schedule=Schedule(problem, areas),
            cautions=tuple(
                filter(
                    None,
                    [never_together(problem), *problem.doubts, _not_in_service(problem), _left_out(problem, checks)],
                )
            ),
        )
        return verdict, inspection.warnings
