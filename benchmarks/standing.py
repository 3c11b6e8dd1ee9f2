"""design, against the release that checked by linear theory alone

It needs this project's git history.
"""

import json
import math
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from sapg_core import EXAMPLES, Checks, example, save_problem
from tests.browsing import ROOT
from tests.cases import EVERYDAY

from .baseline import unpack
from .measure import header, row

RELEASE, ROUNDS = "75280f8", 3
TIMED = """
import json, sys, time, sapg_core as sapg
sapg.design(sapg.example("paper").replace(checks=sapg.Checks(2e8, 2e8)))  # what is imported on first use is not timed
problem, began = sapg.load_problem(sys.argv[1]), time.perf_counter()
found = sapg.design(problem)
assert found.passes
print(json.dumps([time.perf_counter() - began, found.volume]))
"""


def problems():
    """Without the limits on slenderness, which that release cannot read."""
    for name, make in EVERYDAY.items():
        yield f"everyday {name}", (problem := make()).replace(checks=replace(problem.checks, slenderness=None))
    for name in EXAMPLES:
        yield name, example(name).replace(checks=Checks(235e6, 235e6, section="chs"))


def design_with(checkout, path):
    command = [sys.executable, "-c", TIMED, path]
    return json.loads(subprocess.run(command, cwd=checkout, capture_output=True, check=True).stdout)


def main():
    header("problem", "seconds", f"time / {RELEASE}'s (target 3)", f"mass / {RELEASE}'s")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        unpack(RELEASE, folder)
        for name, problem in problems():
            save_problem(problem, path := Path(folder) / "problem.json")
            runs = [[design_with(checkout, path) for checkout in (ROOT, folder)] for _ in range(ROUNDS)]
            now, then = map(min, zip(*runs, strict=True))
            ratios.append((now[0] / then[0], now[1] / then[1]))
            row(name, f"{now[0]:.2f}", f"{ratios[-1][0]:.1f}", f"{ratios[-1][1]:.2f}")
    time, mass = (math.prod(column) ** (1 / len(column)) for column in zip(*ratios, strict=True))
    row("geometric mean", "", f"{time:.1f}", f"{mass:.2f}")
