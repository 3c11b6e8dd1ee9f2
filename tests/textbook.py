"""A dense analysis by the textbook, with none of the product's mechanics: the independent truth of many tests."""

import numpy as np
from scipy.linalg import eigh, null_space
from scipy.optimize import minimize

from sapg_core.truss import hold_parts


class Textbook:
    def __init__(self, problem, areas):
        self.problem, self.areas, truss = problem, np.asarray(areas), problem.truss
        self.shape = shape = truss.nodes.shape
        rows, self.lengths, self.weight = [], [], np.zeros(shape)
        for bar, (i, j) in enumerate(truss.bars):
            offset, b = truss.nodes[j] - truss.nodes[i], np.zeros(shape)
            self.lengths.append(length := np.linalg.norm(offset))
            b[i], b[j] = -offset / length, offset / length
            rows.append(b.ravel())
            if problem.gravity is not None:
                self.weight[[i, j]] += problem.density[bar] * areas[bar] * length * problem.gravity / 2
        held = []
        for node, hold in truss.supports.items():
            for part in hold_parts(hold):
                for direction in np.eye(shape[1])[["xyz".index(a) for a in part]] if isinstance(part, str) else [part]:
                    held.append(np.outer(np.eye(shape[0])[node], direction).ravel())
        self.free, self.lengths = null_space(np.array(held)), np.array(self.lengths)
        self.elongation = np.array(rows) @ self.free
        self.bar_stiffness = truss.youngs_modulus * self.areas / self.lengths
        self.stiffness = self.elongation.T * self.bar_stiffness @ self.elongation

    def load(self, case, mix):
        load = self.weight.copy()
        for share, forces in zip([1, *mix], [case.steady, *case.axes], strict=True):
            for node, force in forces.items():
                load[node] += share * np.array(force)
        return load

    def respond(self, load):
        """Compliance, displacements and bar forces."""
        moved = np.linalg.solve(self.stiffness, free := self.free.T @ load.ravel())
        return free @ moved, (self.free @ moved).reshape(self.shape), self.bar_stiffness * (self.elongation @ moved)

    def is_stable(self):
        return np.linalg.svd(self.elongation, compute_uv=False)[-1] > 1e-5 and len(self.areas) >= len(self.stiffness)

    def buckling_factor(self, forces):
        """The least λ > 0 at which K + λ K_G is singular."""
        geometric, unit = np.zeros((self.free.shape[0],) * 2), np.eye(self.shape[1])
        for (i, j), force, length in zip(self.problem.truss.bars, forces, self.lengths, strict=True):
            along, ends = np.diff(self.problem.truss.nodes[[i, j]], axis=0)[0] / length, np.zeros(self.shape[0])
            ends[[i, j]] = 1, -1
            geometric += force / length * np.kron(np.outer(ends, ends), unit - np.outer(along, along))
        softest = eigh(-self.free.T @ geometric @ self.free, self.stiffness, eigvals_only=True)[-1]
        return 1 / softest if softest > 0 else np.inf

    def utilisations(self, load, inertias):
        """Of each of the problem's checks, under one load."""
        checks, (_, moved, forces) = self.problem.checks, self.respond(load)
        found = {
            "tension": max(forces / self.areas / checks.tension),
            "compression": max(-forces / self.areas / checks.compression),
            "displacement": np.abs(moved).max() / (checks.displacement or np.inf),
            "smallest area": (checks.smallest_area or 0) / self.areas.min(),
        }
        if inertias is not None:
            euler = np.pi**2 * self.problem.truss.youngs_modulus * inertias / self.lengths**2
            slenderness = np.sqrt(self.areas * checks.compression / euler)
            own = np.where(inertias > 0.08 * self.areas**2, 0.21, 0.49)  # a solid round has I = A² / 4π
            phi = (
                1 + (own if checks.common_curve is None else checks.common_curve) * (slenderness - 0.2) + slenderness**2
            ) / 2
            chi = np.minimum(1, 1 / (phi + np.sqrt(np.abs(phi**2 - slenderness**2))))
            found["buckling"] = max(-forces / (chi * self.areas * checks.compression))
            found["buckling as a whole"] = 1 / self.buckling_factor(forces)
        return found

    def sampled_loads(self, rng, count):
        """On the boundary of every case."""
        for case in self.problem.load_cases:
            for mix in rng.normal(size=(count if case.axes else 1, len(case.axes))):
                yield self.load(case, mix / (np.linalg.norm(mix) or 1))

    def worst_compliance(self):
        """By local searches from both ends of every axis."""

        def worst(case):
            def compliance(mix):
                return self.respond(self.load(case, mix / np.linalg.norm(mix)))[0]

            if not case.axes:
                return self.respond(self.load(case, []))[0]
            starts = [side * axis + 0.1 for axis in np.eye(len(case.axes)) for side in (1, -1)]
            return max(compliance(minimize(lambda mix: -np.log(compliance(mix)), start).x) for start in starts)

        return max(map(worst, self.problem.load_cases))
