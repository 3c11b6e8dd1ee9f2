"""A member of a plane truss as a beam that bends out of the plane, weakened by the force that it carries.

Each end has a sway, and a slope along the member and across it. The energy is a sum of four squares, which keeps
it exact for any axial force.
"""

import numpy as np

from ..arrays import Floats
from ..truss import Checks, Members
from .member_check import PLATEAU, curves

_SHEAR_MODULUS = 1 / 2.6  # of E, for a Poisson's ratio of 0.3
_CLAMPED = 0.999 * np.pi**2  # −N L² / 4 E I just short of where a member buckles between clamped ends
_SQUASHED = 1 - 1e-9  # of the squash load: at 1, no stiffness would be left to divide by
_SLIGHT = 1e-4  # a load below which the stability functions cancel, and their series take over


def beam_deformations(offsets: Floats) -> Floats:
    """(4, members, 6): from the sway and the gradient at both ends to an arc, an S, a twist and a tilt."""
    lengths = np.linalg.norm(offsets, axis=1, keepdims=True)
    along, zero = offsets / lengths, np.zeros(lengths.shape)
    across = along[:, ::-1] * [-1, 1]
    tilt = np.hstack([-1 / lengths, zero, zero, 1 / lengths, zero, zero])
    arc, twist = (np.hstack([zero, direction, zero, -direction]) for direction in (along, across))
    return np.array([arc, np.hstack([zero, along, zero, along]) - 2 * tilt, twist, tilt])


def beam_stiffnesses(members: Members, checks: Checks, forces: Floats) -> Floats:
    """(…, 4, members): against each of the `beam_deformations`, under forces of the shape (…, members)."""
    lengths, sections, materials = members
    stress = np.clip(-forces / (materials.compression * sections.area), 0, _SQUASHED)
    bending = _left_by_the_curve(stress, curves(members, checks)) * materials.modulus * sections.sway_inertia / lengths
    load = np.minimum(-forces * lengths / (4 * bending), _CLAMPED)
    is_slight = np.abs(load) < _SLIGHT
    angle = np.sqrt(np.where(is_slight, 1, np.abs(load)))
    arc = angle / np.where(load > 0, np.tan(angle), np.tanh(angle))
    arc, s_shape = np.where(is_slight, 1 - load / 3, arc), np.where(is_slight, 3 - load / 5, load / (1 - arc))
    twist = np.broadcast_to(_SHEAR_MODULUS * materials.modulus * sections.torsion / lengths, forces.shape)
    return np.stack([bending * arc, bending * s_shape, twist, forces * lengths], axis=-2)


def _left_by_the_curve(stress: Floats, imperfection: Floats | float) -> Floats:
    """The share of E I with which a perfect strut buckles where the column curve has χ = stress.

    So a member alone gets just its curve's resistance, and an evenly stressed truss that of EN 1993-1-1 6.3.4.
    The share is χ λ², with λ from (1 − χ)(1 − χ λ²) = α (λ − 0.2) χ.
    """
    linear, constant = imperfection * np.sqrt(stress), 1 - stress + PLATEAU * imperfection * stress
    return np.minimum((2 * constant / (linear + np.sqrt(linear**2 + 4 * (1 - stress) * constant))) ** 2, 1)
