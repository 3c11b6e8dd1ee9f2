"""Areas that pass the checks, by quick rules: each member follows its own force, and then the soft parts grow."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.lapack import dpotrf

from ..analysis import strut_capacity, trial_forces
from ..arrays import Floats, Indices
from ..errors import NumericalError
from ..truss import Checks
from .brief import Brief, Layout
from .statics import Response, Statics

_MARGIN = 1 + 1e-6  # so that the analysis which has the last word agrees
_WHOLE_MARGIN = 1.005  # textbooks' geometric stiffness matrices differ by about a strain
_PRICE = 0.012  # of the mass: what one more member must save, in a truss of few
_RESIZES, _REPAIRS = 3, 30


class Sized(NamedTuple):
    mass: float  # infinite if the layout could not be made to pass
    layout: Layout

    @property
    def cost(self) -> float:
        """What the search lowers. Without a price for joints, it would brace every brace."""
        return self.mass * member_price(self.layout)


def member_price(layout: Layout) -> float:
    return math.exp(_PRICE * len(layout.areas) / (1 + len(layout.areas) / 400))


class Softness(NamedTuple):
    """A displacement or a mode of buckling. Its utilisation is Σ parts, each inversely as its member's area."""

    utilisation: float
    parts: Floats


class Modes(NamedTuple):
    utilisations: Floats
    shapes: Floats  # columns, with φᵀK φ = 1
    forces: Floats  # rows: those under which each buckles


