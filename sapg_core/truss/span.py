"""The span, for a deflection limit such as L/300."""

import re

import numpy as np

from ..errors import InputError
from .structure import Truss

_NOTABLE = 0.25  # of the longest span: a shorter one is an eave, or the gap in a double bearing
_SHARE = re.compile(r"\s*(?:l|span)\s*/\s*(\d+(?:\.\d+)?)\s*", re.IGNORECASE)


class PartOfSpan(float):
    """A length that remembers how it was stated."""

    span: float
    divisor: float


def is_part_of_span(text: object) -> bool:
    return isinstance(text, str) and bool(_SHARE.fullmatch(text))


def span_divisor(text: str) -> float:
    if not (match := _SHARE.fullmatch(text)) or not float(match[1]) > 1:
        raise InputError(f"The check displacement is {text!r}. Give a length, or a part of the span such as L/300.")
    return float(match[1])


def part_of_span(text: str, truss: Truss) -> PartOfSpan:
    span, divisor = span_of(truss), span_divisor(text)
    limit = PartOfSpan(span / divisor)
    limit.span, limit.divisor = span, divisor
    return limit


def span_of(truss: Truss) -> float:
    """From support to support, or to a free end, along the axis where that is farthest. Of several, the shortest."""
    stations = np.vstack([truss.nodes[list(truss.supports)], truss.nodes.min(axis=0), truss.nodes.max(axis=0)])
    gaps = np.diff(np.sort(stations, axis=0), axis=0)
    gaps = gaps[:, gaps.max(axis=0).argmax()]
    return float(gaps[gaps >= _NOTABLE * gaps.max()].min())
