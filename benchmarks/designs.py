"""design under a fabricator's rules, against textbook trusses and the best known sizings"""

import math
import time

from sapg_core import design, example, solve
from tests.cases import EVERYDAY, GREEDY_CHECKS, SIZING

from .measure import header, median_seconds, row

# In kg. Pratt, Howe and Warren layouts at two depths, with sections from an integer programme, and no node moved.
YARDSTICK = {"footbridge": 673, "floor": 3723, "roof": 201, "jib": 262, "mast": 1088, "space frame": 791}


def timed_design(problem):
    """With the seconds to its first passing design, and to its end."""
    began, passing = time.perf_counter(), []

    def note(news):
        if "passing" in news:
            passing.append(time.perf_counter() - began)

    found = design(problem, callback=note)
    assert found.passes and not found.gave_way
    return found, passing[0], time.perf_counter() - began


def main():
    design(example("paper").replace(checks=GREEDY_CHECKS))  # what is imported on first use is not timed
    bridge = example("bridge")
    header("problem", "members", "kg", "of the yardstick", "best conventional", "first pass", "end", "end / solve")
    shares = []
    for name, make in EVERYDAY.items():
        found, first, seconds = timed_design(make())
        shares.append(found.mass / YARDSTICK[name])
        rival = f"{found.conventional.name}, {found.conventional.excess_over(found):+.1%}"
        times = f"{first:.1f} s", f"{seconds:.1f} s", f"{seconds / median_seconds(lambda: solve(bridge)):.0f}"
        row(name, found.members, f"{found.mass:,.0f}", f"{shares[-1]:.3f}", rival, *times)
    print(f"\nThe geometric mean is {math.prod(shares) ** (1 / len(shares)):.3f} of the yardstick.")

    header("sizing", "lb", "best known", "over it")
    for name, (make, best_known) in SIZING.items():
        found = design(make(), keep_layout=True)
        assert found.passes
        row(name, f"{found.mass:,.2f}", f"{best_known:,.2f}", f"{found.mass / best_known - 1:.2%}")
