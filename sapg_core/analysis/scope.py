"""In words: what a verdict has checked, under which loads, and what it takes on trust."""

from collections.abc import Iterator

import numpy as np

from ..errors import listing
from ..truss import Checks, PartOfSpan, Problem
from .crooked import CROOKEDNESS
from .inspection import Inspection
from .member_check import curves
from .modes import MODES_SCOPE
from .trials import MOST_TRIED_AXES, TRIED_AROUND

_NOTABLE = (
    0.05  # of the largest force: a change by the deformed shape that a reader of the linear figures should know of
)


def scope_of(inspection: Inspection) -> str:
    checks = inspection.checks
    if not inspection.response.problem.load_cases:
        return MODES_SCOPE
    sentences = list(_loads(inspection.response.problem, checks))
    if checks.safety == 1:
        carriers = "combinations" if inspection.response.problem.combinations else "loads"
        sentences.append(f"The factor of safety is 1, so the {carriers} must carry their own factors.")
    else:
        included = "" if checks.is_linear else ", buckling included,"
        sentences.append(f"Every strength{included} is divided by {checks.safety:.4g}.")
    if checks.is_linear:
        reason = "the section is none" if checks.buckling else "buckling is false"
        sentences.append(f"The analysis is linear, as {reason}.")
    else:
        sentences += [*_sections(inspection), *_deformed_shape(inspection), _whole(inspection), *_plane(inspection)]
    if checks.frequencies:
        sentences.append(MODES_SCOPE)
    return " ".join([*sentences, "This is no substitute for a code check of joints and details."])


def _loads(problem: Problem, checks: Checks) -> Iterator[str]:
    uses = [combination.use for combination in problem.combinations]
    if not uses and len(problem.load_cases) > 1:
        yield "There are no combinations, so each load case is checked alone."
    if checks.displacement and set(uses) == {"strength"}:
        yield "No combination is for service, so deflection is checked under those for strength."
    if isinstance(limit := checks.displacement, PartOfSpan):
        span, allowed = problem.units.text("length", limit.span), problem.units.text("displacement", limit)
        yield f"The deflection limit is L/{limit.divisor:g} = {allowed}, with L = {span}."


def _sections(inspection: Inspection) -> Iterator[str]:
    checks = inspection.checks
    alphas = " and ".join(f"{alpha:g}" for alpha in np.unique(curves(inspection.members, checks)))
    yield f"Struts follow the column curve with α = {alphas}."
    if checks.catalogue and any(
        section.diameter is None and section.width is None for section in checks.catalogue.listed
    ):
        yield "Local buckling is checked only in tubes that give their dimensions."


def _deformed_shape(inspection: Inspection) -> Iterator[str]:
    if not inspection.is_deformed:
        yield "The deformed shape was not analysed, so the members' forces are those of linear theory."
        return
    axes = _axes(inspection)
    tried = {
        "each steady load": 0 in axes,
        "five loads along each single axis": 1 in axes,
        f"{TRIED_AROUND} or more loads around each ellipse": 2 in axes,
        "over 80 loads of each ellipsoid, whose worst effects are added up": max(axes) > 2,
    }
    yield (
        f"Members are checked in the deformed shape, with joints out of place by up to 1/{1 / CROOKEDNESS:.0f} of "
        f"their shortest member, under {' and '.join(filter(tried.get, tried))}."
    )
    linear = inspection.response.envelope.forces
    if collapse := inspection.collapse:
        name = inspection.response.problem.loadings[collapse.case].case.name
        yield f"It gives way at {collapse.share:.0%} of load case {name!r}, and the forces are those reached by then."
    elif (change := np.max(inspection.envelope.forces - linear) / linear.max()) > _NOTABLE:
        yield f"That adds up to {change:.0%} of the largest force. Reactions and largest forces are shown without it."


def _whole(inspection: Inspection) -> str:
    axes = _axes(inspection)
    tried = {
        "each steady load": 0 in axes,
        "both ends of each single axis": 1 in axes,
        "the corners of a polytope that encloses each ellipsoid": any(1 < n <= MOST_TRIED_AXES for n in axes),
        "every bar's greatest compression at once": max(axes) > MOST_TRIED_AXES,
    }
    return f"Buckling as a whole is tried under {' and '.join(filter(tried.get, tried))}, which covers every load."


def _plane(inspection: Inspection) -> Iterator[str]:
    problem = inspection.response.problem
    if problem.truss.dimension == 3:
        return
    held = problem.braced if problem.braced is not None else inspection.to_hold
    if held is None:
        yield "It is not checked out of its plane, as it has no braced nodes."
        return
    nodes = [problem.truss.labels[node] for node in held if node not in problem.truss.supports]
    where = f"at its supports and at node {listing(nodes, 40)}" if nodes else "at its supports alone"
    yield f"Out of its plane, it must be held {where}. Its joints must be rigid, and its supports keep it upright."
    if problem.braced is None and nodes:
        yield "To check other places, give them as braced."


def _axes(inspection: Inspection) -> set[int]:
    return {len(case.loading.case.forces) for case in inspection.response.strength_cases}
