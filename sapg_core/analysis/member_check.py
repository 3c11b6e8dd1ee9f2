"""The check of a member. The verdict and the search both use this one."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from ..truss import Checks, Members, euler_load

PLATEAU = 0.2  # the relative slenderness up to which a strut reaches its squash load
# The greatest (D / t) (f_y / E) of a tube that does not buckle locally. As a strain, it needs no unit.
_STEEL_WALL = 90 * 235 / 210_000  # EN 1993-1-1: class 4 starts at D / t = 90 · 235 MPa / f_y
_ALUMINIUM_WALL = (22 / 3) ** 2 * 250 / 70_000  # EN 1999-1-1, for heat-treated alloys: at 3 √(D / t) = 22 ε
# The same for the flats of a rectangular tube, as (c / t)² (f_y / E).
_STEEL_FLAT = 42**2 * 235 / 210_000  # class 4 starts at c / t = 42 ε
_ALUMINIUM_FLAT = 22**2 * 250 / 70_000  # at 22 ε
_ALUMINIUM = (65e9, 75e9)  # its modulus in Pa, which no other material has in any usual unit


class Demands(NamedTuple):
    """On each member, over all loads. A force that never occurs is zero or less."""

    tension: Floats
    compression: Floats
    is_strut: Flags  # whether linear theory ever compresses it


def strut_capacity(squash: Floats, euler: Floats, imperfection: Floats | float) -> Floats:
    """χ · squash, by the column curve of EN 1993-1-1."""
    square = squash / euler
    phi = (1 + imperfection * (np.sqrt(square) - PLATEAU) + square) / 2
    return squash / np.maximum(phi + np.sqrt(np.maximum(phi**2 - square, 0)), 1)


def curves(members: Members, checks: Checks) -> Floats | float:
    """α of each member's column curve."""
    return members.sections.curve if checks.common_curve is None else checks.common_curve


def resistances(members: Members, checks: Checks) -> dict[str, Floats]:
    """The force that tension, compression and buckling each allow, after the factor of safety."""
    lengths, sections, materials = members
    found = {"tension": materials.tension * sections.area, "compression": materials.compression * sections.area}
    if not checks.is_linear:
        euler = euler_load(materials.modulus * sections.inertia, lengths)
        found["buckling"] = strut_capacity(found["compression"], euler, curves(members, checks))
    return {name: force / checks.safety for name, force in found.items()}


def compressive_resistance(members: Members, checks: Checks) -> Floats:
    return resistances(members, checks)["compression" if checks.is_linear else "buckling"]


def slenderness(members: Members) -> Floats:
    """L / r"""
    return members.lengths * np.sqrt(members.sections.area / members.sections.inertia)


def slenderness_limits(checks: Checks, is_strut: Flags) -> Floats:
    """A strut may never be more slender than a tie."""
    strut, tie = (limit or np.inf for limit in checks.slenderness or (None, None))
    return np.where(is_strut, min(strut, tie), tie)


def _wall_utilisation(members: Members) -> Floats:
    modulus, _, strength = members.materials
    is_aluminium = (modulus > _ALUMINIUM[0]) & (modulus < _ALUMINIUM[1])
    of_round = members.sections.wall_ratio / np.where(is_aluminium, _ALUMINIUM_WALL, _STEEL_WALL)
    of_flats = members.sections.flat_ratio**2 / np.where(is_aluminium, _ALUMINIUM_FLAT, _STEEL_FLAT)
    return np.maximum(of_round, of_flats) * strength / modulus


def utilisations(members: Members, checks: Checks, demands: Demands) -> dict[str, Floats]:
    """Of each member, by the name of the check. Above 1, it fails."""
    tension, compression = np.maximum(demands.tension, 0), np.maximum(demands.compression, 0)
    found = {
        name: (tension if name == "tension" else compression) / resistance
        for name, resistance in resistances(members, checks).items()
    }
    if not checks.is_linear and (members.sections.wall_ratio.any() or members.sections.flat_ratio.any()):
        found["local buckling"] = np.where(compression > 0, _wall_utilisation(members), 0.0)
    if checks.slenderness:
        found["slenderness"] = slenderness(members) / slenderness_limits(checks, demands.is_strut)
    return found
