"""What a design must pass."""

from collections.abc import Callable
from dataclasses import dataclass

from ..errors import InputError, did_you_mean, require_positive
from .sections import ROUND, Catalogue, Tube, common_tubes

_NAMED: dict[str, Callable[[], Tube | Catalogue | None]] = {
    "round": lambda: ROUND,
    "chs": common_tubes,
    "none": lambda: None,
}


@dataclass(frozen=True)
class Checks:
    """Limits that hold under every load of every case. Any factor of safety is yours to put in them.

    tension, compression   The largest stresses, both positive.
    displacement           The largest movement of a node along any axis.
    section                "round", a Tube, a Catalogue, "chs" for common tubes, or "none" for no buckling check.
    imperfection           α of the column curve in EN 1993-1-1. With 0, a strut fails at yield or at Euler's load.
    """

    tension: float
    compression: float
    displacement: float | None = None
    section: str | Tube | Catalogue = "round"
    imperfection: float = 0.21
    smallest_area: float | None = None

    def __post_init__(self) -> None:
        for name in ("tension", "compression"):
            require_positive(f"The check {name}", getattr(self, name))
        for name in ("displacement", "smallest_area"):
            if getattr(self, name) is not None:
                require_positive(f"The check {name}", getattr(self, name))
        if require_positive("imperfection", self.imperfection, or_zero=True) > 1:
            raise InputError(
                f"imperfection is {self.imperfection:g}. Give α from 0 to 1: 0.21 suits hot-finished tubes."
            )
        if not isinstance(self.section, Tube | Catalogue) and str(self.section) not in _NAMED:
            raise InputError(
                f"section is {self.section!r}. {did_you_mean(str(self.section), _NAMED)} "
                "Or give a tube's D/t, or a catalogue."
            )

    @property
    def shape(self) -> Tube | Catalogue | None:
        """What `section` stands for."""
        return _NAMED[self.section]() if isinstance(self.section, str) else self.section
