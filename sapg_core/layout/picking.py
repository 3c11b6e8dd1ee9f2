"""From areas of any size to sections of a catalogue."""

import numpy as np

from ..arrays import Flags, Indices
from ..truss import Catalogue
from .brief import Layout
from .sizing import Sizer, stiffened
from .statics import Response, Statics

_MOST_TRIMMED = 400  # members


def picked(sizer: Sizer, layout: Layout, catalogue: Catalogue) -> Layout:
    """Sections rise until all checks pass, and then fall one by one while they still do. If none will do, it fails."""
    statics, sizes = Statics(sizer.brief, layout), catalogue.areas
    capacities = sizer.capacity(statics, sizes[:, None], catalogue.inertias[:, None])
    allowed = (sizes >= (sizer.checks.smallest_area or 0))[:, None]
    ranks, members = np.arange(len(sizes))[:, None], np.arange(len(layout.areas))

    def strong_enough(response: Response) -> Flags:
        """(sections, members)"""
        tension, compression = sizer.envelope(response.forces)
        return allowed & (sizer.checks.tension * sizes[:, None] >= tension) & (capacities >= compression)

    def lightest(suitable: Flags) -> Indices:
        return np.where(suitable.any(axis=0), suitable.argmax(axis=0), len(sizes) - 1)

    def passes(choice: Indices) -> bool:
        response = statics.respond(sizes[choice])
        return bool(strong_enough(response)[choice, members].all()) and not sizer.softnesses(statics, response)

    choice = lightest(sizes[:, None] >= 0.95 * layout.areas)
    while True:
        response = statics.respond(sizes[choice])
        suitable = strong_enough(response)
        raised = lightest(suitable & (ranks >= choice))
        if np.array_equal(raised, choice) and (failing := sizer.softnesses(statics, response)):
            growth = (
                np.max([stiffened(sizes[choice], statics, softness) for softness in failing], axis=0) / sizes[choice]
            )
            growth[choice == len(sizes) - 1] = 0
            wanted = (growth > 1) & (growth - 1 >= (growth.max() - 1) / 2)
            raised = lightest(suitable & (ranks >= choice + (wanted if wanted.any() else 1)))
        if np.array_equal(raised, choice):
            break
        choice = raised

    trimming = len(members) <= _MOST_TRIMMED and passes(choice)
    while trimming:
        trimming, suitable = False, strong_enough(statics.respond(sizes[choice]))
        for member in np.argsort(-sizes[choice] * statics.unit_masses, kind="stable"):
            lighter = np.flatnonzero(suitable[: choice[member], member])
            for section in dict.fromkeys([*lighter[:1], *lighter[-1:]]):
                if passes(trial := np.where(members == member, section, choice)):
                    choice, trimming = trial, True
                    break
    return layout._replace(areas=sizes[choice])
