"""Titles and notes that state a sign, a scale, a factor or a value, and so are more than remarks."""

import math
import re
from collections.abc import Callable, Iterable, Iterator

from ...errors import InputError, warn
from ...units import as_kind, is_unit
from .numbers import readings
from .vocabulary import SETTINGS, STATEMENTS, key_of, lookup

SIGN_REMEDY = "Forces are positive along the axes, so a downward one is negative."

_NAMES = lookup({name: column for name, column in SETTINGS.items() if column.kind})
_NUMBER = r"\d+(?:[.,]\d+)*(?:[eE][+-]?\d+)?"
_LONGEST = 500  # characters of a remark
_AS_STATED = 1e-6  # of a value: what converting its unit may change


def says(what: str, text: str) -> bool:
    return bool(re.search(STATEMENTS[what], text[:_LONGEST], re.IGNORECASE))


def refuse_other_signs(place: str, text: str, *, heads_loads: bool = False) -> None:
    """Over a table of loads, "downwards" alone leaves open what a sign means."""
    clauses = re.split(r"[,;/]|\.\s|\band\b", text[:_LONGEST])
    signed = [clause for clause in clauses if says("positive", clause) or says("negative", clause)]
    opposed = any(
        (says("positive", clause) and says("against", clause) and not says("along", clause))
        or (says("negative", clause) and says("along", clause) and not says("against", clause))
        or re.search(rf"(?i)({STATEMENTS['positive']})\W*({STATEMENTS['down']})\W.*({STATEMENTS['negative']})", clause)
        for clause in signed
    )
    if opposed or (heads_loads and not signed and says("down", text) and not text.startswith("#")):
        raise InputError(
            f"{place}: {text!r} gives a direction that is not read. {SIGN_REMEDY} "
            "Give the numbers those signs, and then remove these words."
        )


def refuse_unread_values(remarks: Iterable[tuple[str, str]], read: Callable[[str], Iterable[float]]) -> None:
    """`read` gives the values that the tables have for a setting. A remark may repeat one."""
    for place, text in remarks:
        if text.startswith("#"):
            continue
        if says("scale", text) or (says("factor", text) and not says("included", text)):
            raise InputError(
                f"{place}: {text!r} gives a factor that is not applied. Multiply the numbers by it, or name a unit "
                "such as kN, and then remove it. If they include it already, start the text with #."
            )
        if says("unknown unit", text):
            raise InputError(f"{place}: {text!r} names a unit that could mean several things. Write tf, kN or kip.")
        if says("amount", text) and not says("included", text):
            warn(f"{place}: {text[:_LONGEST]!r} is a note, and is NOT APPLIED. If it should be, put it in the tables.")
        for name, meanings in _stated_values(text[:_LONGEST]):
            if not any(math.isclose(own, value, rel_tol=_AS_STATED) for own in set(read(name)) for value in meanings):
                raise InputError(
                    f"{place}: {text!r} gives a value for {name} that the tables do not have. "
                    "Move it to the settings. If it is a remark, start it with #."
                )


def _stated_values(text: str) -> Iterator[tuple[str, list[float]]]:
    """Each setting, with what its number may mean: in SI, or bare as in a file without units."""
    for match in re.finditer(rf"(?<![\w.,])({_NUMBER})\s*([^\s,;()]*)", text):
        before, unit = text[: match.start()].rstrip(), match[2].rstrip(".")
        words = re.sub(r"(?:[=:]|\bis)$", "", before).split()
        name = next(filter(None, (_NAMES.get(key_of(" ".join(words[-count:]))) for count in (3, 2, 1))), None)
        if name is None or words[-1:] == ["a"]:  # as in "a 20 m2 roof"
            continue
        found, values = as_kind(unit, SETTINGS[name].kind or ""), list(readings(match[1]).values())
        if found or (before.endswith("=") and not is_unit(unit)):
            yield name, values + [value * found.size for value in values if found]
