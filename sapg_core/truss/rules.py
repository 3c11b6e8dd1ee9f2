"""What a fabricator wants of a design, beside its passing the checks."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import as_floats
from ..errors import InputError, require_count, require_positive

_WIDEST_LEAST_ANGLE = 60  # degrees: no triangle has three wider corners


@dataclass(frozen=True)
class Rules:
    """A rule that is stated must hold. One that is left out has a default, which gives way if nothing passes with it.

    symmetry        True for every mirror that the problem has. A pin and a roller count as images. Default: True.
    crossings       False forbids members that cross with no joint. Default: False.
    least_angle     Between members at a joint, in degrees. Default: 25, or the outline's sharpest corner.
    most_sections   How many different sections there may be. Default: 5, if they come from a catalogue.
    keep            Lines that must be members from end to end, such as a deck. Each is a pair of points.

    >>> Rules(least_angle=30, keep=[((0, 0), (24, 0))]).keep
    (((0.0, 0.0), (24.0, 0.0)),)
    """

    symmetry: bool | None = None
    crossings: bool | None = None
    least_angle: float | None = None
    most_sections: int | None = None
    keep: Sequence[ArrayLike] = ()

    def __post_init__(self) -> None:
        for name in ("symmetry", "crossings"):
            if not isinstance(getattr(self, name), bool | np.bool_ | None):
                raise InputError(f"The rule {name} is {getattr(self, name)!r}. Give true or false.")
        if self.least_angle is not None:
            angle = require_positive("The rule least_angle", self.least_angle, or_zero=True)
            if angle > _WIDEST_LEAST_ANGLE:
                raise InputError(f"The rule least_angle is {angle:g}. Give degrees from 0 to {_WIDEST_LEAST_ANGLE}.")
        if self.most_sections is not None:
            count = require_count("The rule most_sections", self.most_sections, least=1)
            object.__setattr__(self, "most_sections", count)
        object.__setattr__(self, "keep", _lines(self.keep))

    @property
    def stated(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None and value != ()}


StatedRules = Rules | Literal["none"] | None  # None has every default, and "none" has no rule at all


def fitting_rules(rules: Any, dimension: int) -> StatedRules:
    if rules is None:
        return None
    if isinstance(rules, str) and rules == "none":
        return "none"
    if not isinstance(rules, Rules):
        raise InputError(f'rules is {rules!r}. Give Rules(symmetry=…, least_angle=…), or "none".')
    for number, line in enumerate(np.array(rules.keep), start=1):
        if line.shape[1] != dimension:
            raise InputError(f"Kept line {number} is {line.tolist()}. Give {dimension} coordinates for each end.")
    return rules if rules.stated else None


def _lines(lines: Any) -> tuple[tuple[tuple[float, ...], ...], ...]:
    ends = as_floats("The rule keep", lines)
    if ends.size == 0:
        return ()
    if ends.ndim != 3 or ends.shape[1] != 2 or not np.isfinite(ends).all():
        raise InputError("The rule keep is not a list of lines. Write it like [[[0, 0], [24, 0]]].")
    for number, (start, end) in enumerate(ends, start=1):
        if np.array_equal(start, end):
            raise InputError(f"Kept line {number} starts and ends at {start.tolist()}. Give two different points.")
    return tuple(tuple(map(tuple, line)) for line in ends.tolist())
