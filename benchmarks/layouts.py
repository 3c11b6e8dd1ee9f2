"""simplify and design, against a plain greedy search"""

import math

from sapg_core import design, example, simplify, solve
from tests.cases import GREEDY, GREEDY_CHECKS, ten_bar_benchmark

from .measure import header, median_seconds, row, timed


def main():
    header("example", "members", "greedy", "simplify", "volume", "of greedy's", "members", "design", "design / solve")
    shares = []
    for name, (members, volume) in GREEDY.items():
        problem = example(name)
        simplifying, simple = timed(lambda p=problem: simplify(p))
        checked = problem.replace(checks=GREEDY_CHECKS, rules="none")
        found, designing = design(checked), median_seconds(lambda p=checked: design(p))
        assert found.passes and simple.is_within
        shares.append(found.volume / volume)
        ratio = designing / median_seconds(lambda p=problem: solve(p))
        sized = (f"{found.volume:.4g}", f"{shares[-1]:.2f}", found.members, f"{designing:.1f} s", f"{ratio:.0f}")
        row(name, simple.members, members, f"{simplifying:.1f} s", *sized)
    print(
        f"\nThe geometric mean of the volumes is {math.prod(shares) ** (1 / len(shares)):.2f} of the greedy search's."
    )
    weights = (design(ten_bar_benchmark(limit), keep_layout=True).mass for limit in (2, None))
    print("The ten-bar truss weighs {:.2f} lb, and {:.2f} lb with no displacement limit.".format(*weights))
