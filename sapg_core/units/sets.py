"""The usual sets of units, which the page and the templates offer."""

from ..errors import InputError
from .system import Units

UNIT_SETS = {
    "m, kN": {"length": "m", "force": "kN"},
    "mm, kN": {"length": "mm", "force": "kN", "volume": "cm³"},
    "mm, N": {"length": "mm", "force": "N", "volume": "cm³"},
    "ft, kip": {"length": "ft", "force": "kip"},
    "in, lbf": {"length": "in", "force": "lbf"},
}
_METRIC = {"displacement": "mm", "area": "mm²", "stress": "MPa", "modulus": "GPa"}


def unit_set(name: str) -> Units:
    """By its length and its force, in any order and with or without the space."""
    typed = {part.strip() for part in name.split(",")}
    for symbols in UNIT_SETS.values():
        if typed == {symbols["length"], symbols["force"]}:
            return Units(**(_METRIC if symbols["length"] in ("m", "mm") else {}) | symbols)
    raise InputError(f"There is no set of units {name!r}. Choose one of {' | '.join(UNIT_SETS)}.")
