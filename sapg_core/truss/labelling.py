"""What a problem says of its bars and nodes by name: their sections, their groups, and where they are braced."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import NOISE, Floats, as_floats
from ..errors import InputError, did_you_mean, listing, warn
from .checks import Checks
from .geometry import SAME, require_node
from .structure import Truss

Names = tuple[str | None, ...]  # one for each bar

_ROUNDED = 0.02  # how far a typed area may be from its section's own


def member_name(bar: int) -> str:
    return f"M{bar + 1}"


def names_by_bar(what: str, names: Any, truss: Truss) -> Names | None:
    """None if no bar has one."""
    if names is None:
        return None
    if isinstance(names, str | dict) or not np.iterable(names) or len(names := list(names)) != len(truss.bars):
        raise InputError(f"{what} does not fit the truss. Give a list with a name for each of {len(truss.bars)} bars.")
    texts = tuple(None if name is None else str(name).strip() or None for name in names)
    return texts if any(texts) else None


def group_names(names: Any, truss: Truss) -> Names | None:
    groups, spellings = names_by_bar("groups", names, truss), dict[str, str]()
    for name in dict.fromkeys(filter(None, groups or ())):
        if (first := spellings.setdefault("".join(name.casefold().split()), name)) != name:
            warn(f"{first!r} and {name!r} are two groups. If they are one, spell them alike.")
    return groups


def with_listed_areas(names: Names, areas: ArrayLike | None, checks: Checks | None) -> tuple[Names | None, Floats]:
    """The sections as the catalogue spells them, and their areas. An area of NaN is one that was left out.

    A name that the catalogue lacks is kept if its area is given, and the verdict then fails that member.
    """
    given = as_floats("areas", np.nan if areas is None else areas)
    if given.shape not in ((), (len(names),)):
        raise InputError(f"areas has {given.size} values. Give one, or one for each of {len(names)} bars.")
    catalogue = checks.catalogue if checks else None
    spelt, found, unlisted = list(names), np.full(len(names), given), []
    for bar, name in enumerate(names):
        if found[bar] == 0:
            spelt[bar] = None
        elif name and catalogue and (place := catalogue.place_of(name)) >= 0:
            section = catalogue.ranked[place]
            if abs(found[bar] / section.area - 1) > _ROUNDED:
                raise InputError(
                    f"Member {member_name(bar)} has the section {section.name!r}, whose area is {section.area:.6g}, "
                    f"but its own area is {found[bar]:.6g}. Correct one of them, or leave the area out.",
                    bars=[bar],
                )
            spelt[bar], found[bar] = section.name, section.area
        elif np.isnan(found[bar]):
            fault = f"has the section {name!r}, {_not_listed(name, checks)}" if name else "has no section and no area."
            raise InputError(
                f"Member {member_name(bar)} {fault} Or give its area, which is 0 for a bar that is absent.", bars=[bar]
            )
        elif name:
            unlisted.append(name)
    if unlisted and checks and not checks.is_linear:
        warn(f"No member passes with the section {unlisted[0]!r}, {_not_listed(unlisted[0], checks)}")
    return tuple(spelt) if any(spelt) else None, found


def _not_listed(name: str, checks: Checks | None) -> str:
    if checks and checks.catalogue:
        return f"which is not in the catalogue. {did_you_mean(name, (each.name for each in checks.catalogue.listed))}"
    return "but the checks have no catalogue. List it in one, or set their section to chs."


def still_named(names: Sequence[str | None] | None, before: Floats | None, after: Any) -> Names | None:
    """A bar keeps its section only as long as it keeps its area."""
    if names is None or before is None or after is None or np.shape(after) not in ((), before.shape):
        return None
    same = np.isclose(as_floats("areas", after), before, rtol=NOISE, atol=0)
    return tuple(name if is_same else None for name, is_same in zip(names, same, strict=True))


def still_listed(names: Names | None, before: Checks | None, after: Any) -> Names | None:
    """Without those that a change of the checks has taken out of the catalogue."""
    old, new = before and before.catalogue, getattr(after, "catalogue", None)
    if names is None or not old or old is new:
        return names
    gone = {name for name, _, _ in old.sections} - {
        row[0] for row in set(old.sections) & set(new.sections if new else ())
    }
    return tuple(None if name in gone else name for name in names)


def braced_nodes(braced: Any, truss: Truss) -> tuple[int, ...] | None:
    if braced is None:
        return None
    if truss.dimension != 2:
        raise InputError("braced holds a plane truss out of its plane, but this one is in 3D. Use supports instead.")
    if isinstance(braced, str) or not isinstance(braced, Iterable):
        raise InputError(f"braced is {braced!r}. Give a list of nodes, by their indices.")
    return tuple(sorted({require_node("braced", node, len(truss.nodes)) for node in braced}))


def still_braced(braced: tuple[int, ...] | None, before: Truss, after: Any) -> tuple[int, ...] | None:
    """By index, as loads are, if the nodes are as many as before. Otherwise those that are in the same places."""
    if braced is None or not isinstance(after, Truss) or after.dimension != 2:
        return None
    if len(after.nodes) == len(before.nodes):
        return braced
    nearest = [after.nearest_node(*before.nodes[node]) for node in braced]
    apart = np.linalg.norm(after.nodes[nearest] - before.nodes[list(braced)], axis=1)
    lost = apart > SAME * np.ptp(after.nodes, axis=0).max()
    if lost.any():
        labels = [before.labels[node] for node in np.array(braced)[lost]]
        warn(f"The new truss has no node where node {listing(labels)} was braced, so it is not held there.")
    return tuple(node for node, is_lost in zip(nearest, lost, strict=True) if not is_lost)
