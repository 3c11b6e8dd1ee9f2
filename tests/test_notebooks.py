"""The lessons run, and work inside real JupyterLab."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect

from tests.browsing import ROOT, Tab, serving

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def test_no_lesson_is_committed_with_its_outputs():
    assert not any(cell.get("outputs") for path in NOTEBOOKS for cell in nbformat.read(path, as_version=4).cells)


@pytest.mark.parametrize("path", NOTEBOOKS[1:], ids=lambda path: path.stem)  # the first runs in JupyterLab, below
def test_a_lesson_runs(path, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("application/vnd.holoviews_exec.v0+json" in output.get("data", {}) for output in outputs)
    assert len(nbformat.writes(notebook)) < 8e6  # of which Bokeh's and Panel's scripts are 6 MB
    assert not [output.text for output in outputs if "Traceback" in output.get("text", "")]


@pytest.mark.browser
def test_a_slider_updates_the_plots_in_jupyterlab(browser, tmp_path):
    shutil.copytree(ROOT / "notebooks" / "pictures", tmp_path / "pictures")
    shutil.copy(NOTEBOOKS[0], tmp_path / "lesson.ipynb")
    flags = [
        "--no-browser", "--allow-root", "--ip=127.0.0.1", "--port={port}", "--IdentityProvider.token=",
        "--expose-app-in-browser", "--LabApp.news_url=", "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]  # fmt: skip
    private = {
        f"JUPYTER{name}_DIR": str(tmp_path / name) for name in ("_CONFIG", "_DATA", "_RUNTIME", "LAB_WORKSPACES")
    }
    options = {"cwd": tmp_path, "env": os.environ | private, "stderr": subprocess.DEVNULL}
    with serving(sys.executable, "-m", "jupyterlab", *flags, path="/lab/tree/lesson.ipynb", **options) as (address, _):
        tab = Tab(browser, address, size=(1400, 4200))
        expect(tab.page.get_by_text("Python 3 (ipykernel) | Idle")).to_be_visible()
        tab.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        before = tab.finished()
        assert before == pytest.approx(9.3985414, rel=1e-5)

        tab.page.get_by_role("slider", name="Semi-axis a").press("Home")
        assert tab.finished(unlike=before) == pytest.approx(3.8642, rel=1e-3)  # one upright column, by hand
        expect(tab.page.get_by_text("f* = 3.864")).to_be_visible()
        drawn = "Bokeh.documents.at(-1).get_model_by_name('bars').data.area.filter(area => area > 1e-3).length"
        assert tab.page.evaluate(drawn) == 2
        before = tab.finished()
        tab.type("Lipschitz", "1e7")  # JupyterLab would like to keep Enter for itself
        assert tab.finished(unlike=before) > before
        expect(tab.page.locator(".jp-mod-error, .jp-OutputArea :text('Traceback')")).to_have_count(0)
        assert tab.faults == []
        tab.page.close()
