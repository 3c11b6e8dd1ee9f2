"""What engineers may ask for that a linear truss on rigid supports cannot do. Each is refused by name."""

import re

from ..errors import InputError

_OUT_OF_SCOPE = {
    r"(tension|compression) ?only|only (tension|compression)|no (compression|tension)|cables?|guys?|slack": (
        "Tension-only bars, such as cables, and compression-only bars are",
        "Every bar here takes both. Remove the request, and check max_compression (or max_tension) of those bars.",
    ),
    r"springs?|elastic supports?|stiffness|k ?[xyz]": (
        "Springs are",
        "Supports are rigid. In place of a spring, add a bar to a pinned node, with E A / length as its stiffness.",
    ),
    r"settle(ment)?s?|(prescribed|imposed|support) (displacements?|movements?)|[du] ?[xyz]": (
        "Settlement and other prescribed displacements are",
        "Supports do not move. Remove the request, and allow for it separately.",
    ),
}


def refuse_out_of_scope(place: str, name: str, *, whole: bool = False) -> None:
    """Raise if a key, a header or a value asks for such a thing. With `whole`, it must say nothing else."""
    words = " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))
    for pattern, (what, remedy) in _OUT_OF_SCOPE.items():
        if (re.fullmatch if whole else re.search)(rf"\b({pattern})\b", words):
            raise InputError(f"{place} has {name!r}. {what} out of scope. {remedy}")
