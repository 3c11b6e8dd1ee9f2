"""What a design must pass."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, did_you_mean, require_positive
from .masses import frequency_limits
from .ranges import RANGES
from .sections import HOT_FINISHED, ROUND, Catalogue, Tube, require_imperfection
from .span import span_divisor

_NAMED: dict[str, Callable[[], Tube | Catalogue | None]] = {
    "round": lambda: ROUND,
    **RANGES,
    "none": lambda: None,
}


class Slenderness(NamedTuple):
    """The largest L / r of members that are ever compressed, and of the rest. None is no limit."""

    compression: float | None = None
    tension: float | None = None


class _NotStated(float):
    """Programs read 0.21 as the default imperfection. This one is told from a 0.21 that someone has chosen."""


@dataclass(frozen=True)
class Checks:
    """Limits that hold under every load of every case, or of every combination.

    tension, compression   The strengths, both positive: one number, or one for each bar.
    displacement           The largest movement of a node along any axis: a length, or a part of the span, as "L/300".
    section                "round", a Tube, a Catalogue, or "none" for no buckling check. Or a built-in catalogue:
                           "chs" and "shs" for round and square tubes, "pipe" for US pipes, or sawn "timber".
    imperfection           One α of EN 1993-1-1 for all members, in place of each section's own column curve.
                           With 0, a strut fails at yield or at Euler's load.
    smallest_area          Of any member.
    safety                 A factor on every strength, buckling included.
    slenderness            The largest L / r: one number, or {"compression": 200, "tension": 300}.
    buckling               False makes the analysis linear, with no buckling check.
    frequency              The least first frequency in Hz, or a list with the least for each mode.

    >>> Checks(355e6, 355e6, section="chs", safety=1.5, slenderness=200).slenderness
    Slenderness(compression=200.0, tension=200.0)
    """

    tension: float | Sequence[float]
    compression: float | Sequence[float]
    displacement: Any = None  # in a Problem, a length or None
    section: str | Tube | Catalogue = "round"
    imperfection: float = _NotStated(HOT_FINISHED)
    smallest_area: float | None = None
    safety: float = 1.0
    slenderness: Any = None  # kept as a Slenderness
    buckling: bool = True
    frequency: float | Sequence[float] | None = None

    def __post_init__(self) -> None:
        for name in ("tension", "compression"):
            object.__setattr__(self, name, _strength(f"The check {name}", getattr(self, name)))
        if isinstance(self.displacement, str):
            span_divisor(self.displacement)
        elif self.displacement is not None:
            require_positive("The check displacement", self.displacement)
        if self.smallest_area is not None:
            require_positive("The check smallest_area", self.smallest_area)
        require_imperfection("imperfection", self.imperfection)
        if isinstance(self.section, str) and self.section.strip().lower() in _NAMED:
            object.__setattr__(self, "section", self.section.strip().lower())
        if not isinstance(self.section, Tube | Catalogue) and str(self.section) not in _NAMED:
            raise InputError(
                f"section is {self.section!r}. {did_you_mean(str(self.section), _NAMED)} "
                "Or give a tube's D/t, or a catalogue."
            )
        if require_positive("safety", self.safety) < 1:
            raise InputError(f"safety is {self.safety:g}. Strengths are divided by it, so give 1 or more, such as 1.5.")
        if not isinstance(self.buckling, bool | np.bool_):
            raise InputError(f"buckling is {self.buckling!r}. Give true or false.")
        object.__setattr__(self, "slenderness", _slenderness(self.slenderness))
        object.__setattr__(self, "frequency", frequency_limits(self.frequency))
        if self.slenderness and not self.shape:
            raise InputError("slenderness needs sections, but the section is none. Choose a section, or remove it.")

    @property
    def shape(self) -> Tube | Catalogue | None:
        """What `section` stands for."""
        return _NAMED[self.section]() if isinstance(self.section, str) else self.section

    @property
    def frequencies(self) -> tuple[float, ...]:
        """The least for each mode that has a limit."""
        return () if self.frequency is None else tuple(np.atleast_1d(self.frequency).tolist())

    @property
    def catalogue(self) -> Catalogue | None:
        return self.shape if isinstance(self.shape, Catalogue) else None

    @property
    def is_linear(self) -> bool:
        """Whether buckling and the deformed shape are left out."""
        return not self.buckling or self.section == "none"

    @property
    def common_curve(self) -> float | None:
        """The imperfection, if one is stated."""
        return None if isinstance(self.imperfection, _NotStated) else self.imperfection


def _strength(name: str, value: Any) -> float | tuple[float, ...]:
    if isinstance(value, list | tuple) or np.ndim(value) == 1:
        return tuple(require_positive(f"{name} of bar {bar}", each) for bar, each in enumerate(value))
    require_positive(name, value)
    return value


def _slenderness(value: Any) -> Slenderness | None:
    if value is None:
        return None
    if isinstance(value, Slenderness):
        value = value._asdict()
    if not isinstance(value, Mapping):
        value = dict.fromkeys(Slenderness._fields, require_positive("slenderness", value))
    if unknown := [key for key in value if key not in Slenderness._fields]:
        raise InputError(f"slenderness has {unknown[0]!r}. {did_you_mean(str(unknown[0]), Slenderness._fields)}")
    limits = {
        key: require_positive(f"The slenderness in {key}", each) for key, each in value.items() if each is not None
    }
    if not limits:
        raise InputError('slenderness has no limit. Write it like {"compression": 200, "tension": 300}.')
    return Slenderness(**limits)
