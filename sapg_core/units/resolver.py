"""Which unit each quantity of a file is in: its own, one that the file declares, or else SI."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, listing, warn
from .spelling import KINDS, Unit, as_kind, is_unit, require_unit
from .system import Units

_PLAIN_WORDS = {"in", "s", "t", "g", "l", "j", "bar", "'", '"', "foot", "sec", "tf", "um", "dan", "pa"}
_IN_A_SYSTEM = {
    "area": "{length}2", "volume": "{length}3", "inertia": "{length}4", "stress": "{force}/{length}2",
    "modulus": "{force}/{length}2", "acceleration": "{length}/s2",
}  # fmt: skip
_MODULI = (5e8, 2e12)  # Pa: from plastics to beyond diamond


class UnitResolver:
    def __init__(self) -> None:
        self.declared: list[str] = []  # units for the whole file, each for the quantities that it fits
        self.by_kind: dict[str, str] = {}  # the same, where the file says for what
        self.remarks: list[tuple[str, str]] = []  # titles and notes with their places, to check against what is read
        self.are_required = False  # whether a quantity that names no unit is refused
        self._named: dict[str, Unit] = {}
        self._read_in: dict[str, dict[str, None]] = {}  # the symbols for each quantity, in order
        self._unnamed: dict[str, str] = {}  # the kind of each quantity
        self._system: dict[str, str] = {}  # its length and force
        self._derived: dict[str, Unit] = {}  # from the system, by the name of each quantity

    def state_system(self, units: list[str]) -> None:
        """From a list such as N, mm, the other units follow: mm² for an area, and N/mm² for a stress."""
        self.declared += units
        for kind in ("length", "force"):
            if len(fitting := {unit.symbol for text in units if (unit := as_kind(text, kind))}) == 1:
                self._system[kind] = fitting.pop()

    def require_likely_modulus(self, moduli: ArrayLike) -> None:
        """Beside kN and m, E is often typed in Pa or GPa all the same. `moduli` are in SI."""
        if (unit := self._derived.get("youngs_modulus")) is None:
            return
        if unlikely := [value for value in np.unique(moduli) if not _MODULI[0] <= value <= _MODULI[1]]:
            value = unlikely[0]
            raise InputError(
                f"youngs_modulus is {value / unit.size:g} with no unit. The stated units make that {unit.symbol}, or "
                f"{value / 1e9:g} GPa, which is unlikely. Write its unit beside it, as in 210 GPa."
            )

    def size(self, kind: str, name: str, place: str, unit: str = "", nearby: list[str] | None = None) -> float:
        """What takes a quantity to SI."""
        found = self.unit(kind, name, place, unit, nearby)
        self._read_in.setdefault(name, {})[found.symbol] = None
        return found.size

    def unit(self, kind: str, name: str, place: str, unit: str = "", nearby: list[str] | None = None) -> Unit:
        """A quantity's own, or one declared near it, or one declared for the file. Its symbol is empty if none is."""
        unit = unit or self.stated(kind, place, nearby) or self._of_the_system(kind, name, place)
        if not unit and kind == "force":
            unit = _fitting(nearby or [], "mass", place)  # to be refused, with the remedy
        if not unit and self.are_required:
            raise InputError(
                f"{place} names no unit, and the setting units requires one. Write it beside the name or the number, "
                f"as in ({self._named[kind].symbol if kind in self._named else KINDS[kind]})."
            )
        if not unit:
            self._unnamed[name] = kind
            return Unit("", 1.0)
        found = require_unit(unit, kind, place)
        self._named.setdefault(kind, found)
        return found

    def units_of(self, name: str) -> str:
        """Those that `size` has found for a quantity, in words."""
        return unit_words(self._read_in.get(name, ()))

    def units(self) -> Units:
        """To show results in. Warns of what was taken as SI, if anything else is not."""
        for kind in ("length", "force", "stress", *self.by_kind):
            if kind not in self._named and (unit := self._for_the_file(kind, "The units")):
                self._named[kind] = require_unit(unit, kind, f"The unit of {kind}")
        if not self._named:
            return Units()
        taken = {kind: KINDS[kind] for kind in self._unnamed.values()}
        units = Units(**taken | {kind: unit.symbol for kind, unit in self._named.items()})
        units.are_required = self.are_required
        units.assumed = tuple(f"{name} in {KINDS[kind]}" for name, kind in self._unnamed.items())
        if self._derived:
            derived = [f"{name} in {unit.symbol}" for name, unit in self._derived.items()]
            warn(f"These name no unit, and follow from {', '.join(self._system.values())}: {listing(derived, 20)}.")
        if units.assumed and any(unit.size != 1 for unit in self._named.values()):
            warn(f"These name no unit, and are taken as SI: {listing(units.assumed, 20)}.")
        return units

    def mention(self, text: str) -> None:
        """A remark on the whole file. "Units: N, mm" states a system, but "All dimensions in mm" does not."""
        if len(units := mentioned_units(text)) > 1 and re.search(r"(?i)\bunits?\b", text):
            self.state_system(units)
        else:
            self.declared += units

    def stated(self, kind: str, place: str, nearby: list[str] | None = None) -> str:
        """The unit that is declared near a quantity or for the file, if any."""
        return _fitting(nearby or [], kind, place) or self._for_the_file(kind, place)

    def _of_the_system(self, kind: str, name: str, place: str) -> str:
        if "length" not in self._system or set(self._system.values()) <= {"m", "N"}:
            return ""
        length, pattern = self._system["length"], _IN_A_SYSTEM.get(kind, "")
        # Those who work in feet give sections in inches, and those in mm or kN may give density and g in SI.
        if (
            kind in ("density", "mass")
            or (kind == "acceleration" and length in ("mm", "cm"))
            or (length in ("ft", "yd") and kind in ("area", "inertia", "stress", "modulus"))
            or ("force" in pattern and "force" not in self._system)
        ):
            raise InputError(
                f"{place} names no unit, and the units {', '.join(self._system.values())} leave it in doubt. "
                "Write its unit beside it, or add that to the units."
            )
        if not pattern:
            return ""
        unit = require_unit(pattern.format_map(self._system), kind, place)
        if unit.size != 1:
            self._derived[name] = unit
        return unit.symbol

    def _for_the_file(self, kind: str, place: str) -> str:
        like = {"modulus": "stress", "displacement": "length", "diameter": "length"}.get(kind, kind)
        return self.by_kind.get(kind) or self.by_kind.get(like) or _fitting(self.declared, kind, place)


