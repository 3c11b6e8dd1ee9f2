"""What a click on a node does. Each edit returns a new problem, or raises and leaves the old one."""

import itertools

import numpy as np

from sapg_core import InputError, LoadCase, Problem, Truss, load_ellipse
from sapg_core.drawing import largest_force
from sapg_core.truss import as_ellipse


def toggle_support(problem: Problem, node: int, fixed: str) -> Problem:
    """Place this support, or remove it if the node has it already."""
    truss, supports = problem.truss, problem.truss.supports
    if supports.pop(node, None) != fixed:
        supports[node] = fixed
    edited = Truss(truss.nodes, truss.bars, supports=supports, youngs_modulus=truss.youngs_modulus, labels=truss.labels)
    return problem.replace(truss=edited)


def toggle_load(problem: Problem, selected: int, node: int) -> tuple[Problem, int]:
    """Remove the node's load, or give it a load case like the selected one. Also returns the case to select."""
    cases = list(problem.load_cases)
    if (index := case_at(problem, selected, node)) is None:
        _require_free(problem, node)
        taken = {case.name for case in cases}
        name = next(name for n in itertools.count(len(cases) + 1) if (name := f"load {n}") not in taken)
        return problem.replace(load_cases=[*cases, _placed(problem, cases[selected], node, name)]), len(cases)
    axes = [{at: force for at, force in axis.items() if at != node} for axis in cases[index].axes]
    cases[index : index + 1] = [LoadCase(list(filter(None, axes)), cases[index].name)] if any(axes) else []
    if not cases:
        raise InputError("That is the only load. Move it, or add another before you remove it.", [node])
    return problem.replace(load_cases=cases), min(index, len(cases) - 1)


def move_load(problem: Problem, selected: int, node: int) -> Problem:
    case = problem.load_cases[selected]
    if len(case.nodes) > 1:
        raise InputError(
            f"Load case {case.name!r} acts on several nodes, so it cannot move to one. Add a load instead.", case.nodes
        )
    _require_free(problem, node)
    return with_case(problem, selected, _placed(problem, case, node, case.name))


def with_case(problem: Problem, index: int, case: LoadCase) -> Problem:
    return problem.replace(load_cases=[*problem.load_cases[:index], case, *problem.load_cases[index + 1 :]])


def case_at(problem: Problem, selected: int, node: int) -> int | None:
    """A case that loads the node: the selected one if it does."""
    order = [selected, *range(len(problem.load_cases))]
    return next((index for index in order if node in problem.load_cases[index].nodes), None)


def direction_mixes(case: LoadCase, degrees: np.ndarray) -> np.ndarray:
    """For each angle, the mix of the case's axes that lies on its boundary.

    For an ellipse the angle is the force's direction. Otherwise it runs from the first axis to the second.
    """
    angles = np.radians(degrees)
    mixes = np.column_stack([np.cos(angles), np.sin(angles)])
    if (ellipse := as_ellipse(case)) and min(ellipse.a, ellipse.b) > 0:
        plane = ["xyz".index(axis) for axis in ellipse.plane or "xy"]
        mixes = mixes @ np.linalg.pinv(case.forces[:, 0][:, plane])
    mixes = np.pad(mixes, ((0, 0), (0, len(case.forces))))[:, : len(case.forces)]
    return mixes / np.linalg.norm(mixes, axis=1, keepdims=True)


def _placed(problem: Problem, like: LoadCase, node: int, name: str) -> LoadCase:
    if len(like.nodes) == 1:
        return LoadCase([{node: axis[0]} for axis in like.forces], name)
    size = largest_force([like])
    return load_ellipse(node, size / 3, size, name=name, plane="xz" if problem.truss.dimension == 3 else None)


def _require_free(problem: Problem, node: int) -> None:
    if problem.truss.fixed[node].all():
        label = problem.truss.labels[node]
        raise InputError(f"Node {label} is pinned, so a load there would reach no bar. Choose a free node.", [node])
