"""Units as engineers write them, and their sizes. Pint does the arithmetic, and is loaded only if a unit needs it."""

import re
import unicodedata
from functools import cache
from typing import Any, NamedTuple

from ..errors import InputError

# Each kind of quantity, with its SI unit.
KINDS = {
    "length": "m", "displacement": "m", "diameter": "m", "area": "m²", "volume": "m³", "inertia": "m⁴", "force": "N",
    "stress": "Pa", "modulus": "Pa", "energy": "J", "mass": "kg", "density": "kg/m³", "acceleration": "m/s²",
}  # fmt: skip

# By their letters in lower case, since "KN" and "Mpa" are common, and to Pint "kn" is a knot.
_SYMBOLS = {
    symbol.lower(): symbol
    for symbol in (
        "m", "mm", "cm", "dm", "km", "um", "in", "ft", "yd", "N", "kN", "MN", "daN", "lbf", "lb", "kip", "kgf", "tf",
        "Pa", "kPa", "MPa", "GPa", "bar", "psi", "ksi", "Msi", "psf", "ksf", "pcf", "kg", "g", "t", "slug",
        "L", "s", "J",
    )
} | {
    word + ending: symbol
    for words, symbol in {
        "metre meter": "m", "millimetre millimeter": "mm", "centimetre centimeter": "cm", "inch inche": "in",
        "foot feet": "ft", "newton": "N", "kilonewton": "kN", "pound lb": "lb", "kip klbf": "kip", "pascal": "Pa",
        "megapascal": "MPa", "gigapascal": "GPa", "kilogram": "kg", "tonne": "t", "litre liter": "L", "sec": "s",
    }.items()
    for word in words.split()
    for ending in ("", "s")
} | {"μm": "um", '"': "in", "'": "ft", "lbm": "lb"}  # fmt: skip
_FOR_PINT = {"in": "inch", "Msi": "Mpsi", "psf": "(lbf/ft**2)", "ksf": "(kip/ft**2)", "pcf": "(lb/ft**3)"}
_FACTOR = re.compile(
    r"""\s*([*·/]|per\s)?\s*(?:(sq|cu|square|cubic)\.?\s*)?([^\W\d_]+|["'])\.?(?:\s*(?:\^|\*\*)?([2-4]))?\s*"""
)
_FEET_AND_INCHES = re.compile(
    r"""(-?)(\d{1,6})\s*(?:['’′]|ft)[\s-]*(\d\d?(?:\.\d+)?)(?:[\s-](\d\d?)/([1-9]\d?))?\s*(?:["”″]|''|in)"""
)


class Unit(NamedTuple):
    symbol: str
    size: float  # in SI


def _factors(text: str) -> list[tuple[str, int]] | None:
    """Symbols and their powers, or None if it is not written as a unit."""
    text, factors, at = unicodedata.normalize("NFKC", text).strip(" ()[]{}").replace("_", " "), [], 0
    while at < len(text) and (match := _FACTOR.match(text, at)):
        operator, word, name, power = match.groups()
        if name in ("mN", "mn", "mPa") or (symbol := _SYMBOLS.get(name.lower())) is None:  # milli, or mega?
            return None
        exponent = int(power or 1) * {"": 1, "s": 2, "c": 3}[(word or "")[:1]]
        factors.append((symbol, -exponent if (operator or "*")[0] in "/p" else exponent))
        at = match.end()
    return factors if at == len(text) and 0 < len(factors) <= 4 else None


def is_unit(text: str) -> bool:
    return len(text) < 40 and _factors(text) is not None


@cache
def _registry() -> Any:
    import pint  # slow to import

    return pint.UnitRegistry()


@cache
def as_kind(text: str, kind: str) -> Unit | None:
    """The unit, if it is one of that kind. A pound is a force wherever a force is wanted."""
    if (factors := _factors(text)) is None:
        return None
    if factors == _factors(KINDS[kind]):
        return Unit(KINDS[kind], 1.0)
    if kind not in ("mass", "density"):
        factors = [("lbf" if symbol == "lb" else symbol, power) for symbol, power in factors]

    def quantity(parts: list[tuple[str, int]] | None) -> Any:
        return _registry().Quantity(
            "*".join(f"{_FOR_PINT.get(symbol, symbol)}**{power}" for symbol, power in parts or [])
        )

    own, si = quantity(factors), quantity(_factors(KINDS[kind]))
    if kind == "density" and own.dimensionality != si.dimensionality:  # a weight for each volume, such as kN/m³
        own = own / _registry().Quantity("standard_gravity")
    if own.dimensionality != si.dimensionality:
        return None
    written = ("·/"[power < 0] + symbol + "  ²³⁴⁵⁶"[min(abs(power), 6)].strip() for symbol, power in factors)
    return Unit("".join(written).removeprefix("·"), float(f"{(own / si).to('').magnitude:.15g}"))


def require_unit(text: str, kind: str, place: str) -> Unit:
    if unit := as_kind(text, kind):
        return unit
    if not is_unit(text):
        raise InputError(f"{place}: {text!r} is not a unit that is known here. {_remedy(text, kind)}")
    hint = (
        " For the weight of a mass, write kgf or tf." if kind == "force" and as_kind(text, "mass") is not None else ""
    )
    raise InputError(f"{place}: {text!r} is not a unit of {kind}. Write one such as {KINDS[kind]}.{hint}")


def _remedy(text: str, kind: str) -> str:
    """Only to remove a sign or a scale would change the answer."""
    if re.search(r"(?i)down|\bup|left|right|positive|negative|[+↓↑]|-ve", text):
        return "Name the unit alone, and sign the numbers along the axes: downwards is negative."
    if re.search(r"(?i)10|000|1e|thousand|million", text):
        return "Multiply the numbers by that scale and name the unit alone, or name one that includes it, such as kN."
    if kind == "force" and text.lower() == "k":
        return "Write kip or kN."
    return f"Write one such as {KINDS[kind]}, or remove it."


def split_quantity(text: str) -> tuple[str, str]:
    """From "210 GPa" to its number and its unit. The unit is empty if there is none."""
    if both := _FEET_AND_INCHES.fullmatch(text.strip()):
        sign, feet, inches, above, below = both.groups()
        return f"{sign}{int(feet) + (float(inches) + int(above or 0) / int(below or 1)) / 12:.17e}", "ft"
    match = re.fullmatch(r"""(.*?\d[.,]?)\s*((?![eE][+-]?\d)[^\W\d_].*|["'(\[].*)""", text.strip())
    return (match[1], match[2]) if match and is_unit(match[2]) else (text, "")
