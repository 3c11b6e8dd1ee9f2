"""Lighter areas and node positions for a layout's members, by sequential linear programming."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from ..arrays import Flags, Floats
from .placement import is_firm, room_for, shortest_members, taken_back
from .sizing import Sized, Sizer
from .statics import Response, Statics

_NEAR = 0.4  # the utilisation from which a check could be reached within one step
_FIRST_LIMIT, _LARGEST_LIMIT = 0.3, 0.5  # of a step, in the logarithm of an area
_MOVE_LIMIT = 0.5  # a node's reach for a unit of that, as a part of its shortest member


class Rows(NamedTuple):
    """Linearised checks: values + slopes · step ≤ 1."""

    values: Floats
    by_area: Floats
    by_geometry: Floats


def refinements(sizer: Sizer, best: Sized, *, move: bool, steps: int, tol: float) -> Iterator[Sized]:
    """The best design so far, after each step. Every step is grown until it passes, and kept if it is then lighter.

    Each unknown has a limit of its own, which shrinks when it turns back, and all shrink when a step fails.
    """
    brief, count = sizer.brief, len(best.layout.areas)
    limits = np.full(count + len(best.layout.nodes), _FIRST_LIMIT)
    last_areas, last_points = np.zeros(count), np.zeros(best.layout.points.shape)
    for _ in range(steps):
        layout, statics = best.layout, Statics(brief, best.layout)
        room = room_for(brief, layout, _MOVE_LIMIT * limits[count:] * shortest_members(layout) * move)
        rows = _linearised(sizer, statics, statics.respond(layout.areas))
        shares = layout.areas * statics.unit_masses / best.mass
        cost = np.r_[shares, room.slopes(statics, (shares / statics.lengths)[:, None] * statics.directions)]
        low = np.r_[np.maximum(np.log(sizer.smallest / layout.areas), -limits[:count]), room.low.ravel()]
        high = np.r_[limits[:count], room.high.ravel()]
        scale = np.maximum(high - low, 1e-300)
        matrix = np.hstack([rows.by_area, room.slopes(statics, rows.by_geometry)])
        reachable = rows.values + np.maximum(matrix * low, matrix * high).sum(axis=1) > 1
        checks = LinearConstraint(matrix[reachable] * scale, ub=np.maximum(1 - rows.values[reachable], 0))
        plan = milp(
            1e3 * cost * scale,
            constraints=checks,
            bounds=Bounds(low / scale, high / scale),
            options={"presolve": False},
        )
        if plan.x is None or -plan.fun / 1e3 < tol:
            return
        step = np.clip(plan.x * scale, low, high)
        trial = layout._replace(
            areas=layout.areas * np.exp(step[:count]), points=room.moved(layout.points, step[count:])
        )
        trial, returned = taken_back(brief, trial, layout) if move else (trial, np.zeros(len(layout.nodes), dtype=bool))
        limits[count:][returned] /= 4
        found = sizer.sized(trial, resizes=0, to_beat=best.mass)
        if found.mass < best.mass and (not move or is_firm(brief, trial, layout)):
            areas, points = step[:count], trial.points - layout.points
            onward = np.r_[areas * last_areas, np.sum(points * last_points, axis=1)]
            limits = np.minimum(limits * np.where(onward < 0, 0.6, np.where(onward > 0, 1.3, 1)), _LARGEST_LIMIT)
            best, last_areas, last_points = found, areas, points
        elif not returned.any():
            limits /= 2.5
        yield best


def _linearised(sizer: Sizer, statics: Statics, response: Response) -> Rows:
    parts = [*_member_rows(sizer, statics, response), _buckling_rows(sizer, statics, response)]
    if sizer.checks.displacement:
        parts.append(_displacement_rows(sizer, statics, response))
    return Rows(*map(np.concatenate, zip(*parts, strict=True)))


def _chosen(utilisations: Floats, most: int) -> Flags:
    """For each row, its few worst cases, as far as they are near the limit."""
    return np.argsort(np.argsort(-utilisations, axis=1), axis=1) < np.maximum(
        np.sum(utilisations > _NEAR, axis=1, keepdims=True), 1
    ).clip(max=most)


def _through_equilibrium(statics: Statics, response: Response, functionals: Floats, mixes: Floats) -> Rows:
    """Each column of `functionals` times the displacements under its mix, with slopes by the adjoint method."""
    adjoints, moved = response.solve(functionals), response.displacements @ mixes
    gained, lost = statics.weight_slopes(response, adjoints), statics.energy_slopes(response, adjoints, moved)
    return Rows(np.sum(functionals * moved, axis=0), gained[0] - lost[0], gained[1] - lost[1])


def _member_rows(sizer: Sizer, statics: Statics, response: Response) -> Iterator[Rows]:
    """Tension, yield in compression and buckling. A capacity goes as area^(1 + η) / length^2η, for some η."""
    checks, areas, (middle, reach) = sizer.checks, response.areas, sizer.ranges(response.forces)
    flat = np.zeros(len(areas))
    compressive = [(checks.compression * areas, flat)]
    if sizer.efficiency and checks.imperfection:
        capacity = sizer.capacity(statics, areas)
        compressive = [(capacity, np.log(sizer.capacity(statics, areas * 1.0001) / capacity) / math.log(1.0001) - 1)]
    elif sizer.efficiency:  # the curve has a corner, so each side of it is a check
        compressive.append((np.pi**2 * statics.moduli * sizer.efficiency * (areas / statics.lengths) ** 2, flat + 1))
    for sign, capacities in ((1.0, [(checks.tension * areas, flat)]), (-1.0, compressive)):
        least = np.min([capacity for capacity, _ in capacities], axis=0)
        bars, cases = np.nonzero(_chosen((reach + sign * middle) / least[:, None], most=3))
        own, mixes = (np.arange(len(bars)), bars), sizer.mixes(response.forces[bars], cases, np.full(len(bars), sign))
        stiffness, outward = sign * response.bar_stiffness[bars], statics.directions[bars] / statics.lengths[bars, None]
        force, by_area, by_geometry = _through_equilibrium(
            statics, response, statics.elongation[bars].T * stiffness, mixes
        )
        across = statics.relative(response.displacements @ mixes)[1][own]
        by_area[own] += force
        by_geometry[own] += (stiffness / statics.lengths[bars])[:, None] * across - force[:, None] * outward
        for capacity, eta in capacities:
            rows = Rows(
                force / capacity[bars], by_area / capacity[bars, None], by_geometry / capacity[bars, None, None]
            )
            rows.by_area[own] -= 1 + eta[bars]
            rows.by_geometry[own] += 2 * eta[bars, None] * outward
            yield rows


def _displacement_rows(sizer: Sizer, statics: Statics, response: Response) -> Rows:
    middle, reach = sizer.ranges(movements := sizer.movements(statics, response))
    utilisations = np.stack([reach + middle, reach - middle])
    sides, places, cases = np.nonzero(utilisations > max([_NEAR, *np.sort(utilisations, axis=None)[-61:-60]]))
    signs = np.where(sides, -1.0, 1.0)
    units = statics.gather(np.eye(len(movements))[places].reshape(-1, *statics.layout.points.shape)).T
    functionals = units * signs / (sizer.checks.displacement or math.inf)
    return _through_equilibrium(statics, response, functionals, sizer.mixes(movements[places], cases, signs))


def _buckling_rows(sizer: Sizer, statics: Statics, response: Response) -> Rows:
    """−φᵀK_G φ ≤ φᵀK φ for each mode near the limit, with the members' forces held as they are."""
    values, shapes, forces = sizer.buckling_modes(statics, response, above=1.5 * _NEAR, within=0.8)
    by_area, by_geometry = statics.energy_slopes(response, shapes, shapes)
    along, across = statics.relative(shapes)
    sway = 2 * along[:, :, None] * across + np.sum(across**2, axis=2, keepdims=True) * statics.directions
    return Rows(values, -by_area, (forces / statics.lengths**2)[:, :, None] * sway - by_geometry)
