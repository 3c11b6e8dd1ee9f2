"""The checks of a sized layout, made linear in its areas and its geometry. What deforming adds is held fixed."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...analysis import compressive_resistance, resistances, slenderness, slenderness_limits, upright_axes
from ...arrays import Flags, Floats
from ...truss import euler_load
from ..model import Response, Statics
from .evaluation import STEP, Evaluation
from .modes import SwayShape, upright_offsets

_NEAR = 0.4  # the utilisation from which a check could be reached within one step
_NEAR_BUCKLING, _NEAR_SWAYING = 1.5 * _NEAR, 0.7  # the same for modes, which are dearer to work out
_CLOSE_MODES = 0.8  # of the worst mode's utilisation: a lower one will not overtake it in a step
_MOST_MOVEMENTS = 60  # rows for displacements, which keeps the linear programme small


class LinearChecks(NamedTuple):
    """Linearised checks: values + slopes · step ≤ 1."""

    values: Floats
    by_area: Floats  # by its logarithm
    by_geometry: Floats


def linearised(evaluation: Evaluation) -> LinearChecks:
    parts = list(_member_rows(evaluation))
    if not evaluation.checks.is_linear:
        parts += [
            _buckling_rows(evaluation),
            *(_sway_row(evaluation, sway) for sway in evaluation.sways(near=_NEAR_SWAYING)),
        ]
    if evaluation.targets.displacement:
        parts.append(_displacement_rows(evaluation))
    if evaluation.checks.frequencies:
        parts.append(_frequency_rows(evaluation))
    if evaluation.checks.slenderness:
        parts.append(_slenderness_rows(evaluation))
    return LinearChecks(*map(np.concatenate, zip(*parts, strict=True)))


def through_equilibrium(statics: Statics, response: Response, functionals: Floats, mixes: Floats) -> LinearChecks:
    """Each column of `functionals` times the displacements under its mix, with slopes by the adjoint method."""
    adjoints, moved = response.solve(functionals), response.displacements @ mixes
    gained = statics.weight_slopes(response, adjoints * (statics.spec.columns.weight @ mixes))
    lost = statics.energy_slopes(response, adjoints, moved)
    return LinearChecks(np.sum(functionals * moved, axis=0), gained[0] - lost[0], gained[1] - lost[1])


def _force_rows(evaluation: Evaluation, weights: Floats, mixes: Floats) -> LinearChecks:
    """Each row of weights times the members' forces under its mix."""
    statics, response = evaluation.statics, evaluation.response
    stiffness = weights * response.bar_stiffness
    values, by_area, by_geometry = through_equilibrium(statics, response, (stiffness @ statics.elongation).T, mixes)
    along, across = statics.relative(response.displacements @ mixes)
    turning = (stiffness / statics.lengths)[:, :, None] * (across - along[:, :, None] * statics.directions)
    return LinearChecks(values, by_area + stiffness * along, by_geometry + turning)


def _chosen(utilisations: Floats, most: int) -> Flags:
    """For each row, its few worst cases, as far as they are near the limit."""
    near = np.sum(utilisations > _NEAR, axis=1, keepdims=True)
    return np.argsort(np.argsort(-utilisations, axis=1), axis=1) < np.clip(near, 1, most)


def _compressive_resistances(evaluation: Evaluation) -> list[tuple[Floats, Floats]]:
    """Each with its η: it goes as Euler's load to the power η, and as the squash load to the rest."""
    checks, members = evaluation.checks, evaluation.members
    squash, flat = resistances(members, checks)["compression"], np.zeros(len(members.lengths))
    if checks.is_linear:
        return [(squash, flat)]
    if checks.common_curve == 0:  # the curve has a corner, so each side of it is a check
        euler = euler_load(members.materials.modulus * members.sections.inertia, members.lengths)
        return [(squash, flat), (euler / checks.safety, flat + 1)]
    resistance = compressive_resistance(members, checks)
    longer = compressive_resistance(members._replace(lengths=members.lengths * (1 + STEP)), checks)
    return [(resistance, np.log(resistance / longer) / (2 * math.log(1 + STEP)))]


