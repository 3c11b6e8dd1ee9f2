"""Numbers as people write them: 1234.5, 1234,5, 1.234,5, 1,234.5 and 1 234,5."""

import itertools
import re
from collections.abc import Iterable

from ...units import split_quantity


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping} '’][0-9]{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TYPOGRAPHY = str.maketrans("−–\u00a0\u202f\u2009", "--   ")


def readings(text: str) -> dict[str, float]:
    """The value of the text under each decimal mark with which it is a number."""
    text = text.translate(_TYPOGRAPHY)
    return {
        mark: float(re.sub(rf"[^0-9eE+\-{mark}]", "", text).replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some text proves to be decimal: 0,07 does, and 1,070 does not."""
    marked = list(dict.fromkeys(text for text in texts if "." in text or "," in text))
    telling = (text for mark in ".," for text in itertools.islice((t for t in marked if mark in t), 1000))
    found = (readings(split_quantity(text)[0]) for text in telling)
    return {next(iter(values)) for values in found if len(values) == 1}


def is_number(cell: str | float) -> bool:
    """With a unit or without."""
    return not isinstance(cell, str) or bool(readings(split_quantity(cell)[0]))
