"""Programs and files of earlier releases keep working. The samples in data/ are never regenerated."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sapg_core as sapg
from sapg_app import TrussModel, views
from sapg_core.analysis import Verdict
from sapg_core.cli import main
from tests.cases import TEN_BAR_AS_GIVEN, TEN_BAR_OPTIMUM
from tests.surface import promised, surface

DATA = Path(__file__).parent / "data"


def test_nothing_that_was_promised_has_gone():
    assert sorted(promised() - surface()) == []


def test_whatever_goes_is_noticed(monkeypatch):
    monkeypatch.setattr(sapg, "__all__", [name for name in sapg.__all__ if name != "grid"])
    monkeypatch.setattr(sapg, "load_problem", lambda renamed: None)
    monkeypatch.delattr(sapg.Problem, "to_svg")
    monkeypatch.delattr(sapg.Catalogue, "inertia")
    monkeypatch.delattr(Verdict, "summary")  # handed out, but not exported
    monkeypatch.setattr(main.commands["serve"], "params", [])
    assert promised() - surface() >= {
        *("sapg_core.grid", "sapg_core.load_problem(source)", "Problem.to_svg(areas)", "Catalogue.inertia"),
        *("Verdict.summary", "sapg serve --port"),
    }


def test_a_catalogue_still_knows_a_section_by_its_area():
    """The values are those of release 1.0, which used only the least stiff of the sections with one area."""
    catalogue = sapg.Catalogue(
        [("big", 4, 32), ("stiff twin", 2, 9), ("twin", 2, 6), ("small", 1, 1), ("poor", 3, 4.5)]
    )
    areas = np.array([4, 2, 1, 10.0])
    assert catalogue.names(areas) == catalogue.names(areas, 1e3) == ["big", "twin", "small", "not in the catalogue"]
    assert catalogue.inertia(areas) == pytest.approx([32, 6, 1, 50]) and catalogue.efficiency == 1.5


def test_a_workspace_still_takes_its_tool_from_a_program():
    workspace = views.DesignWorkspace(TrussModel())
    board = workspace._board
    workspace.tool = "load"
    assert board.tool_in_use == "load"
    board.tool = "roller"  # as its button does
    workspace.refresh()
    assert workspace.tool == "roller"


def test_files_of_format_1_still_open():
    folder = DATA / "format-1"
    stored = sapg.verify(folder / "result.json")
    assert stored.lower_bound <= TEN_BAR_OPTIMUM <= stored.objective and stored.gap <= 1e-4
    assert sapg.analyze(sapg.load_problem(folder / "result.xlsx")).objective == pytest.approx(stored.objective)
    assert sapg.analyze(sapg.load_problem(folder / "tables")).objective == pytest.approx(TEN_BAR_AS_GIVEN)


def test_files_of_format_2_still_open():
    """A roof on a sloping roller, with steady loads and self-weight. Clarabel's optimum is 525.1084."""
    folder = DATA / "format-2"
    stored = sapg.verify(folder / "result.json")
    assert stored.lower_bound <= 525.1084 <= stored.objective and stored.gap <= 1e-4
    for name in ("result.xlsx", "tables"):
        assert sapg.analyze(sapg.load_problem(folder / name)).objective == pytest.approx(stored.objective)


@pytest.mark.parametrize("name", ["design.json", "design.xlsx"])
def test_a_design_of_format_2_still_opens_whole(name):
    """It passed at 0.949. With crooked joints, one brace is just over its limit."""
    problem = sapg.load_problem(DATA / "format-2" / name)
    analysis = sapg.analyze(problem)
    assert str(analysis.verdict) == "It fails: buckling 1.0086 (M6)."
    assert set(analysis.cut_list().section) == {"light", "heavy"} and analysis.mass == pytest.approx(179.83966)
    assert problem.domain.polygon.area == 18 and problem.checks.displacement == 0.03


@pytest.mark.parametrize("name", ["design.json", "design.xlsx", "design.dxf", "tables"])
@pytest.mark.filterwarnings("ignore:.*is not used, as")  # a drawing looks at the files beside it
def test_a_design_of_format_3_still_opens_whole(name):
    problem = sapg.load_problem(DATA / "format-3" / name)
    assert sapg.analyze(problem).verdict.passes and problem.sections[4] == "CHS 88.9 x 4" and problem.groups[4] == "top"
    assert problem.combinations[0].factors == {"Deck": 1.1, "weight": 1.1} and problem.rules.least_angle == 30
    assert (problem.braced, problem.masses, problem.checks.frequency) == ((5, 6, 7, 8), {2: 500}, 4)


def test_results_of_format_3_still_verify():
    assert sapg.verify(DATA / "format-3" / "design.json").passes
    stored = sapg.verify(DATA / "format-3" / "result.json")
    assert stored.frequency <= 118.6479 <= stored.frequency_bound and stored.gap <= 1e-4


def test_a_sweep_of_format_3_still_resumes(tmp_path):
    out, made = shutil.copytree(DATA / "format-3", tmp_path / "stored") / "sweep.csv", []
    options = {"out": out, "executor": ThreadPoolExecutor(), "progress": False, "callback": made.append}
    sapg.sweep(sapg.example("tank"), {"added_mass": [1000, 2000]}, **options)
    assert [row["added_mass"] for row in made] == [2000]


def test_verify_explains_a_corrected_verdict():
    with pytest.warns(sapg.SapgWarning, match="verdict has changed. An earlier release passed.*buckling 1.0086"):
        assert sapg.verify(DATA / "format-2" / "design.json").passes is False


def test_a_sweep_of_format_2_still_resumes(tmp_path):
    out, made = shutil.copytree(DATA / "format-2", tmp_path / "stored") / "sweep.csv", []
    options = {"out": out, "executor": ThreadPoolExecutor(), "progress": False, "callback": made.append}
    sapg.sweep(sapg.load_problem(out.parent / "tables"), {"volume_limit": [0.03, 0.04]}, **options)
    assert [row["volume_limit"] for row in made] == [0.04]


def test_a_sweep_of_format_1_still_resumes(tmp_path):
    out, made = shutil.copytree(DATA / "format-1", tmp_path / "stored") / "sweep.csv", []
    [seconds] = pd.read_csv(out).seconds
    options = {"method": "sapg", "iterations": 50, "progress": False, "callback": made.append}
    table = sapg.sweep(sapg.example("paper"), {"mu0": [1, 2]}, out=out, executor=ThreadPoolExecutor(), **options)
    assert [row["mu0"] for row in made] == [2] and table.seconds[0] == pytest.approx(seconds)