def _member_rows(evaluation: Evaluation) -> Iterator[LinearChecks]:
    statics, spec, forces = evaluation.statics, evaluation.statics.spec, evaluation.response.forces
    middle, reach = spec.ranges(forces)
    tensile = [(resistances(evaluation.members, evaluation.checks)["tension"], np.zeros(len(forces)))]
    for side, (sign, kinds) in enumerate(((1.0, tensile), (-1.0, _compressive_resistances(evaluation)))):
        least, added = np.min([resistance for resistance, _ in kinds], axis=0), evaluation.added.forces[side]
        bars, cases = np.nonzero(_chosen((reach + sign * middle + added[:, None]) / least[:, None], most=3))
        own, mixes = (np.arange(len(bars)), bars), spec.mixes(forces[bars], cases, np.full(len(bars), sign))
        force, by_area, by_geometry = _force_rows(evaluation, sign * np.eye(len(forces))[bars], mixes)
        for resistance, eta in ((resistance[bars], eta[bars]) for resistance, eta in kinds):
            values = (force + added[bars]) / resistance
            rows = LinearChecks(values, by_area / resistance[:, None], by_geometry / resistance[:, None, None])
            rows.by_area[own] -= 1 + (spec.family.power - 1) * eta
            rows.by_geometry[own] += (2 * eta / statics.lengths[bars])[:, None] * statics.directions[bars]
            yield rows


def _slenderness_rows(evaluation: Evaluation) -> LinearChecks:
    statics = evaluation.statics
    used = slenderness(evaluation.members) / slenderness_limits(evaluation.checks, evaluation.demands.is_strut)
    own = np.diag(used)[used > _NEAR]
    by_length = (own / statics.lengths)[:, :, None] * statics.directions
    return LinearChecks(used[used > _NEAR], own * (1 - statics.spec.family.power) / 2, by_length)


def _displacement_rows(evaluation: Evaluation) -> LinearChecks:
    statics, movements = evaluation.statics, evaluation.movements
    middle, reach = statics.spec.ranges(movements, in_service=True)
    utilisations = np.stack([reach + middle, reach - middle])
    left_out = np.sort(utilisations, axis=None)[:-_MOST_MOVEMENTS]
    sides, places, cases = np.nonzero(utilisations > left_out.max(initial=_NEAR))
    signs = np.where(sides, -1.0, 1.0)
    units = statics.gather(np.eye(len(movements))[places].reshape(-1, *statics.layout.points.shape)).T
    functionals = units * signs / (evaluation.targets.displacement or math.inf)
    rows = through_equilibrium(
        statics, evaluation.response, functionals, statics.spec.mixes(movements[places], cases, signs)
    )
    return rows._replace(values=utilisations[sides, places, cases])


def _frequency_rows(evaluation: Evaluation) -> LinearChecks:
    """ω² φᵀM φ ≤ φᵀK φ for each mode near its limit."""
    statics, (values, shapes, _, inertias) = evaluation.statics, evaluation.vibrations
    by_area, by_geometry = statics.energy_slopes(evaluation.response, shapes, shapes)
    by_length = (inertias / statics.lengths)[:, :, None] * statics.directions
    rows = LinearChecks(
        values, values[:, None] * (inertias - by_area), values[:, None, None] * (by_length - by_geometry)
    )
    return LinearChecks(*(part[values > _NEAR] for part in rows))


def _buckling_rows(evaluation: Evaluation) -> LinearChecks:
    """−φᵀK_G φ ≤ φᵀK φ for each mode near the limit, with the members' forces held as they are."""
    statics = evaluation.statics
    values, shapes, forces = evaluation.buckling_modes(above=_NEAR_BUCKLING, within=_CLOSE_MODES)
    by_area, by_geometry = statics.energy_slopes(evaluation.response, shapes, shapes)
    along, across = statics.relative(shapes)
    sway = 2 * along[:, :, None] * across + np.sum(across**2, axis=2, keepdims=True) * statics.directions
    return LinearChecks(values, -by_area, (forces / statics.lengths**2)[:, :, None] * sway - by_geometry)


def _sway_row(evaluation: Evaluation, sway: SwayShape) -> LinearChecks:
    """Its energy stays above zero. Each member's share depends on that member alone, so one difference serves all."""
    statics, members, checks = evaluation.statics, evaluation.members, evaluation.checks
    offsets, (energy, by_area) = upright_offsets(statics), evaluation.sway_slopes(sway)
    energies = sway.energies(members, checks, offsets)

    def by_moving(direction: Floats) -> Floats:
        moved = offsets + STEP * statics.lengths[:, None] * direction
        stretched = members._replace(lengths=np.linalg.norm(moved, axis=1))
        return (sway.energies(stretched, checks, moved) - energies) / (STEP * statics.lengths)

    by_geometry = np.column_stack(list(map(by_moving, upright_axes(statics.spec.problem).T)))
    pull = STEP * members.materials.compression * members.sections.area
    by_force = (sway._replace(forces=sway.forces + pull).energies(members, checks, offsets) - energies) / pull
    through = _force_rows(evaluation, checks.safety * by_force[None], sway.mix[:, None])
    scale = -by_area.sum()
    return LinearChecks(
        np.array([1 + energy / scale]), (by_area + through.by_area) / scale, (by_geometry + through.by_geometry) / scale
    )
