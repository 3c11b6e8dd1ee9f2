"""A design's response to one load case or combination: to any load in it, and the exact extremes over all of them."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats
from ..linalg import Solve, farthest, worst_mix
from ..truss import Problem

_EQUALLY_BAD = 1e-12  # of the compliance: a load and its reverse that differ by less differ by rounding
_LEVEL = 1e-6  # of a force: with a smaller upright part, it points neither up nor down


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A design under one load. The arrays over nodes have the shape (nodes, dimension)."""

    name: str  # of the load case, or of the combination
    compliance: float
    load: Floats = field(repr=False)  # with the design's own weight
    displacements: Floats = field(repr=False)
    forces: Floats = field(repr=False)  # one for each bar, tension positive
    reactions: Floats = field(repr=False)  # of the supports on the truss; zero in free directions


class CaseResponse:
    """To one of the problem's loadings. `fields` are its steady load with the self-weight, and then its axes."""

    def __init__(self, problem: Problem, number: int, fields: Floats, areas: Floats, solve: Solve) -> None:
        self.number, self.loading, truss = number, problem.loadings[number], problem.truss
        self._problem, self._case, self._fields = problem, self.loading.case, fields
        self._bar_stiffness = truss.youngs_modulus * areas / truss.lengths
        self.loads = truss.stiffness.gather(self._fields)
        self.displacements = solve(self.loads)
        self.flexibility = self.loads.T @ self.displacements

    def under(self, mix: Floats) -> Equilibrium:
        truss, shares = self._problem.truss, np.r_[1, mix]
        load, moved = np.tensordot(shares, self._fields, 1), self.displacements @ shares
        forces = self._bar_stiffness * truss.stiffness.stretch(moved)
        return Equilibrium(
            name=self._case.name,
            compliance=float(shares @ self.flexibility @ shares),
            load=load,
            displacements=truss.stiffness.scatter(moved[:, None])[0],
            forces=forces,
            reactions=self._reactions(forces, load),
        )

    def worst(self) -> Equilibrium:
        """Of two opposite mixes that are equally bad: for an ellipse the one that points down, else the one typed."""
        if not len(self._case.forces):
            return self.under(np.zeros(0))
        value, mix, _ = worst_mix(self.flexibility)
        if abs(self.flexibility[0, 1:] @ mix) > _EQUALLY_BAD * value:
            return self.under(mix)
        force = np.tensordot(mix, self._case.forces, 1).sum(axis=0)
        gravity = self._problem.gravity
        down = force @ gravity if gravity is not None else -force[-1]
        at_one_node = len(mix) > 1 and np.count_nonzero(self._case.forces.any(axis=(0, 2))) == 1
        points_down = at_one_node and abs(down) > _LEVEL * np.linalg.norm(force)
        return self.under(mix * np.sign(down if points_down else mix[np.abs(mix).argmax()]))

    def reactions(self) -> Floats:
        """(columns, nodes, dimension)"""
        stretch = self._problem.truss.stiffness.stretch
        columns = zip(self.displacements.T, self._fields, strict=True)
        return np.array([self._reactions(self._bar_stiffness * stretch(moved), load) for moved, load in columns])

    def _reactions(self, forces: Floats, load: Floats) -> Floats:
        truss = self._problem.truss
        resisted, touching = np.zeros(load.shape), np.any(truss.restraints.freedoms.held[truss.bars], axis=2)
        for end, sign in ((0, -1), (1, 1)):
            bars = np.flatnonzero(touching[:, end])
            np.add.at(resisted, truss.bars[bars, end], sign * forces[bars, None] * truss.directions[bars])
        return truss.restraints.freedoms.held_part(resisted - load)

    def forces(self) -> Floats:
        """(bars, columns)"""
        return self._bar_stiffness[:, None] * self._problem.truss.stiffness.stretch(self.displacements)

    def force_extremes(self) -> Floats:
        """(2, bars): the greatest tension and the greatest compression. One that never occurs is negative."""
        stiffness = self._problem.truss.stiffness
        middle = stiffness.stretch(self.displacements[:, 0])
        reach = np.sqrt(stiffness.squared_stretch(self.displacements[:, 1:]))
        return self._bar_stiffness * np.array([reach + middle, reach - middle])

    def movement_extremes(self) -> Floats:
        """(nodes, dimension): how far each node can move along each axis."""
        movements = self.node_movements()
        return np.abs(movements[..., 0]) + np.linalg.norm(movements[..., 1:], axis=-1)

    def node_movements(self) -> Floats:
        """(nodes, dimension, columns)"""
        return self._problem.truss.stiffness.scatter(self.displacements).transpose(1, 2, 0)

    def node_loads(self) -> Floats:
        """For each node, the size of the forces that the case itself lists."""
        sizes = np.zeros(len(self._fields[0]))
        sizes[self._case.nodes] = np.linalg.norm(self._case.forces, axis=(0, 2))
        return sizes + np.linalg.norm(self._case.steady_on(self._problem.truss), axis=1)


def greatest_lengths(vectors: Floats) -> Floats:
    """For each (dimension, columns) matrix [v, M], the greatest ‖v + M e‖ over ‖e‖ ≤ 1."""
    steady, axes = vectors[..., 0], vectors[..., 1:]
    squares, directions = np.linalg.eigh(axes @ axes.swapaxes(-1, -2))
    radii, steady = np.sqrt(np.maximum(squares, 0)), np.einsum("...ij,...i->...j", directions, steady)
    return np.linalg.norm(steady + radii * farthest(radii**2, radii * steady)[0], axis=-1)
