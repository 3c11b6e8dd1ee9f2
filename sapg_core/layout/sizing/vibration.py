"""A layout's lowest modes against the limits on their frequencies, by the search's own dense mechanics."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from ...arrays import Floats
from ..model import Response, Statics

_MORE_MODES = 3  # beyond those with a limit, which may cross them within a step


class Vibrations(NamedTuple):
    """Each row is a mode. Its utilisation is (limit / frequency)², which falls as the truss gets stiffer."""

    utilisations: Floats
    shapes: Floats  # columns, with φᵀK φ = 1
    strains: Floats  # each member's share of the strain energy
    inertias: Floats  # the same, of the kinetic energy. The added masses have the rest.


def vibrations(statics: Statics, response: Response, limits: Floats) -> Vibrations:
    masses, size = statics.unit_masses * response.areas, len(response.matrix)
    at_nodes = masses @ np.abs(statics.incidence) / 2 + statics.spec.masses[statics.spec.rows(statics.layout.nodes)]
    apart = statics.differences.reshape(-1, size)
    matrix = np.diag(at_nodes[statics.free_directions[0]])
    matrix -= (apart.T * np.repeat(masses / 6, statics.directions.shape[1])) @ apart
    count = min(len(limits) + _MORE_MODES, size)
    values, shapes = eigh(matrix, response.matrix, subset_by_index=[size - count, size - 1], check_finite=False)
    values, shapes = values[::-1], shapes[:, ::-1]
    first, second = statics.scatter(shapes)[:, statics.layout.ends].transpose(2, 0, 1, 3)
    return Vibrations(
        utilisations=values * (2 * np.pi * limits[np.minimum(np.arange(count), len(limits) - 1)]) ** 2,
        shapes=shapes,
        strains=response.bar_stiffness * (statics.elongation @ shapes).T ** 2,
        inertias=masses / 3 * np.sum(first**2 + first * second + second**2, axis=2) / values[:, None],
    )
