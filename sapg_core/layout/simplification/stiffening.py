"""The stiffest areas and node positions for a layout's members, by a local search."""

import numpy as np
from scipy.optimize import Bounds, minimize

from ...arrays import Floats
from ...optimize import smooth_max_eigenvalue_root
from ...solvers import Mechanics, balanced
from ..model import Layout, Response, Specification, Statics
from ..rules import move_limits, taken_back

THINNEST = 0.005  # of the largest area: a brace is a real member
_SMOOTHING = 0.01  # of the compliance
_REACH = 0.45  # of a node's shortest member: under a half, so that two nodes never meet
_SHARPNESS = 2.5  # how fast a load's weight in an estimate falls as its compliance is further from the worst
_MOST_IN_FLOOR = 0.9  # of the volume, for the thinnest areas. The rest must be left to share out.
_LEAST_SHARE = 1e-4  # at 0 a share would have no slope, and could never return
_NO_WEIGHT = 1e-9  # in the smoothing: a load with less is left out of the slopes
_SETTLED = 1e-6  # the relative gain of a step at which the descent ends


class Stiffener:
    def __init__(self, spec: Specification) -> None:
        self._spec, problem = spec, spec.problem
        self._mechanics = mechanics = Mechanics(problem)
        # From the specification's columns to the solvers', which leave out those that are zero.
        listed = spec.columns.is_stated
        self._columns = np.eye(len(listed))[:, listed][:, mechanics.acting] * mechanics.scales

    def improved(self, layout: Layout, steps: int, *, move: bool = True) -> tuple[float, Layout]:
        """The compliance and the layout after so many quasi-Newton steps. Raises NumericalError for a mechanism."""
        reach = _REACH * layout.least_at_nodes(layout.lengths) * move
        better = self._descend(layout, reach, steps)
        if move:
            better, returned = taken_back(self._spec, better, layout)
            if returned.any():
                better = taken_back(self._spec, self._descend(better, reach * ~returned / 2, steps), better)[0]
                better = self._descend(better, 0 * reach, 3)  # to the volume limit again
        flexibility = self._flexibility(Statics(self._spec, better).respond(better.areas))
        return float(np.linalg.eigvalsh(balanced(self._mechanics, flexibility))[-1]), better

    def estimate(self, layout: Layout) -> tuple[float, Layout]:
        """A quick estimate: the nodes stay, and each area follows its member's force for a few rounds."""
        mechanics, statics, areas = self._mechanics, Statics(self._spec, layout), layout.areas
        volume = min(areas @ statics.lengths, mechanics.feasible.volume_limit) if mechanics.weight else None
        best = (np.inf, layout)
        for _ in range(3):
            areas = areas * (volume or mechanics.feasible.volume_limit) / (areas @ statics.lengths)
            response = statics.respond(areas)
            values, vectors = np.linalg.eigh(balanced(mechanics, self._flexibility(response)))
            value, root = float(values[-1]), vectors * np.exp(_SHARPNESS * (values / values[-1] - 1))
            best = min(best, (value, layout._replace(areas=areas)), key=lambda entry: entry[0])
            squares = np.sum((response.forces @ (self._columns @ root)) ** 2, axis=1) / statics.moduli
            wanted = np.sqrt(squares) * (areas @ statics.lengths) / (np.sqrt(squares) @ statics.lengths)
            areas = np.maximum((areas + 2 * wanted) / 3, THINNEST * areas.max())
        return best

    def _flexibility(self, response: Response) -> Floats:
        return self._columns.T @ (response.loads.T @ response.displacements) @ self._columns * self._mechanics.same_case

    def _descend(self, layout: Layout, reach: Floats, steps: int) -> Layout:
        """The unknowns are the roots of the volume shares, the nodes' moves, and the S-lemma's shifts.

        Each is scaled so that the logarithm of the compliance curves about equally along it.
        """
        mechanics, statics = self._mechanics, Statics(self._spec, layout)
        box, count, limit = move_limits(self._spec, layout, reach), len(layout.areas), mechanics.feasible.volume_limit
        volumes = layout.areas * statics.lengths
        volumes *= 1 if mechanics.weight and volumes.sum() < limit else limit / volumes.sum()
        floor = max(THINNEST * np.max(volumes / statics.lengths), mechanics.problem.min_area) * statics.lengths
        floor *= min(1, _MOST_IN_FLOOR * limit / floor.sum())
        spare = limit - floor.sum()
        unused = [max(limit - volumes.sum(), _LEAST_SHARE * limit)] if mechanics.weight else []
        roots = np.sqrt(np.r_[np.maximum(volumes - floor, floor / 10), unused] / spare)
        roots_scale = np.sqrt(volumes.sum() / limit)
        curvatures = np.abs(statics.incidence).T @ (volumes / volumes.sum() / statics.lengths**2)
        moves_scale = np.repeat(curvatures[box.movable] ** -0.5, box.low.shape[1])

        flexibility = self._flexibility(statics.respond((floor + spare * roots[:count] ** 2) / statics.lengths))
        shifted = balanced(mechanics, flexibility)
        value = np.linalg.eigvalsh(shifted)[-1]
        shifts = (flexibility - shifted).diagonal()[[block.start for block in mechanics.offset]]
        scales = np.r_[np.full(len(roots), roots_scale), moves_scale, np.full(len(shifts), value / 2)]
        parts = np.cumsum([len(roots), len(moves_scale)])

        def unpack(unknowns: Floats) -> tuple[Layout, Floats, Floats]:
            roots, moves, shifts = np.split(unknowns * scales, parts)
            statics.place(points := box.moved(layout.points, moves))
            areas = (floor + spare * roots[:count] ** 2 / (roots @ roots)) / statics.lengths
            return layout._replace(points=points, areas=areas), roots, shifts

        def objective(unknowns: Floats) -> tuple[float, Floats]:
            trial, roots, shifts = unpack(unknowns)
            response = statics.respond(trial.areas)
            matrix = self._flexibility(response) - np.diag(mechanics.signs @ shifts)
            smoothed, root = smooth_max_eigenvalue_root(matrix, _SMOOTHING * value)
            root = root[:, np.sum(root**2, axis=0) > _NO_WEIGHT]
            modes = response.displacements @ (self._columns @ root)
            by_area, by_geometry = (-slopes.sum(axis=0) for slopes in statics.energy_slopes(response, modes, modes))
            # At a fixed volume, a longer member is a thinner one, and weighs the same.
            by_geometry -= (by_area / statics.lengths)[:, None] * statics.directions
            if mechanics.weight:
                by_area += 2 * statics.weight_slopes(response, modes @ (mechanics.carries @ root)[:, None])[0][0]
            by_share = np.r_[spare * by_area / (trial.areas * statics.lengths), np.zeros(len(unused))]
            by_root = 2 * roots * (by_share - by_share @ roots**2 / (roots @ roots)) / (roots @ roots)
            slopes = np.r_[by_root, box.slopes(statics, by_geometry), -np.sum(root**2, axis=1) @ mechanics.signs]
            return np.log(smoothed), slopes * scales / smoothed

        free = np.full(len(shifts), np.inf)
        low, high = np.r_[np.zeros(len(roots)), box.low.ravel(), -free], np.r_[roots + np.inf, box.high.ravel(), free]
        low[: len(roots)] = _LEAST_SHARE * roots_scale
        start = np.r_[roots, np.zeros(len(moves_scale)), shifts] / scales
        options = {"maxiter": steps, "maxfun": 2 * steps + 2, "ftol": _SETTLED}
        bounds = Bounds(low / scales, high / scales)
        return unpack(minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x)[0]
