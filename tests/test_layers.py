"""Imports point downward, and enter a package of the core through its face."""

import ast
import importlib.util

import pytest

from tests.browsing import ROOT

# Each may import only what comes before it.
LAYERS = {
    "sapg_core": [
        "errors", "arrays", "limits", "markup", "units", "parallel", "optimize", "running", "methods", "gallery",
        "linalg", "drawing", "truss", "analysis", "solvers", "layout", "files", "sweeps", "cli",
    ],
    "sapg_app": ["limits", "parts", "race", "truss", "lessons", "design", "views", "frame", "page", "server", "main"],
}  # fmt: skip
FOLDERS = {"sapg_core": ROOT / "sapg_core", "sapg_app": ROOT / "app"}


def faults(module, source):
    """`module` is a dotted name, which for a package ends in __init__."""
    root, layer, *_ = module.split(".")
    for target, names in imports(module, source):
        top, *inside = target.split(".")
        if module == "sapg_core.optimize.__init__" or (layer, top) == ("gallery", "holoviews"):
            continue  # both are imported only when they are asked for
        if root == "sapg_core" and top in ("panel", "bokeh", "holoviews", "param", "sapg_app"):
            yield f"{module} imports the dashboard's {target}"
        if top not in LAYERS or not inside or (top, inside[0]) == (root, layer):
            continue
        if top == "sapg_core" and (len(inside) > 1 or any(is_module(target, name) for name in names)):
            yield f"{module} reaches inside {top}.{inside[0]}"
        order = LAYERS[top]
        if top == root and not layer.startswith("__") and order.index(inside[0]) > order.index(layer):
            yield f"{module} imports {target}, which lies above it"


def imports(module, source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, []) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            target = importlib.util.resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            yield target, [alias.name for alias in node.names]


def is_module(parent, name):
    is_package = importlib.util.find_spec(parent).submodule_search_locations is not None
    return is_package and importlib.util.find_spec(f"{parent}.{name}")


@pytest.mark.parametrize("root", FOLDERS)
def test_the_source_keeps_to_its_layers(root):
    for path in FOLDERS[root].rglob("*.py"):
        module = ".".join([root, *path.relative_to(FOLDERS[root]).with_suffix("").parts])
        assert list(faults(module, path.read_text())) == []


@pytest.mark.parametrize(
    ("module", "line", "words"),
    [
        ("sapg_core.optimize.sets", "from ..truss import Truss", "above"),
        ("sapg_core.files.dxf", "from ..truss.loads import LoadCase", "inside"),
        ("sapg_core.cli.report", "import param", "dashboard"),
        ("sapg_app.race.job", "from sapg_core.solvers.auto import newton_work", "inside"),
        ("sapg_app.race.job", "from sapg_core.solvers import mechanics", "inside"),
        ("sapg_app.race.job", "from ..views import Slider", "above"),
    ],
)
def test_a_breach_is_found(module, line, words):
    [fault] = faults(module, line)
    assert words in fault