def unit_words(symbols: Iterable[str]) -> str:
    return " and ".join(symbol or "no named unit" for symbol in symbols)


def _fitting(units: list[str], kind: str, place: str) -> str:
    fitting = list(dict.fromkeys(unit.symbol for text in units if (unit := as_kind(text, kind))))
    if len(fitting) > 1:
        raise InputError(
            f"{place} could be in {' or '.join(fitting)}. Write its unit beside its name, as in ({fitting[0]})."
        )
    return "".join(fitting)


def listed_units(text: str, place: str) -> list[str]:
    """From a list such as "kN, m" or "SI"."""
    words = [word for word in re.split(r"[,;\s-]+|\band\b", text) if word]
    if [word.upper() for word in words] == ["SI"]:
        return list(dict.fromkeys(KINDS.values()))
    if unknown := [word for word in words if not is_unit(word)]:
        word = unknown[0]
        raise InputError(f"{place}: {word!r} is not a unit that is known here. List them like this: kN, m, MPa.")
    return words


def mentioned_units(text: str) -> list[str]:
    """The units that a remark declares, as "Loads in kN" or "Units: N, mm" do. "Checked for 5 kN" declares none."""
    found, is_list = [], bool(re.search(r"(?i)\bunits?\b", text))
    words = re.findall(r"[(\[]|[^\s,;:=()\[\]]+", text)
    for before, word in zip(["", *words], (word.rstrip(".") for word in words), strict=False):
        announced = before.lower() in ("in", "(", "[")
        plain = word.lower() in _PLAIN_WORDS or (len(word) == 1 and not (is_list and word in "Nm"))
        if is_list and word == "in" and word == words[-1].rstrip("."):
            plain = False
        if (
            is_unit(word)
            and not re.fullmatch(r"[\d.,]+", before)
            and (not plain or (announced and word in ("m", "N", "in", "t", "tf", "daN")))
        ):
            found += [word] if announced or is_list or len(words) <= 3 else []
    return found
