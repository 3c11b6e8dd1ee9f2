"""Imports keep the contracts in pyproject.toml, and enter a package of the core through its face."""

import subprocess
import sys
from pathlib import Path

import grimp

from tests.browsing import ROOT


def test_the_source_keeps_its_contracts():
    done = subprocess.run([Path(sys.executable).with_name("lint-imports"), "--no-cache"], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()


def test_a_package_of_the_core_is_entered_through_its_face():
    graph = grimp.build_graph("sapg_core", "sapg_app", cache_dir=None)
    inner = {
        name: name.split(".")[:2] for name in graph.modules if name.startswith("sapg_core.") and name.count(".") > 1
    }
    assert len(inner) > 100
    importers = {name: graph.find_modules_that_directly_import(name) for name in inner}
    assert [(one, name) for name in inner for one in importers[name] if one.split(".")[:2] != inner[name]] == []
