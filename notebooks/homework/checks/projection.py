"""The check of the projection."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from sapg_core.optimize import VolumeSet

from .marking import Answer, Feedback, WrongAnswer, as_array, contrast, marked, only_fitting, same, shown

_SIX_DIGITS = 5e-6


class _Design(NamedTuple):
    x: Any
    lengths: Any
    volume: float
    floor: float

    def __str__(self) -> str:
        return f"x = {shown(self.x)}, lengths = {shown(self.lengths)}, volume = {self.volume}, floor = {self.floor}"

    def nearest(self) -> Any:
        return VolumeSet(self.lengths, self.volume, self.floor).project(self.x)

    def at(self, price: Any) -> Any:
        return np.maximum(self.x - price * self.lengths, self.floor)

    def filled(self, direction: Any) -> Any:
        """Moved along a direction, either way, until it uses exactly the volume."""

        def excess(distance: float) -> float:
            return self.lengths @ self._replace(lengths=direction).at(distance) - self.volume

        return self._replace(lengths=direction).at(brentq(excess, -1e3, 1e3, xtol=1e-14))

    def scaled(self, areas: Any) -> Any:
        return areas * self.volume / max(self.lengths @ areas, self.volume)

    def price_without_floor(self) -> float:
        return max(self.lengths @ self.x - self.volume, 0) / (self.lengths @ self.lengths)

    def is_under_floor(self, areas: Any) -> bool:
        """Judged against the floor itself, which may be far below the sixth digit of the largest area."""
        return bool(np.any(areas < self.floor * (1 - _SIX_DIGITS)))

    def fits(self) -> bool:
        return self.lengths @ self.at(0) <= self.volume


def _four_bars(*areas: float) -> _Design:
    return _Design(np.array(areas, dtype=float), np.array([1.0, 2.0, 0.5, 1.5]), 4.0, 0.1)


_NEAR = [
    _four_bars(0.5, 0.6, 0.4, 0.7),
    _four_bars(1.5, 1.2, 1.0, 1.4),
    _four_bars(0.5, -1.0, 0.5, 0.05),
    _four_bars(3.0, 0.2, 4.0, -1.0),
    _four_bars(3.0, -2.0, 4.0, 0.3),  # the volume fits, but only until the floor is applied
    _four_bars(1.0, 0.5, 1.002, 1.0),  # barely too much
    _Design(np.array([6.0, 0.9, 2.2, 3.5, 0.4, 1.4]), np.array([0.3, 1.1, 2.4, 0.7, 1.0, 0.9]), 3.0, 0.25),
]
_FAR = [
    _Design(np.array([0.05, -0.01, 0.002, 0.03, 0.04]), np.array([1.0, 1.4, 2.2, 1.0, 2.8]), 0.1, 1e-8),
    _Design(np.array([0.05, 0.025005]), np.array([1.0, 2.0]), 0.1, 1e-8),  # too much by a part in 10,000
    _Design(  # the bars reach the floor one after another, so a few passes of an active set do not find them all
        np.array([25.7, 21.1, 17.0, 16.2, 9.3, 1.3, 1.3, 0.2]),
        np.array([0.3, 0.6, 0.8, 1.3, 1.7, 2.1, 2.2, 2.9]),
        1.5,
        0.1,
    ),
    _four_bars(-3, -1, -2, -5),
    _four_bars(1e3, -2e3, 5e2, 1e3),
    _four_bars(0, 0, 2e8, 0),  # as far as the method overshoots on the paper's truss
]
_PROJECTION_MISTAKES: dict[str, Callable[[_Design], Any]] = {
    "it applied the floor, and ignored the volume": lambda d: d.at(0),
    "it kept to the volume, and ignored the floor": lambda d: d.x - d.price_without_floor() * d.lengths,
    "the floor were 0": lambda d: d._replace(floor=0.0).nearest(),
    "it found the price without the floor, and applied the floor afterwards": lambda d: d.at(d.price_without_floor()),
    "it scaled the areas down, which is not the shortest way to the set": lambda d: d.scaled(d.at(0)),
    "the volume had to be used up, where it is only a limit": lambda d: d.filled(d.lengths),
    "every bar lost the same area, whatever its length": lambda d: d.at(0) if d.fits() else d.filled(d.lengths**0),
    "the volume were the sum of the areas, without the lengths": lambda d: d._replace(lengths=d.lengths**0).nearest(),
}


def check_project(project: Answer) -> Feedback:
    return marked(_examine, project)


def _examine(project: Answer) -> str:
    def result(design: _Design) -> Any:
        try:
            return as_array(project(*design), design.x.shape, "return an array with one area for each bar.")
        except WrongAnswer as wrong:
            raise WrongAnswer(f"for {design}, {wrong}") from None

    def fits(mistake: Callable[[_Design], Any]) -> bool:
        return all(same(result(design), mistake(design), _SIX_DIGITS) for design in _NEAR)

    for design in _NEAR + _FAR:
        found, right = result(design), design.nearest()
        tolerance = max(_SIX_DIGITS, 1e-11 * design.x.max() / right.max())  # a huge x costs digits
        if not same(found, right, tolerance) or design.is_under_floor(found):
            seen = contrast(f"for {design}, the result", found, right)
            raise WrongAnswer(" ".join([seen, *_symptoms(design, found)]), only_fitting(_PROJECTION_MISTAKES, fits))
    return "it gives the nearest feasible design."


def _symptoms(design: _Design, found: Any) -> Iterator[str]:
    """What is plainly so of a wrong result, whatever its cause."""
    used, limit = design.lengths @ found, design.volume
    if design.is_under_floor(found):
        yield "An area is under the floor."
    if design.fits() and np.all(design.x >= design.floor):
        yield "That x is feasible already."
    elif used > limit * (1 + _SIX_DIGITS):
        yield f"It uses a volume of {used:.7g}, which is over the limit."
    elif used < limit * (1 - _SIX_DIGITS) and not design.fits():
        yield f"It uses a volume of {used:.7g}, so it takes off more than it must."
