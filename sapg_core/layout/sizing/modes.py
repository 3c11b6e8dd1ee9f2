"""The shapes in which a layout buckles: as a whole, and out of its plane."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.lapack import dpotrf

from ...analysis import beam_deformations, beam_stiffnesses, trial_forces, upright_axes
from ...arrays import Floats
from ...errors import NumericalError
from ...truss import Checks, Members
from ..model import Response, Statics

_MOST_MODES, _MOST_SWAYS = 30, 12
_MOST_TRIALS = 5  # of a case, whose shapes out of the plane are worked out
_SINGULAR = 1e-10  # of the diagonal, taken off so that rounding cannot make a mechanism stand
_NO_ENERGY = 1e-9  # of a shape's unloaded energy: with less left, it has buckled


class Modes(NamedTuple):
    utilisations: Floats
    shapes: Floats  # columns, with φᵀK φ = 1
    forces: Floats  # rows: those under which each buckles


def buckling_modes(statics: Statics, response: Response, factor: float, above: float, within: float) -> Modes:
    """Under the loads times a factor: those with a utilisation above a floor, and about within a share of the worst."""
    found: list[tuple[float, Floats, Floats]] = []
    across = statics.differences - statics.directions[:, :, None] * statics.elongation[:, None]
    rows = across.reshape(-1, across.shape[2])

    def softening(forces: Floats) -> Floats:
        return (rows.T * np.repeat(-forces / statics.lengths, across.shape[1])) @ rows

    def exceeds(matrix: Floats) -> bool:
        return bool(dpotrf(above * response.matrix - matrix, 1, 0, 1)[1])

    for case in statics.spec.strength_cases:
        trials = factor * trial_forces(response.forces[:, case])
        if len(trials) > 1 and not exceeds(softening(trials.min(axis=0))):
            continue
        for forces in trials[np.argsort(np.minimum(trials, 0) @ (1 / statics.lengths))]:
            if exceeds(matrix := softening(forces)):
                values, shapes = eigh(matrix, response.matrix, subset_by_value=(above, np.inf), check_finite=False)
                found += [(value, shape, forces) for value, shape in zip(values, shapes.T, strict=True)]
                above = max(above, within * values.max(initial=0))
    found = sorted((mode for mode in found if mode[0] >= above), key=lambda mode: -mode[0])[:_MOST_MODES]
    return Modes(
        np.array([mode[0] for mode in found]),
        np.reshape([mode[1] for mode in found], (-1, len(response.matrix))).T,
        np.reshape([mode[2] for mode in found], (-1, len(response.areas))),
    )


class SwayShape(NamedTuple):
    """A shape out of the plane. The truss buckles in it if its energy is below zero."""

    ends: Floats  # (members, 6): the sway and the slopes at both ends of each member
    forces: Floats
    mix: Floats  # of the load columns, which gives about those forces

    def energies(self, members: Members, checks: Checks, offsets: Floats) -> Floats:
        """Of each member, as it runs from end to end along the upright axes."""
        strains = np.sum(beam_deformations(offsets) * self.ends, axis=2)
        return np.sum(beam_stiffnesses(members, checks, self.forces) * strains**2, axis=0)


def upright_offsets(statics: Statics) -> Floats:
    return statics.directions @ upright_axes(statics.spec.problem).T * statics.lengths[:, None]


def sways(
    statics: Statics, response: Response, members: Members, raised: Floats, factor: float, near: float
) -> list[SwayShape]:
    """The softest, under the loads times a factor, with compression `raised`. They buckle under that over `near`."""
    spec, layout = statics.spec, statics.layout
    if spec.problem.braced is None or (held := spec.held(layout)).all():
        return []
    is_support = np.isin(layout.nodes, list(spec.problem.truss.supports))
    is_used = np.isin(range(len(held)), layout.ends)
    free = np.flatnonzero(np.column_stack([~held, is_used, ~is_support]) & is_used[:, None])
    columns = (3 * layout.ends[:, :, None] + np.arange(3)).reshape(-1, 6)
    rows = np.zeros((4, len(columns), 3 * len(held)))
    rows[:, np.arange(len(columns))[:, None], columns] = beam_deformations(upright_offsets(statics))
    rows = rows.reshape(-1, rows.shape[2])[:, free]

    def matrix(stiffnesses: Floats) -> Floats:
        return (rows.T * stiffnesses.ravel()) @ rows

    unloaded = matrix(beam_stiffnesses(members, spec.checks, 0 * raised))
    if dpotrf(unloaded - _SINGULAR * np.diag(unloaded.diagonal()), 1)[1]:
        raise NumericalError("The members swing out of their plane.")
    found: list[tuple[float, SwayShape]] = []
    for case in spec.strength_cases:
        trials = trial_forces(columns_of_case := response.forces[:, case])
        forces = factor * np.where(trials < 0, raised * trials, trials)
        stiffnesses = beam_stiffnesses(members, spec.checks, forces / near)
        for trial in _worst_trials(stiffnesses, matrix):
            mix = np.zeros(len(spec.is_steady))
            mix[case] = np.r_[1, np.linalg.lstsq(columns_of_case[:, 1:], trials[trial] - columns_of_case[:, 0])[0]]
            values, shapes = eigh(matrix(stiffnesses[trial]), unloaded, subset_by_value=(-np.inf, _NO_ENERGY))
            for value, shape in zip(values, shapes.T, strict=True):
                everywhere = np.zeros(3 * len(held))
                everywhere[free] = shape
                found.append((value, SwayShape(everywhere[columns], forces[trial], mix)))
    return [sway for _, sway in sorted(found, key=lambda entry: entry[0])[:_MOST_SWAYS]]


def _worst_trials(stiffnesses: Floats, matrix: Callable[[Floats], Floats]) -> list[int]:
    """A few of the trials under which it buckles, spread over all those."""
    if len(stiffnesses) > 2 and not dpotrf(matrix(stiffnesses.min(axis=0)), 1)[1]:
        return []
    failing = [trial for trial, each in enumerate(stiffnesses) if dpotrf(matrix(each), 1)[1]]
    return failing[:: 1 + len(failing) // _MOST_TRIALS]
