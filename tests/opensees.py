"""A design as OpenSees sees it: a peer that shares no code with the product, and few of its assumptions.

It follows corotational bars to equilibrium. Out of its plane, a truss is a frame of beams that start slightly bowed.
The members' resistances are worked out here too, from the dimensions that the cut list names.
"""

import ctypes
import importlib
import importlib.util
import itertools
import os
import re
from pathlib import Path

import numpy as np
from scipy.linalg import null_space

from sapg_core.truss import hold_parts

CROOKEDNESS = 1 / 500


def _import_opensees():
    """The Linux wheel brings its own BLAS and Fortran libraries, but its LAPACK finds them only if they are loaded."""
    if wheel := importlib.util.find_spec("openseespylinux"):
        for name in ("libquadmath", "libgfortran", "libblas"):
            for library in Path(wheel.origin).parent.glob(f"lib/{name}.so*"):
                ctypes.CDLL(str(library))
    return importlib.import_module("openseespy.opensees")


ops = _import_opensees()
ops.logFile(os.devnull, "-noEcho")


class Peer:
    def __init__(self, problem, section_names=None):
        """Without names, a tube's dimensions follow from its area."""
        self.problem, self.truss, self.checks, self.areas = problem, problem.truss, problem.checks, problem.areas
        self.dimension = self.truss.dimension
        self.lengths = np.linalg.norm(np.diff(self.truss.nodes[self.truss.bars], axis=1)[:, 0], axis=1)
        self.held = {node: self._held_directions(hold) for node, hold in self.truss.supports.items()}
        if self.checks.section == "none":
            return
        if section_names := section_names or problem.sections:
            outer, wall = np.array([re.findall(r"[\d.]+", name) for name in section_names], float).T / 1e3
        else:
            ratio = 2 if self.checks.section == "round" else self.checks.section.ratio
            outer = np.sqrt(4 * self.areas / (np.pi * (1 - (1 - 2 / ratio) ** 2)))
            wall = outer / ratio
        assert np.allclose(np.pi * wall * (outer - wall), self.areas, atol=0)
        self.inertias = np.pi * (outer**4 - (outer - 2 * wall) ** 4) / 64
        own = np.where(outer > 2.001 * wall, 0.21, 0.49)
        self.alpha = own if self.checks.common_curve is None else self.checks.common_curve

    def load(self, case, mix):
        load = np.zeros(self.truss.nodes.shape)
        if self.problem.gravity is not None:
            halves = np.outer(self.problem.density * self.areas * self.lengths / 2, self.problem.gravity)
            np.add.at(load, self.truss.bars, halves[:, None])
        for share, forces in zip([1, *mix], [case.steady, *case.axes], strict=True):
            for node, force in forces.items():
                load[node] += share * np.array(force)
        return load

    def sampled_loads(self, rng, count):
        """On the boundary of every case."""
        for case in self.problem.load_cases:
            mixes = {0: np.zeros((1, 0)), 1: np.array([[1.0], [-1.0]])}.get(len(case.axes))
            for mix in rng.normal(size=(count, len(case.axes))) if mixes is None else mixes:
                yield self.load(case, mix / (np.linalg.norm(mix) or 1))

    def offsets(self, directions):
        """Each node as far out of place as it may be, along the free part of its direction."""
        reach, directions = np.full(len(directions), np.inf), np.array(directions, dtype=float)
        np.minimum.at(reach, self.truss.bars, CROOKEDNESS * self.lengths[:, None])
        for node, held in self.held.items():
            free = null_space(held)
            directions[node] = free @ free.T @ directions[node]
        sizes = np.linalg.norm(directions, axis=1, keepdims=True)
        return np.where(sizes > 1e-12 * sizes.max(), directions / np.maximum(sizes, 1e-300), 0) * reach[:, None]

    def worst_offsets(self, load, bar, sign):
        return self.offsets(sign * self.offset_slopes(load)[..., bar])

    def offset_slopes(self, load):
        """(nodes, dimension, bars): in proportion to those of the forces, by finite differences."""
        step, straight = 1e-5 * self.lengths.min(), np.zeros(load.shape)
        forces, slopes = self.deformed(load, straight, steps=2)[0], np.zeros((*load.shape, len(self.areas)))
        for place in np.ndindex(load.shape):
            moved = straight.copy()
            moved[place] = step
            slopes[place] = self.deformed(load, moved, steps=2)[0] - forces
        return slopes

    def deformed(self, load, offsets, steps=8):
        """The forces and the displacements, or None if it gives way. The solver refuses an indefinite tangent."""
        points, dimension = self.truss.nodes + offsets, self.dimension
        ops.wipe()
        ops.model("basic", "-ndm", dimension, "-ndf", dimension)
        for node, point in enumerate(points.tolist()):
            ops.node(node + 1, *point)
        for bar, (ends, modulus) in enumerate(zip(self.truss.bars.tolist(), self.truss.youngs_modulus, strict=True)):
            ops.uniaxialMaterial("Elastic", bar + 1, float(modulus))
            ops.element("corotTruss", bar + 1, ends[0] + 1, ends[1] + 1, float(self.areas[bar]), bar + 1)
        for node, held in self.held.items():
            if len(lettered := held[np.count_nonzero(held, axis=1) == 1]):
                ops.fix(node + 1, *map(int, lettered.any(axis=0)))
        self._sloping_rollers(points, tag=len(points) + len(self.areas), freedoms=dimension)
        if not _analyse(load.tolist(), steps, 1e-11 * self.lengths.max()):
            return None
        forces = [ops.basicForce(bar + 1)[0] for bar in range(len(self.areas))]
        return np.array(forces), np.array([ops.nodeDisp(node + 1) for node in range(len(points))])

    def utilisations(self, forces):
        """Of each member, under loads that carry the factor of safety."""
        squash = np.array(self.checks.compression) * self.areas
        relative = np.sqrt(squash * self.lengths**2 / (np.pi**2 * self.truss.youngs_modulus * self.inertias))
        phi = (1 + self.alpha * (relative - 0.2) + relative**2) / 2
        chi = np.minimum(1, 1 / (phi + np.sqrt(np.abs(phi**2 - relative**2))))
        return np.maximum(forces / (np.array(self.checks.tension) * self.areas), -forces / (chi * squash))

    def out_of_plane(self, load, rng=None, parts=6):
        """A plane truss as a frame in 3D. None if it buckles; else the largest N / A + M / W, over the strength.

        With `rng`, members start bowed by L / 1000 and loose nodes out of place. Only bending out of the plane counts,
        and only in struts: a crooked tie bends as it is pulled straight, which weakens nothing.
        """
        points, bow = np.pad(self.truss.nodes, ((0, 0), (0, 1))), np.zeros(len(self.areas))
        if rng is not None:
            bow = rng.choice([-1e-3, 1e-3], len(bow))
            loose = np.setdiff1d(range(len(points)), [*self.held, *self.problem.braced])
            points[loose, 2] = self.offsets(np.ones(load.shape) * [1, 0])[loose, 0] * rng.choice([-1, 1], len(loose))
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        ops.geomTransf("Corotational", 1, 0.0, 0.0, 1.0)
        count, pieces = len(self.truss.nodes), []
        for node, point in enumerate(points.tolist()):
            ops.node(node + 1, *point)
            held = self.held.get(node, np.zeros((0, 2)))
            held = held[np.count_nonzero(held, axis=1) == 1]
            is_support = node in self.held
            flags = [*held.any(axis=0), is_support or node in self.problem.braced, is_support, False, False]
            if any(flags):
                ops.fix(node + 1, *map(int, flags))
        for bar, (first, last) in enumerate(self.truss.bars.tolist()):
            chain = [first + 1, *range(count + 1, count + parts), last + 1]
            for step, tag in enumerate(chain[1:-1], start=1):
                point = points[first] + step / parts * (points[last] - points[first])
                point[2] += bow[bar] * self.lengths[bar] * np.sin(np.pi * step / parts)
                ops.node(tag, *point.tolist())
            count += parts - 1
            modulus, inertia = float(self.truss.youngs_modulus[bar]), float(self.inertias[bar])
            properties = (float(self.areas[bar]), modulus, modulus / 2.6, 2 * inertia, inertia, inertia)
            for ends in itertools.pairwise(chain):
                pieces.append(bar)
                ops.element("elasticBeamColumn", len(pieces), *ends, *properties, 1)
        self._sloping_rollers(points, tag=count + len(pieces), freedoms=6)
        if not _analyse(np.pad(load, ((0, 0), (0, 4))).tolist(), 4, 1e-8 * self.lengths.max()):
            return None
        basic = np.array([ops.basicForce(piece + 1) for piece in range(len(pieces))])
        is_pushed, basic = basic[:, 0] < 0, np.abs(basic)
        areas, inertias = self.areas[pieces], self.inertias[pieces]
        outer_radius = np.sqrt(2 * inertias / areas + areas / (2 * np.pi))
        stresses = basic[:, 0] / areas + is_pushed * basic[:, 3:5].max(axis=1) * outer_radius / inertias
        return float(np.max(stresses / np.broadcast_to(self.checks.compression, len(self.areas))[pieces]))

    def _held_directions(self, hold):
        axes = np.eye(self.dimension)
        parts = (axes[["xyz".index(a) for a in part]] if isinstance(part, str) else [part] for part in hold_parts(hold))
        return np.vstack(list(parts))

    def _sloping_rollers(self, points, tag, freedoms):
        """Each is a stiff link along its normal."""
        stiffness = 1e5 * np.max(self.truss.youngs_modulus * self.areas / self.lengths)
        for node, held in self.held.items():
            for normal in held[np.count_nonzero(held, axis=1) > 1]:
                tag += 1
                away = np.pad(normal / np.linalg.norm(normal), (0, points.shape[1] - len(normal)))
                ops.node(tag, *(points[node] - away).tolist())
                ops.fix(tag, *[1] * freedoms)
                ops.uniaxialMaterial("Elastic", tag, float(stiffness))
                ops.element("Truss", tag, tag, node + 1, 1.0, tag)


def _analyse(loads, steps, tolerance):
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node, load in enumerate(loads):
        ops.load(node + 1, *load)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandSPD")
    ops.test("NormDispIncr", tolerance, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1 / steps)
    ops.analysis("Static")
    step = 1 / steps
    while (left := 1 - ops.getTime()) > 1e-9 and step > 1e-3:  # a failed step is taken back
        ops.integrator("LoadControl", min(step, left))
        if ops.analyze(1):
            step /= 4
    return left <= 1e-9
