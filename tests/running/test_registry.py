"""One file: what its declarations mean, and how its mistakes are told."""

import json
import math
import pickle
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from distributed import Client, LocalCluster

import sapg_core as sapg
from sapg_core import InputError
from sapg_core.cli import main
from sapg_core.running import METHODS, Portable, Race, RemoteRace, built, code_digest, load_file, race, settings_of
from tests.lab import LAB, place

QUICK = {"iterations": 30, "progress": False}


@pytest.fixture
def sapg_with(registry, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line, file=LAB: CliRunner().invoke(main, [*line.split(), "--with", str(file)], catch_exceptions=False)


def test_a_name_its_settings_and_an_instance_are_the_same_run(lab):
    by_name = sapg.solve("circle", "damped", points=5, pace=0.3, iterations=40)
    by_instance = sapg.solve(lab.Circle(points=5), lab.Damped(pace=0.3), iterations=40)
    in_full = sapg.solve("circle", "damped", iterations=40, **{"circle.points": "5", "damped.pace": "0.3"})
    assert by_name.objective == by_instance.objective == in_full.objective
    assert by_name.objective != sapg.solve("circle", "damped", iterations=40).objective


def test_auto_solves_any_problem_and_a_declared_truss_is_a_truss(lab):
    assert sapg.solve("circle", radius=2).objective == pytest.approx(4, rel=1e-4)
    # Two bars at 45° share the volume, and the upright load is the worst.
    assert sapg.solve("arch", volume_limit=2).objective == pytest.approx(2e-4, rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"pase": 1}, "Did you mean 'pace'. Use one of: points, radius, pace, decay, smooth"),
        ({"pace": 11}, "from 0.0001 to 10"),
        ({"pace": "fast"}, "not a number"),
        ({"pace": math.nan}, "pace is nan"),
        ({"points": 4.5}, "whole number from 3 to 500"),
        ({"decay": "slow"}, "one of: root, harmonic"),
        ({"smooth": "perhaps"}, "true or false"),
        ({"fault": "nan"}, "one of the method faulty"),
        ({"tilt": 3}, "no setting 'tilt'"),
    ],
)
def test_a_wrong_name_or_value_is_refused_with_the_choices(lab, settings, words):
    with pytest.raises(InputError, match=words):
        sapg.solve("circle", "damped", **settings)


def test_a_name_that_both_have_must_be_given_in_full(lab):
    with pytest.raises(InputError, match=r"valley\.pace or damped\.pace"):
        sapg.solve("valley", "damped", pace=2)
    result = sapg.solve("valley", "damped", iterations=0, **{"valley.pace": 2, "damped.pace": 3})
    assert result.method.pace == 3 and result.objective == 3 * 0.5 - 2


def test_the_annotation_says_whether_a_setting_is_whole(lab):
    assert settings_of(lab.Circle)["radius"].parse("radius", "1.5") == 1.5
    assert type(settings_of(lab.Circle)["points"].parse("points", "1e2")) is int


def test_a_setting_with_the_name_of_a_limit_is_left_alone(registry):
    @dataclass(frozen=True)
    class Inner(sapg.Adaptive):
        iterations: int = sapg.setting(3, 1, 9)
        tol: float = 0.5
        pace: float = 0.1

    with pytest.raises(InputError, match=r"Declare it as one: pace"):
        sapg.solve("chebyshev", Inner(), pace=1)
    method = sapg.solve("chebyshev", Inner(), iterations=20, tol=1e-9).method
    assert (method.iterations, method.tol) == (3, 0.5)


HEAD = "from dataclasses import dataclass\nimport sapg_core as sapg\n@sapg.register\n"


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("class A:\n  def build(self): ...", r"line 3.*needs a name"),
        ("class A:\n  name = 'a'", "either states"),
        ("class A:\n  name = 'sapg'\n  def states(self): ...", "taken by"),
        ("class A:\n  name = 'a'\n  n: int = sapg.setting(1, 0, 2)\n  def build(self): ...", "@dataclass"),
        ("@dataclass\nclass A:\n  name = 'a'\n  n: int\n  def build(self): ...", "no default for n"),
        (
            "@dataclass\nclass A:\n  name = 'a'\n  n: int = sapg.setting(5, 0, 2)\n  def build(self): ...",
            "default of n",
        ),
        ("@dataclass\nclass A:\n  n: float = sapg.setting(1, 0, 2, log=True)", r"line 6.*above zero"),
        ("@dataclass\nclass A:\n  n: float = sapg.setting(1, 2, 0)", r"line 6.*lower first"),
        ("class A:\n  name = ", r"lab\.py, line 5\) raised SyntaxError"),
        ("class A:\n  import missing_module", r"lab\.py, line 5\) raised ModuleNotFoundError"),
    ],
)
def test_a_faulty_file_is_refused_at_its_line(registry, tmp_path, code, words):
    (file := tmp_path / "a lab.py").write_text(HEAD + code)
    with pytest.raises(InputError, match=words):
        load_file(file)


