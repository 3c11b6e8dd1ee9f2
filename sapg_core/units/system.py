"""The units in which a problem is shown. Its own numbers are SI, unless it has no units at all."""

import math
from collections.abc import Iterable
from typing import Any

from ..errors import InputError, did_you_mean
from .spelling import KINDS, Unit, as_kind, require_unit

_US_LENGTHS = ("in", "ft", "yd")


class Units:
    """A unit for any of length, area, volume, force, stress, modulus, mass and so on: `Units(length="mm", force="kN")`.

    Those that are not given follow from the others. With none at all, numbers are shown bare.
    """

    def __init__(self, **symbols: str) -> None:
        if unknown := sorted(symbols.keys() - KINDS.keys()):
            kind = unknown[0]
            raise InputError(f"There is no quantity {kind!r} to give a unit for. {did_you_mean(kind, KINDS)}")
        self.named = {kind: require_unit(str(text), kind, f"The unit of {kind}") for kind, text in symbols.items()}
        self.assumed: tuple[str, ...] = ()  # what a file gave without a unit, beside others that had one
        self.are_required = False  # whether its tables refuse a quantity that names no unit

    def __bool__(self) -> bool:
        return bool(self.named)

    def __getitem__(self, kind: str) -> Unit:
        if not self:
            return Unit("", 1.0)
        return self.named.get(kind) or as_kind(self._derived(kind), kind) or Unit(KINDS[kind], 1.0)

    @property
    def symbols(self) -> dict[str, str]:
        """As the constructor takes them."""
        return {kind: unit.symbol for kind, unit in self.named.items()}

    def label(self, name: str, kind: str) -> str:
        return f"{name} ({self[kind].symbol})" if self else name

    def text(self, kind: str, value: float, digits: int = 4) -> str:
        """An SI value, in its unit."""
        return f"{number(value / self[kind].size, digits)} {self[kind].symbol}".rstrip()

    def plain(self, kind: str, value: float) -> str:
        """To seven digits, in a form that a script can read."""
        return f"{value / self[kind].size:.7g} {self[kind].symbol}".rstrip()

    def vector(self, kind: str, parts: Iterable[float], digits: int = 5) -> str:
        """Its commas part the components, so there are none between thousands."""
        shown = (f"{part / self[kind].size + 0.0:.{digits}g}" for part in parts)
        return f"({', '.join(shown)}) {self[kind].symbol}".rstrip()

    def __reduce_ex__(self, protocol: Any) -> Any:
        return "IMPLIED_SI" if self is IMPLIED_SI else super().__reduce_ex__(protocol)  # it is known by its identity

    def __repr__(self) -> str:
        return f"Units({', '.join(f'{kind}={symbol!r}' for kind, symbol in self.symbols.items())})"

    def _derived(self, kind: str) -> str:
        symbols = self.symbols
        length = symbols.get("length", "m")
        is_us, modulus = length in _US_LENGTHS, symbols.get("modulus", "ksi" if length in _US_LENGTHS else "Pa")
        across = "in" if is_us else length
        area = symbols.get("area", f"{across}²")
        derived = {
            "displacement": across,
            "diameter": area.removesuffix("²"),
            "area": area,
            "volume": f"{length}³",
            "inertia": area.replace("²", "⁴"),
            "stress": {"GPa": "MPa", "Msi": "ksi"}.get(modulus, modulus),
            "modulus": symbols.get("stress", modulus),
            "energy": f"{symbols.get('force', 'lbf')}·{length}" if is_us else "J",
            "mass": "lb" if is_us else "kg",
            "density": f"lb/{length}³" if is_us else "kg/m³",
            "acceleration": f"{length}/s²" if is_us else "m/s²",
        }
        return derived.get(kind, KINDS[kind])


UNITLESS = Units()
IMPLIED_SI = Units(length="m")  # that of the examples, whose tables keep their plain headers


def number(value: float, digits: int = 4) -> str:
    """As an engineer writes it: 0.0124, 186, 1,240, and only far from 1 as 2.1e11."""
    if not value or not math.isfinite(value):
        return f"{value + 0.0:g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if not -3 <= int(exponent) <= 6:
        return f"{float(mantissa):.15g}e{int(exponent)}"
    return f"{float(f'{mantissa}e{exponent}'):,.15g}"