class Sizer:
    """A catalogue is stood in for by sections of any size, as efficient as its own."""

    def __init__(self, brief: Brief, checks: Checks, smallest: float) -> None:
        self.brief, self.checks, self.smallest = brief, checks, smallest
        self.efficiency = checks.shape.efficiency if checks.shape else 0.0

    def sized(self, layout: Layout, *, resizes: int = _RESIZES, to_beat: float = math.inf, whole: bool = True) -> Sized:
        """With no resizes, areas only grow. It gives up early on a layout that cannot beat a mass.

        Without `whole` it leaves out buckling as a whole, so its mass is only an estimate.
        """
        try:
            statics, areas = Statics(self.brief, layout), np.maximum(layout.areas, self.smallest)
            for _ in range(resizes):
                areas, before = self.required(statics, *self.envelope(statics.respond(areas).forces)), areas
                if np.abs(areas / before - 1).max() < 1e-3:
                    break
            return self._grown(statics, areas, to_beat, whole)
        except NumericalError:
            return Sized(math.inf, layout)

    def ranges(self, columns: Floats) -> tuple[Floats, Floats]:
        """The middle and the reach of each row's quantity, for each case."""
        return columns[..., self.brief.is_steady], np.sqrt(columns**2 @ self.brief.axes_of_case)

    def envelope(self, forces: Floats) -> tuple[Floats, Floats]:
        middle, reach = self.ranges(forces * _MARGIN)
        return np.maximum((reach + middle).max(axis=-1), 0), np.maximum((reach - middle).max(axis=-1), 0)

    def capacity(self, statics: Statics, areas: Floats, inertias: Floats | None = None) -> Floats:
        """In compression."""
        squash = self.checks.compression * areas
        if not self.efficiency:
            return squash
        inertias = self.efficiency * areas**2 if inertias is None else inertias
        return strut_capacity(
            squash, np.pi**2 * statics.moduli * inertias / statics.lengths**2, self.checks.imperfection
        )

    def at_yield_or_euler(self, lengths: Floats, moduli: Floats, tension: Floats, compression: Floats) -> Floats:
        """The areas of members with no imperfection."""
        areas = np.maximum(
            np.maximum(tension / self.checks.tension, compression / self.checks.compression), self.smallest
        )
        if not self.efficiency:
            return areas
        return np.maximum(areas, lengths * np.sqrt(compression / (np.pi**2 * self.efficiency * moduli)))

    def required(self, statics: Statics, tension: Floats, compression: Floats) -> Floats:
        """The least areas that carry these forces."""
        least = areas = self.at_yield_or_euler(statics.lengths, statics.moduli, tension, compression)
        for _ in range(3 if self.efficiency and self.checks.imperfection else 0):
            capacity = self.capacity(statics, areas)
            power = np.log(self.capacity(statics, areas * 1.001) / capacity) / math.log(1.001)
            areas = np.maximum(areas * (compression / capacity) ** (1 / power), least)
        return areas

    def movements(self, statics: Statics, response: Response) -> Floats:
        """(nodes × axes, columns), over the limit."""
        moved = statics.scatter(response.displacements)
        return moved.reshape(len(moved), -1).T * (_MARGIN / (self.checks.displacement or math.inf))

    def mixes(self, columns: Floats, cases: Indices, signs: Floats) -> Floats:
        """For each row of a quantity, the load of its case that makes it most positive or negative, as columns."""
        axes = columns * self.brief.axes_of_case.T[cases]
        mixes = signs[:, None] * axes / np.maximum(np.linalg.norm(axes, axis=1, keepdims=True), 1e-300)
        mixes[np.arange(len(cases)), np.flatnonzero(self.brief.is_steady)[cases]] = 1
        return mixes.T

    def buckling_modes(self, statics: Statics, response: Response, above: float, within: float = 1.0) -> Modes:
        """Those of the whole truss with a utilisation above a floor, and about within a factor of the worst."""
        found: list[tuple[float, Floats, Floats]] = []
        if self.efficiency:
            across = statics.differences - statics.directions[:, :, None] * statics.elongation[:, None]
            rows = across.reshape(-1, across.shape[2])

            def softening(forces: Floats) -> Floats:
                return (rows.T * np.repeat(-_WHOLE_MARGIN * forces / statics.lengths, across.shape[1])) @ rows

            def exceeds(matrix: Floats) -> bool:
                return bool(dpotrf(above * response.matrix - matrix, 1, 0, 1)[1])

            for case in self.brief.cases:
                trials = trial_forces(response.forces[:, case])
                if len(trials) > 1 and not exceeds(softening(trials.min(axis=0))):
                    continue
                for forces in trials[np.argsort(np.minimum(trials, 0) @ (1 / statics.lengths))]:
                    if exceeds(matrix := softening(forces)):
                        values, shapes = eigh(
                            matrix, response.matrix, subset_by_value=(above, np.inf), check_finite=False
                        )
                        found += [(value, shape, forces) for value, shape in zip(values, shapes.T, strict=True)]
                        above = max(above, within * values.max(initial=0))
        found = sorted((mode for mode in found if mode[0] >= above), key=lambda mode: -mode[0])[:30]
        size, count = len(response.matrix), len(response.areas)
        return Modes(
            np.array([mode[0] for mode in found]),
            np.reshape([mode[1] for mode in found], (-1, size)).T,
            np.reshape([mode[2] for mode in found], (-1, count)),
        )

    def softnesses(self, statics: Statics, response: Response) -> list[Softness]:
        """The checks of the whole truss that fail."""
        return self._too_soft(statics, response) + self._buckling(statics, response)

    def _buckling(self, statics: Statics, response: Response) -> list[Softness]:
        modes = self.buckling_modes(statics, response, above=1.0, within=0.7)
        energies = response.bar_stiffness * (statics.elongation @ modes.shapes).T ** 2
        return [Softness(value, value * parts) for value, parts in zip(modes.utilisations[:6], energies, strict=False)]

    def _too_soft(self, statics: Statics, response: Response) -> list[Softness]:
        """The displacement that fails worst, if any does."""
        if not self.checks.displacement:
            return []
        middle, reach = self.ranges(movements := self.movements(statics, response))
        row, case = np.unravel_index(np.argmax(np.abs(middle) + reach), middle.shape)
        if (value := float(abs(middle[row, case]) + reach[row, case])) <= 1:
            return []
        sign = np.copysign([1.0], middle[row, case])
        forces = response.forces @ self.mixes(movements[[row]], np.array([case]), sign)[:, 0]
        unit = statics.gather(np.eye(1, len(movements), int(row)).reshape(1, *statics.layout.points.shape))[0]
        parts = forces * (statics.elongation @ response.solve(unit))
        return [Softness(value, parts * (value / parts.sum()))]

    def _grown(self, statics: Statics, areas: Floats, to_beat: float, whole: bool) -> Sized:
        first = areas
        for attempt in range(_REPAIRS):
            if not areas @ statics.unit_masses < to_beat or areas.max() > 1e6 * first.max():
                break
            response = statics.respond(areas)
            needed = self.required(statics, *self.envelope(response.forces))
            excess = float(np.max(needed / areas))
            if excess > 1.02 and attempt < 3:
                areas = np.maximum(areas, needed)
                continue
            failing = self.softnesses(statics, response) if whole else self._too_soft(statics, response)
            excess = max([excess, *(softness.utilisation for softness in failing)])
            if excess > 1.002 and attempt < 10:
                areas = np.max([areas, needed, *(stiffened(areas, statics, softness) for softness in failing)], axis=0)
            elif excess > 1 and self.brief.gravity is not None:
                areas = areas * excess ** (1 + attempt / 4) * _MARGIN  # the weight grows too
            else:
                areas = areas * max(excess, 1)  # the forces stay as they are
                return Sized(float(areas @ statics.unit_masses), statics.layout._replace(areas=areas))
        return Sized(math.inf, statics.layout._replace(areas=first))


def stiffened(areas: Floats, statics: Statics, softness: Softness) -> Floats:
    """The lightest growth that would bring the utilisation to 1 if the forces stayed as they are."""
    parts = np.maximum(softness.parts, 0)
    worth = np.sqrt(parts / (areas * statics.unit_masses))  # each grows to c · worth times its area, if that is more
    order = np.argsort(-worth)[: np.count_nonzero(worth)]
    grown = np.cumsum(parts[order])
    room = 1 - 1e-4 - (softness.utilisation - grown)
    levels = np.cumsum(parts[order] / worth[order])[room > 0] / room[room > 0]
    return areas * np.maximum(levels.min() * worth, 1)
