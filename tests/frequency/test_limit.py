"""A least frequency in `design`, in files, and on the page."""

import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

import sapg_core as sapg
from sapg_app.truss.model import TrussModel
from sapg_app.truss.stating.kinds import with_kind
from sapg_app.truss.stating.plan import Kind, Mass
from sapg_core.cli import main
from sapg_core.files import FORMATS
from sapg_core.truss import mirrors_of
from tests.cases import ten_bar_files, weak_warren
from tests.vibrating import plain_frequencies, ten_bars


def test_the_ten_bar_benchmark():
    found = sapg.design(ten_bars(), keep_layout=True)
    assert found.passes and found.mass == pytest.approx(524.45, rel=0.005)
    assert all(plain_frequencies(found.problem, found.areas)[:3] >= [7, 15, 20])


def test_a_new_layout_keeps_its_masses_and_its_frequency():
    problem = weak_warren()
    problem = problem.replace(masses=dict.fromkeys((1, 2, 3), 2e3), checks=replace(problem.checks, frequency=9))
    found = sapg.design(problem)
    assert found.passes and 9 <= plain_frequencies(found.problem, found.areas)[0] < 9.5
    assert sorted(found.problem.truss.nodes[[*found.problem.masses], 0]) == [3, 6, 9]


def test_unequal_masses_spoil_a_mirror():
    assert mirrors_of(weak_warren().replace(masses={1: 5, 3: 5})) and not mirrors_of(
        weak_warren().replace(masses={1: 5, 3: 6})
    )


@pytest.mark.parametrize("name", ["p.json", "p.xlsx", "tables"])
@pytest.mark.parametrize("units", [{}, {"length": "ft", "force": "kip"}])
def test_the_keys_return_from_every_file(name, units, tmp_path):
    sapg.save_problem(problem := ten_bars().replace(goal="frequency", units=sapg.Units(**units)), tmp_path / name)
    again = sapg.load_problem(tmp_path / name)
    assert again.masses == pytest.approx(problem.masses) and again.load_cases == ()
    assert (again.goal, again.checks.frequencies) == ("frequency", (7, 15, 20))


@pytest.mark.filterwarnings("ignore:These name no unit")
def test_masses_as_an_engineer_types_them():
    files = ten_bar_files()
    files["settings.csv"] += b"density,2770\nstress,1e8\nMin frequency (Hz),4.5\n"
    problem = sapg.read_problem(files | {"node masses.csv": b"Joint,Mass (t)\nE,0.5\nE,0.25\n"})
    assert [*problem.masses.values()] == [750] and problem.checks.frequency == 4.5
    with pytest.raises(sapg.InputError, match="not a unit of mass"):
        sapg.read_problem(files | {"masses.csv": b"node,mass (kN)\nE,5\n"})
    with pytest.raises(sapg.InputError, match="by mode"):
        sapg.read_problem(files | {"settings.csv": files["settings.csv"].replace(b"4.5", b'"7,15"')})
    assert [*sapg.read_problem(files | {"masses_t.csv": b"node,mass\nE,0.5\n"}).masses.values()] == [500]
    with pytest.raises(sapg.InputError, match="Give it in Hz"):
        sapg.read_problem(files | {"settings.csv": files["settings.csv"].replace(b"(Hz)", b"(rad/s)")})


def test_the_commands_and_the_exports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = CliRunner().invoke
    printed = json.loads(run(main, ["solve", "tank", "--json", "--out", "r.json"]).stdout)
    assert printed["frequency"] <= 118.6479 <= printed["frequency_bound"] and len(printed["modes"][0]["shape"]) == 15
    assert "118.6" in run(main, ["verify", "r.json"]).stdout and "118.6 Hz" in run(main, ["analyze", "r.json"]).stdout
    for kind in FORMATS.keys() - {"csv", "xlsx"}:
        assert b"118.6" in sapg.export(sapg.analyze(sapg.load_problem("r.json")), kind)
    assert run(main, ["solve", "tank", "--out", "r.xlsx"]).exit_code == 0
    assert sapg.analyze(sapg.load_problem("r.xlsx")).frequencies[0] == pytest.approx(printed["frequency"])


@pytest.mark.parametrize(
    ("key", "factor"), [("frequency", 1.001), ("frequency_bound", 1 - 2e-6), ("lower_bound", 1.00001)]
)
def test_verify_sees_a_better_claim(key, factor, tmp_path):
    document = json.loads(sapg.export(sapg.solve(sapg.example("tank")), "json"))
    document["result"][key] *= factor
    (path := tmp_path / "r.json").write_text(json.dumps(document))
    with pytest.raises(sapg.InputError, match="claims"):
        sapg.verify(path)


def test_the_page_keeps_an_uploads_limits_and_masses_through_an_edit():
    model = TrussModel(problem := ten_bars().replace(areas=1e-3, units=sapg.Units(length="m")), workspace="design")
    for _ in range(2):
        assert str(model.design.check().analysis.verdict) == str(sapg.analyze(problem).verdict)
        model.replan(lambda plan: plan._replace(units="ft, kip"))
    assert "It fails: frequency" in str(model.design.check().analysis.verdict)


@pytest.mark.filterwarnings("ignore:Part of load case", "ignore:The mass at node")
def test_dead_loads_become_masses_and_return_from_a_link():
    model, other = TrussModel(workspace="design"), TrussModel()
    model.start_from("bridge")
    model.replan(lambda plan: plan._replace(has_dead_mass=True, frequencies=(5.0,)))
    assert other.follow(model.link) == [] and other.problem.checks.frequency == 5
    assert sum(other.problem.masses.values()) == pytest.approx(2e3 * 24 / 9.81)
    model.replan(lambda plan: plan._replace(masses=(Mass((6, 0), None, 100),)))
    model.replan(lambda plan: with_kind(plan, Kind("bridge", (30, 2, 10, 5e3, 6e3))))
    assert sum(model.problem.masses.values()) == pytest.approx(100 + 5e3 * 30 / 9.81)


def test_undo_passes_through_a_state_that_has_no_frequency():
    model = TrussModel(example="tank", workspace="design")
    for place in ((2, 2), (2.1, 2)):
        model.replan(lambda plan, place=place: plan._replace(masses=(Mass(place, None, 100),)))
    model.undo()
    assert model.valid and model.problem.masses == {12: 100}


def test_the_slider_for_the_mass():
    model, other = TrussModel(example="tank", methods=["auto"]), TrussModel()
    model.added_mass = 500
    assert other.follow(model.link) == [] and other.problem.masses == {12: 500}
    assert model.run()["auto"].frequency > 150
    model.toggle_load(7)
    assert "masses in place of loads" in model.error
