"""The registered methods as the page shows them."""

from collections.abc import Sequence

from sapg_core.running import METHODS, profile_of, title_of

# For those that name no colour. They are legible on light and on dark, and unlike those of our own methods.
_COLOURS = ("#D55E00", "#B05FB8", "#E8707A", "#3F7F5F", "#4FA3E0")


def live_methods() -> list[str]:
    """Those that can be watched."""
    return [name for name, kind in METHODS.items() if profile_of(kind).is_live]


def in_order(names: Sequence[str]) -> list[str]:
    return [name for name in METHODS if name in names]


def title(name: str) -> str:
    titles = [title_of(kind) for kind in METHODS.values()]
    own = title_of(METHODS[name])
    return own if titles.count(own) == 1 else name


def colour(name: str) -> str:
    """A subclass has a colour of its own, or its curve could not be told from its parent's."""
    plain = [other for other, kind in METHODS.items() if "colour" not in vars(kind)]
    return _COLOURS[plain.index(name) % len(_COLOURS)] if name in plain else str(METHODS[name].colour)


def dash(name: str) -> Sequence[int]:
    return vars(METHODS[name]).get("dash", ())
