"""What engineers may ask for that a linear truss on rigid supports cannot do. Each is refused by name."""

import re

from ..errors import InputError

# The words that ask for it anywhere, and those that do so only at a support.
_OUT_OF_SCOPE = {
    (r"(tension|compression) ?only|only (tension|compression)|no (compression|tension)|cables?", r"lift ?off"): (
        "Tension-only bars, such as cables, and compression-only bars are",
        "Every bar here takes both. Remove the request, and check max_compression (or max_tension) of those bars.",
    ),
    (r"springs?|elastic supports?", r"elastic|stiffness|k ?[xyz]?"): (
        "Springs are",
        "Supports are rigid. In place of a spring, add a bar to a pinned node, with E A / length as its stiffness.",
    ),
    (r"settle(ment)?s?|(prescribed|imposed|support) (displacements?|movements?)", r"displacements?|[du] ?[xyz]"): (
        "Settlement and other prescribed displacements are",
        "Supports do not move. Remove the request, and allow for it separately.",
    ),
}


def refuse_out_of_scope(place: str, name: str, *, whole: bool = False, at_support: bool = False) -> None:
    """Raise if a key, a header or a value asks for such a thing. With `whole`, it must say nothing else."""
    words = " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))
    for (anywhere, of_supports), (what, remedy) in _OUT_OF_SCOPE.items():
        pattern = f"{anywhere}|{of_supports}" if at_support else anywhere
        if (re.fullmatch if whole else re.search)(rf"\b({pattern})\b", words):
            raise InputError(f"{place} has {name!r}. {what} out of scope. {remedy}")
