"""Dense elastic analysis of a layout, with its derivatives. The searches make thousands of these."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

from ...arrays import Floats, Indices
from ...errors import NumericalError
from ...truss import Materials
from .layout import Layout
from .specification import Specification

_LEAST_PIVOT = 1e-11  # of the stiffest member: a smaller one is what rounding leaves of a mechanism's 0
_SOFTEST = 4  # motions that are looked at, since the one that stretches least may also swing least
_NO_SWING = 1e-6  # keeps the ratio finite for a motion of the whole, which neither stretches nor swings


class Response(NamedTuple):
    areas: Floats
    bar_stiffness: Floats
    matrix: Floats  # K
    factor: Floats
    loads: Floats  # (free directions, columns), with the self-weight
    displacements: Floats
    forces: Floats  # (members, columns)

    def solve(self, loads: Floats) -> Floats:
        return dpotrs(self.factor, loads, 1)[0]


class Statics:
    """Slopes with respect to the geometry are by member: the derivative for its second end, less its first."""

    def __init__(self, spec: Specification, layout: Layout) -> None:
        self.spec, self.layout, rows = spec, layout, spec.rows(layout.nodes)
        self._freedoms = spec.freedoms.at(rows)
        self._free = np.flatnonzero(~self._freedoms.held)
        self.moduli, self.densities = spec.problem.truss.youngs_modulus[layout.like], spec.densities[layout.like]
        self.incidence = np.zeros((len(layout.ends), len(rows)))
        self.incidence[np.arange(len(layout.ends))[:, None], layout.ends] = -1, 1
        self._loads = self.gather(spec.fields[:, rows]).T
        if spec.gravity is not None:
            self._weights = self.gather(np.abs(self.incidence)[:, :, None] * spec.gravity / 2)  # of a unit of mass
        self.place(layout.points)

    def place(self, points: Floats) -> None:
        offsets = self.incidence @ points
        self.lengths = np.sqrt(np.einsum("jd,jd->j", offsets, offsets))
        self.directions = offsets / self.lengths[:, None]
        self.elongation = self.gather(self.incidence[:, :, None] * self.directions[:, None])
        self.unit_masses = self.densities * self.lengths

    @cached_property
    def materials(self) -> Materials:
        return self.spec.materials.at(self.layout.like)

    @cached_property
    def groups(self) -> Indices:
        """For each member, the first of those that share its section: its group, its images, and theirs."""
        spec, layout, first = self.spec, self.layout, np.arange(len(self.lengths))
        links = [mirror.member_images(layout.points, layout.ends) for mirror in spec.rules.symmetry]
        if spec.groups is not None:
            named = spec.groups[layout.like]
            _, leaders, group = np.unique(np.where(named < 0, -1 - first, named), True, True)
            links.append(leaders[group])
        links = [np.where(link < 0, first, link) for link in links]
        while any(np.any(first != first[link]) for link in links):
            for link in links:
                np.minimum.at(first, link, first.copy())
                first = np.minimum(first, first[link])
        return first

    def shared(self, values: Floats) -> Floats:
        """For each member, the largest in its group."""
        if self.spec.groups is None and not self.spec.rules.symmetry:
            return values
        largest = values.copy()
        np.maximum.at(largest, self.groups, values)
        return largest[self.groups]

    @cached_property
    def free_directions(self) -> tuple[Indices, Floats]:
        """The node of each, and its direction."""
        return self._free // self.directions.shape[1], self.scatter(np.eye(len(self._free))).sum(axis=1)

    @property
    def shortest_members(self) -> Floats:
        """At each node."""
        return self.layout.least_at_nodes(self.lengths)

    def gather(self, fields: Floats) -> Floats:
        """From (fields, nodes, dimension) to (fields, free directions)."""
        return self._freedoms.to_own(fields).reshape(len(fields), self._freedoms.held.size)[:, self._free]

    def scatter(self, columns: Floats) -> Floats:
        """From (free directions, fields) to (fields, nodes, dimension)."""
        fields = np.zeros((columns.shape[1], self._freedoms.held.size))
        fields[:, self._free] = columns.T
        return self._freedoms.to_global(fields.reshape(-1, *self._freedoms.held.shape))

    def respond(self, areas: Floats) -> Response:
        bar_stiffness = self.moduli * areas / self.lengths
        matrix = (self.elongation.T * bar_stiffness) @ self.elongation
        factor, failed = dpotrf(matrix, 1) if len(areas) >= len(matrix) > 0 else (matrix, 1)
        if failed or not factor.diagonal().min() ** 2 > _LEAST_PIVOT * bar_stiffness.max():
            raise NumericalError("The members are a mechanism.")
        loads = self._loads
        if self.spec.gravity is not None:
            loads = loads + np.outer((self.unit_masses * areas) @ self._weights, self.spec.columns.weight)
        displacements = dpotrs(factor, loads, 1)[0]
        forces = bar_stiffness[:, None] * (self.elongation @ displacements)
        return Response(areas, bar_stiffness, matrix, factor, loads, displacements, forces)

    def relative(self, columns: Floats) -> tuple[Floats, Floats]:
        """For each column and member: how far its ends move apart, and their movement across it."""
        moved = self.incidence @ self.scatter(columns)
        along = np.einsum("rjd,jd->rj", moved, self.directions)
        return along, moved - along[:, :, None] * self.directions

    def energy_slopes(self, response: Response, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """Of vᵀK u, for pairs of columns v and u: by log area, (columns, members), and by geometry."""
        v_along, v_across = self.relative(first)
        u_along, u_across = (v_along, v_across) if second is first else self.relative(second)
        energies = response.bar_stiffness * v_along * u_along
        turning = response.bar_stiffness[:, None] * (v_along[:, :, None] * u_across + u_along[:, :, None] * v_across)
        return energies, (turning - energies[:, :, None] * self.directions) / self.lengths[:, None]

    def weight_slopes(self, response: Response, columns: Floats) -> tuple[Floats, Floats]:
        """The same, of the work that the self-weight does through each column."""
        works = np.zeros((columns.shape[1], len(self.lengths)))
        if self.spec.gravity is not None:
            works = (self._weights @ columns).T * (self.unit_masses * response.areas)
        return works, works[:, :, None] * (self.directions / self.lengths[:, None])

    @cached_property
    def differences(self) -> Floats:
        """(members, dimension, free directions): the movement of each member's second end, less its first."""
        return (self.incidence @ self.scatter(np.eye(len(self._free)))).transpose(1, 2, 0)

    def rigidity(self) -> float:
        """How much the softest motions stretch the members, for how much they swing them. A mechanism has 0."""
        squares, motions = np.linalg.eigh(self.elongation.T @ self.elongation)
        swings = np.sum((self.incidence @ self.scatter(motions[:, :_SOFTEST])) ** 2, axis=(1, 2))
        return float(np.sqrt(np.min(np.maximum(squares[:_SOFTEST], 0) / (swings + squares[:_SOFTEST] + _NO_SWING))))
