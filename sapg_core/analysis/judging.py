"""The verdict on a design, for all of its problem's bars."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from ..errors import UnstableError, listing
from ..parallel import blas_threads
from ..truss import Checks, Problem, Schedule, member_name, never_together
from ..units import number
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


def _left_out(response: LinearResponse, checks: Checks, schedule: Schedule) -> Iterator[str]:
    """What a reader might take a pass to cover."""
    problem = response.problem
    if not problem.load_cases:
        yield "There is no load, so no strength is checked."
    if not checks.frequencies or problem.density is None:
        return
    if not problem.masses:
        yield "Only the members' own mass vibrates, as loads add none. Give a deck, or whatever it carries, as masses."
    if (modes := len(response.vibration.values)) < len(checks.frequencies):
        yield f"The truss has only {modes} modes, so the limits on any others are idle."
    if checks.shape:  # each as a beam on two pins
        truss, present = problem.truss, np.flatnonzero(response.present)
        squared_radii = schedule.figures.inertia[present] / response.areas[present]
        speeds = np.sqrt((truss.youngs_modulus / problem.density)[present] * squared_radii)
        own = math.pi / 2 * speeds / truss.lengths[present] ** 2
        if own.min() < checks.frequencies[0]:
            slow = listing([member_name(present[at]) for at in np.argsort(own) if own[at] < checks.frequencies[0]])
            yield (
                f"Between pinned ends, {slow} would bend at {number(own.min(), 3)} Hz or more, which is under the "
                "limit. The check leaves such modes out."
            )


def judge(response: LinearResponse, checks: Checks) -> tuple[Verdict, list[str]]:
    """With the warnings that its results do not hold. If there is one, it fails."""
    problem, present = response.problem, response.present
    labels, areas = problem.truss.labels, response.areas * present
    schedule = Schedule(problem, areas)
    cautions = [
        never_together(problem),
        *problem.doubts,
        _not_in_service(problem),
        *_left_out(response, checks, schedule),
    ]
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
            schedule=schedule,
            cautions=tuple(filter(None, cautions)),
        )
        return verdict, inspection.warnings