def test_a_cell_can_be_run_again_and_a_file_hides_no_module(registry, tmp_path):
    for _ in range(2):
        kind = sapg.register(type("Mine", (), {"name": "mine", "states": None}))
    assert METHODS["mine"] is kind
    (tmp_path / "json.py").write_text(HEAD + "class A:\n  name = 'a'\n  def build(self): ...")
    load_file(tmp_path / "json.py")
    assert sys.modules["json"] is json
    with pytest.raises(InputError, match=r"None is not a problem.*build\(\)"):
        sapg.solve("a")


FAULTS = {
    "raises": ("failed", "raised IndexError at step 7"),
    "exits": ("failed", "raised SystemExit at step 7"),
    "at once": ("failed", "raised KeyError at step 0"),
    "nan": ("diverged", "not finite at step 7"),
    "outside": ("failed", "left the feasible set at step 7"),
    "spins": ("failed", "at step 7: it has called the problem"),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", ["paper", "circle"])
def test_a_mistake_ends_its_own_run_with_the_file_line_and_step(lab, monkeypatch, name, fault):
    monkeypatch.setattr(race, "_PATIENCE", 0.0)
    problem, (status, words) = built(name), FAULTS[fault]
    entries = {one.name: {"method": one, "iterations": 20} for one in (lab.Faulty(fault), lab.Damped())}
    results = Race(problem, entries).advance(dict.fromkeys(entries, math.inf), math.inf)
    assert results["faulty"].status == status and words in results["faulty"].message
    assert place(fault) in results["faulty"].message
    assert results["damped"].objective == sapg.solve(problem, "damped", iterations=20).objective


def test_a_gradient_outside_a_trusss_set_is_named_as_the_cause():
    class Beyond:
        def states(self, problem, x):
            yield sapg.optimize.State(0, x, x, x, 0, 0)
            problem.smoothed(-x, 0.0)

    assert re.search(r"registry.py, line \d+.*step 1.*outside the feasible set", sapg.solve("paper", Beyond()).message)


def test_a_change_to_a_file_that_is_imported_changes_the_digest(registry, tmp_path):
    (tmp_path / "beside.py").write_text("SCALE = 1")
    (tmp_path / "two.py").write_text(
        "from beside import SCALE\n" + HEAD + "class A:\n  name = 'a'\n  def states(s): ..."
    )
    load_file(tmp_path / "two.py")
    before = code_digest(METHODS["a"])
    (tmp_path / "beside.py").write_text("SCALE = 10")
    assert code_digest(METHODS["a"]) != before and code_digest(sapg.SAPG()) == ""


def test_a_race_in_another_process_has_the_users_code_and_tells_its_mistakes(lab):
    entries = {one.name: {"method": one, "iterations": 20} for one in (lab.Faulty(), lab.Damped(pace=2))}
    remote = RemoteRace(built("circle"), entries, threading.Event())
    try:
        results = remote.advance(dict.fromkeys(entries, math.inf), math.inf)
    finally:
        remote.close()
    assert place("raises") in results["faulty"].message and results["damped"].method == lab.Damped(pace=2)


def test_what_is_sent_to_a_worker_needs_no_file_there(lab, tmp_path):
    sent = pickle.dumps(Portable((lab.Circle(), lab.Damped()), lab.Circle, lab.Damped))
    code = "import pickle, sys, sapg_core as s; print(s.solve(*pickle.load(sys.stdin.buffer).value, iterations=9).x[0])"
    done = subprocess.run([sys.executable, "-c", code], input=sent, cwd=tmp_path, capture_output=True, check=True)
    assert float(done.stdout) == sapg.solve("circle", "damped", iterations=9).x[0]


def test_solve_takes_settings_by_set_or_by_their_own_flags(sapg_with, tmp_path):
    line = "solve circle --method damped --iterations 200 --json"
    answer = json.loads(sapg_with(f"{line} --set points=50 --set pace=0.3 --out r.json").stdout)
    expected = sapg.solve("circle", "damped", points=50, pace=0.3, iterations=200)
    assert {name: answer[name] for name in ("x", "objective", "lower_bound", "gap", "evaluations", "status")} == {
        **{"x": expected.x.tolist(), "objective": expected.objective, "lower_bound": expected.lower_bound},
        **{"gap": expected.gap, "evaluations": 200, "status": "iteration_limit"},
    }
    assert json.loads((tmp_path / "r.json").read_text()) == answer
    assert json.loads(sapg_with(f"{line} --points 50 --pace 0.3 --out r.json").stdout)["x"] == answer["x"]
    assert "--pace" in sapg_with("solve --help").stdout
    assert "decay = root: one of: root, harmonic" in sapg_with("list").stdout
    assert len(json.loads(sapg_with("solve paper --method damped --iterations 5 --json").stdout)["x"]) == 74


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve circel", "Did you mean 'circle'"),
        ("solve circle --set points", "NAME=VALUE"),
        ("solve circle --points 4 --set points=5", "repeats a name"),
        ("solve circle --out r.svg", ".json"),
        ("solve circle --out mine.json", "--force"),
        ("solve circle --method faulty", f"{place('raises')} raised IndexError at step 7"),
        ("solve valley --pace 0", f"{place('builds')} raised ZeroDivisionError"),
        ("sweep circle --method damped --vary pace=1,99 --out s.csv", "from 0.0001 to 10"),
        ("sweep circle --method damped --vary pace=1,2 --pace 3 --out s.csv", "both set and varied"),
    ],
)
def test_bad_input_exits_with_2(sapg_with, tmp_path, line, words):
    (tmp_path / "mine.json").write_text("{}")
    outcome = sapg_with(line)
    assert outcome.exit_code == 2 and words in outcome.stderr and (tmp_path / "mine.json").read_text() == "{}"


