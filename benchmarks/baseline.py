"""auto against its first release, on the problems where that was slow

It needs this project's git history.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from sapg_core import save_problem
from tests.browsing import ROOT
from tests.cases import cantilever, moving_load

from .measure import header, row

RELEASE = "d98dde3"
WORK = {
    "a moving load, at 29 places": (moving_load, 1e-4, 3),
    "short bars, two axes": (lambda: cantilever(159, 81, 3.7), 1e-3, 2),
}


def unpack(release, folder):
    archive = subprocess.run(["git", "archive", release, "sapg_core"], cwd=ROOT, capture_output=True, check=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)


def solve_with(checkout, path, tol):
    command = [sys.executable, "-m", "sapg_core", "solve", path, "--tol", str(tol), "--json"]
    summary = json.loads(subprocess.run(command, cwd=checkout, capture_output=True, check=True).stdout)
    assert summary["gap"] <= tol
    return summary["seconds"]


def main():
    header("work", "bars", "gap", "seconds", f"times as fast as {RELEASE}", "target")
    with tempfile.TemporaryDirectory() as folder:
        unpack(RELEASE, folder)
        for name, (make, tol, target) in WORK.items():
            save_problem(problem := make(), path := Path(folder) / "problem.json")
            now, then = (solve_with(checkout, path, tol) for checkout in (ROOT, folder))
            row(name, f"{len(problem.truss.bars):,}", tol, f"{now:.3g}", f"{then / now:.1f}", target)
