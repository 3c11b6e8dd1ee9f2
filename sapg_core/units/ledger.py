"""Keeping account of the units that a file names, and of the quantities that name none."""

import re

from ..errors import InputError, listing, warn
from .spelling import KINDS, Unit, as_kind, is_unit, require_unit
from .system import Units

_PLAIN_WORDS = {"in", "s", "t", "g", "l", "j", "bar", "'", '"', "foot", "sec", "tf", "um", "dan", "pa"}


class Ledger:
    def __init__(self) -> None:
        self.declared: list[str] = []  # units for the whole file, each for the quantities that it fits
        self.by_kind: dict[str, str] = {}  # the same, where the file says for what
        self.remarks: list[tuple[str, str]] = []  # titles and notes with their places, to check against what is read
        self._named: dict[str, Unit] = {}
        self._unnamed: dict[str, str] = {}  # the kind of each quantity

    def size(self, kind: str, name: str, place: str, unit: str = "", nearby: list[str] | None = None) -> float:
        """What takes a quantity to SI: by its own unit, or one declared near it, or one declared for the file."""
        unit = unit or self.stated(kind, place, nearby)
        if not unit:
            self._unnamed[name] = kind
            return 1.0
        found = require_unit(unit, kind, place)
        self._named.setdefault(kind, found)
        return found.size

    def units(self) -> Units:
        """To show results in. Warns of what was taken as SI, if anything else is not."""
        for kind in ("length", "force", "stress", *self.by_kind):
            if kind not in self._named and (unit := self._for_the_file(kind, "The units")):
                self._named[kind] = require_unit(unit, kind, f"The unit of {kind}")
        if not self._named:
            return Units()
        taken = {kind: KINDS[kind] for kind in self._unnamed.values()}
        units = Units(**taken | {kind: unit.symbol for kind, unit in self._named.items()})
        units.assumed = tuple(f"{name} in {KINDS[kind]}" for name, kind in self._unnamed.items())
        if units.assumed and any(unit.size != 1 for unit in self._named.values()):
            warn(f"These name no unit, and are taken as SI: {listing(units.assumed, 20)}.")
        return units

    def stated(self, kind: str, place: str, nearby: list[str] | None = None) -> str:
        """The unit that is declared near a quantity or for the file, if any."""
        return _fitting(nearby or [], kind, place) or self._for_the_file(kind, place)

    def _for_the_file(self, kind: str, place: str) -> str:
        like = {"modulus": "stress", "displacement": "length", "diameter": "length"}.get(kind, kind)
        return self.by_kind.get(kind) or self.by_kind.get(like) or _fitting(self.declared, kind, place)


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
    for word in (word for word in words if not is_unit(word)):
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
            and (not plain or (announced and word in ("m", "N", "in")))
        ):
            found += [word] if announced or is_list or len(words) <= 3 else []
    return found