def test_a_sweep_runs_in_processes_resumes_and_refuses_changed_code(sapg_with, tmp_path):
    (file := tmp_path / "mended.py").write_text(LAB.read_text())
    line = "sweep circle --method damped --vary points=10,50 --iterations 30 --out runs.csv --vary pace=0.1,1"
    assert sapg_with(line, file).exit_code == 0
    first = pd.read_csv("runs.csv")
    expected = sapg.solve("circle", "damped", points=50, pace=1, iterations=30)
    assert first.objective.iloc[-1] == pytest.approx(expected.objective, rel=1e-12)
    assert "6 runs" in sapg_with(f"{line},2 --jobs 1", file).stdout
    assert set(first.seconds) < set(pd.read_csv("runs.csv").seconds)
    assert "another problem" in sapg_with(f"{line} --set radius=2", file).stderr
    file.write_text(LAB.read_text().replace("step * size", "2 * step * size"))
    assert "your code was changed" in sapg_with(line, file).stderr and len(pd.read_csv("runs.csv")) == 6


def test_a_sweep_runs_on_dask_and_a_mistake_is_a_row(lab):
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        vary = {"method": ["damped", "faulty"], "radius": [1, 2]}
        table = sapg.sweep(lab.Circle(points=7), vary, executor=client.get_executor(), pace=0.5, **QUICK)
    assert table.status.tolist() == ["iteration_limit"] * 2 + ["failed"] * 2 and place("raises") in table.message[2]
    assert np.array_equal(table.x[1], sapg.solve(lab.Circle(7, 2), lab.Damped(0.5), iterations=30).x)


def test_a_sweep_takes_a_bare_objective_and_knows_it_again(tmp_path):
    def swept(degree):
        problem, options = sapg.optimize.chebyshev_fit(degree), {"out": tmp_path / "s.csv", **QUICK}
        return sapg.sweep(problem, {"method": ["sapg", "adaptive"]}, executor=ThreadPoolExecutor(1), **options)

    assert swept(3).seconds.tolist() == swept(3).seconds.tolist()
    with pytest.raises(InputError, match="another problem"):
        swept(4)
