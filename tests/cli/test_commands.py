"""`sapg`, as scripts and people use it."""

import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from sapg_core import analyze, example, load_problem, save_problem
from sapg_core.cli import main
from tests.cases import PAPER_OPTIMUM, TEN_BAR, TEN_BAR_AS_GIVEN, column, plain_compliance, ten_bar_files, write_files


@pytest.fixture
def sapg(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path / "ten", ten_bar_files())
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def test_solve_prints_one_json_object(sapg):
    found = json.loads(sapg("solve paper --json").stdout)
    assert found["status"] == "converged" and found["lower_bound"] <= PAPER_OPTIMUM <= found["objective"]
    assert found["gap"] == found["objective"] / found["lower_bound"] - 1 <= 1e-4
    assert found["objective"] == pytest.approx(plain_compliance(example("paper"), found["areas"]))
    assert np.shape(found["bars"]) == (74, 2) and found["factorizations"] > found["iterations"] and found["seconds"] > 0


def test_the_papers_methods_take_their_options(sapg):
    def first_step(options):
        return json.loads(sapg(f"solve paper --iterations 1 --json {options}").stdout)["objective"]

    assert first_step("--method sapg") == pytest.approx(2633969.3)
    for options in ("--method spg", "--method sapg --mu0 0.1", "--method sapg --L 1e6", "--method subgradient"):
        assert first_step(options) == pytest.approx(22.220229)
    assert first_step("--method subgradient --step 1e-5") == pytest.approx(2633969.3)
    for line in sapg("suggest bridge").stdout.splitlines():
        assert json.loads(sapg(f"solve bridge --iterations 100 --json {line}").stdout)["status"] == "iteration_limit"


def test_analyze(sapg):
    found = json.loads(sapg("analyze ten --json").stdout)
    gravity = found["load_cases"][0]
    assert found["objective"] == gravity["compliance"] == pytest.approx(TEN_BAR_AS_GIVEN)
    assert np.sum(gravity["reactions"], axis=0) == pytest.approx([0, 80000], abs=1e-6)
    assert gravity["forces"][0] < 0 < gravity["forces"][2] and np.shape(gravity["displacements"]) == (6, 2)
    assert found["bar_table"]["from"][0] == "A"
    text = sapg("analyze ten --out a.json").stdout
    assert "reaction at node B" in text and "neither stress nor buckling" in text
    assert json.loads(sapg("analyze a.json --json").stdout) == found
    assert "uniform design" in sapg("analyze paper").stderr


@pytest.mark.parametrize("path", ["t.json", "t.xlsx", "t"])
def test_an_example_is_a_template(sapg, path):
    assert sapg(f"example paper --out {path}").exit_code == 0
    assert "converged" in sapg(f"solve {path} --out r.json").stdout
    assert sapg("verify r.json").stdout.startswith("Verified: 9.398")


@pytest.mark.parametrize("path", ["t.xlsx", "t"])
@pytest.mark.parametrize(("units", "length"), [("m,kN", "m"), ("N,mm", "mm"), ("ft,kip", "ft")])
@pytest.mark.parametrize("name", ["footbridge", "walkway"])
def test_a_template_in_named_units_is_the_same_problem(sapg, name, units, length, path):
    for _ in range(2):  # an untouched one may be written again
        assert sapg(f"example {name} --units {units} --out {path}").exit_code == 0
    read, original = load_problem(path), example(name)
    assert read.units["length"].symbol == length and not read.units.assumed
    areas = original.uniform_areas()
    assert read.uniform_areas() == pytest.approx(areas, rel=1e-9)
    assert analyze(read, areas).objective == pytest.approx(analyze(original, areas).objective, rel=1e-9)


@pytest.mark.parametrize(
    ("file", "added"),
    [
        ("settings", "tension,35 ksi\ncompression,35 ksi\ndisplacement,0.25"),
        ("snow loads", "case,node,fx,fy\nsnow,3,0,-120"),
    ],
)
def test_a_template_with_units_refuses_a_number_without_one(sapg, file, added):
    sapg("example footbridge --units ft,kip --out t")
    with Path("t", f"{file}.csv").open("a") as table:
        table.write(added + "\n")
    outcome = sapg("solve t")
    assert outcome.exit_code == 2 and "names no unit" in outcome.stderr and f"{file}.csv" in outcome.stderr


def test_its_results_still_require_units_and_load_again(sapg):
    sapg("example footbridge --units m,kN --out t.xlsx")
    assert sapg("solve t.xlsx --out r.xlsx").exit_code == 0 and load_problem("r.xlsx").units.are_required


def test_a_folder_that_hides_an_example_is_pointed_out(sapg):
    assert "built-in" not in sapg("solve paper").stderr
    sapg("example paper --out paper")
    assert "is not the built-in example" in sapg("solve paper").stderr
    assert "built-in" not in sapg("solve ./paper").stderr


def test_a_template_names_its_units_only_if_asked(sapg):
    """Released scripts read these headers."""
    sapg("example paper --out plain")
    sapg("example paper --units m,kN --out named")
    assert Path("plain/nodes.csv").read_text("utf-8-sig").startswith("id,x,y\n")
    assert Path("named/nodes.csv").read_text("utf-8-sig").startswith("id,x (m),y (m)\n")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("example paper --units m,MN --out t.xlsx", "m, kN | mm, kN"),
        ("example paper --units m,kN --out t.json", "always in SI"),
        ("solve papr", "Did you mean 'paper'"),
        ("solve ten/nodes.csv", "Give the folder"),
        ("solve wobbly", "node F"),
        ("solve paper --method newton", "newton"),
        ("solve paper --tol -1", "tol is -1"),
        ("solve paper --method sapg --mu0 nan", "mu0 is nan"),
        ("solve paper --out r.pdf", ".dxf"),
        ("solve paper --out nowhere/r.json", "no folder nowhere"),
        ("solve ten --out ten/bars.csv", "overwrite the problem"),
        ("example paper --out t.svg", ".xlsx"),
        ("sweep paper --vary mu=1 --out s.csv", "Did you mean 'mu0'"),
        ("sweep paper --vary L=1,x --out s.csv", "L is not a number"),
        ("sweep paper --vary L=log:0:1:3 --out s.csv", "not a range"),
        ("sweep mast --vary tilt=0,9 --out s.csv", "not an ellipse"),
    ],
)
def test_bad_input_exits_with_2(sapg, tmp_path, line, words):
    write_files(tmp_path / "wobbly", ten_bar_files(supports="node,fixed\nA,xy\n"))
    outcome = sapg(line)
    assert outcome.exit_code == 2 and words in outcome.stderr and not outcome.stdout


def test_warnings_go_to_standard_error(sapg, tmp_path):
    write_files(tmp_path / "twice", ten_bar_files(bars=TEN_BAR["bars"] + "C,A,0.001\n"))
    outcome = sapg("solve twice --json")
    assert outcome.stderr.count("Duplicate bars join node A to C") == 1
    assert len(json.loads(outcome.stdout)["areas"]) == 11


def test_a_terminal_shows_progress_and_ctrl_c_returns_the_design():
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "sapg_core", *f"solve paper --method sapg --iterations {10**9} --json".split()]

    def hear_ctrl_c():  # a shell starts background jobs with it ignored
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, preexec_fn=hear_ctrl_c) as process:
        os.close(theirs)
        progress = b""
        while b"iteration" not in progress:
            progress += os.read(ours, 200)
        process.send_signal(signal.SIGINT)
        found = json.loads(process.communicate(timeout=60)[0])
    os.close(ours)
    assert b"gap" in progress and b"iteration" in progress
    assert found["status"] == "cancelled" and found["lower_bound"] <= PAPER_OPTIMUM <= found["objective"]


@pytest.mark.parametrize("path", ["d.json", "d.xlsx"])
def test_analyze_gives_the_verdict_of_design(sapg, path):
    made = sapg(f"design ten --stress 200e6 --section chs --keep-layout --out {path}")
    assert made.exit_code == 0 and all(words in made.stdout for words in ("passes every", "local search", "its plane"))
    found = json.loads(sapg(f"analyze {path} --json").stdout)
    assert found["passes"] and all(name.startswith("CHS") for name in found["cut_list"]["section"])


def test_a_failing_design_exits_with_1(sapg, tmp_path):
    checks = "tension,1e8\ncompression,1e8\n"
    sections = "name,diameter,wall\nsmall,0.02,0.002\n"
    write_files(tmp_path / "weak", ten_bar_files(settings=TEN_BAR["settings"] + checks, sections=sections))
    made = sapg("design weak --keep-layout --out d.json")
    assert made.exit_code == 1 and "No passing design" in made.stderr and "M1" in made.stderr
    assert sapg("analyze d.json").exit_code == 1


def test_simplify_writes_an_ordinary_problem_and_labelled_drawings(sapg, tmp_path):
    printed = json.loads(sapg("simplify paper --json --out s.json").stdout)
    assert printed == json.loads((tmp_path / "s.json").read_text()) and len(printed["bars"]) == 2
    assert json.loads(sapg("analyze s.json --json").stdout)["objective"] == pytest.approx(
        1.01 * PAPER_OPTIMUM, rel=1e-3
    )
    assert "<- chosen" in sapg("simplify paper --members 3 --out s.svg").stdout
    sapg("design paper --stress 250e6 --out s.dxf")
    assert all(words in (tmp_path / name).read_text() for name in ("s.svg", "s.dxf") for words in ("M2", "Nodes"))
    save_problem(column(), tmp_path / "column.json")
    assert sapg("simplify column.json --allow 0").exit_code == 1


def test_it_says_what_it_read(sapg):
    assert sapg("analyze ten").stderr.splitlines()[0] == (
        "Read 6 nodes, 10 bars, 2 supports, 2 load cases in 2D. Total loads: 'gravity' ± (0, -80000), "
        "'wind' ± (90000, 0) ± (0, 25000.5). Units: none named."
    )


def test_no_command_discards_what_was_typed(sapg, tmp_path):
    typed = {
        "domain": {"outline": [[0, 0], [2, 0], [2, 1], [0, 1]], "spacing": 1},
        "supports": [{"along": [[0, 0], [0, 1]], "fixed": "xy"}],
        "load_cases": [{"axes": [[{"at": [2, 0], "force": [0, -1e3]}]]}],
        "youngs_modulus": 2e11,
        "volume_limit": 0.01,
    }
    write_files(tmp_path, {"p.json": json.dumps(typed).encode(), "mine.csv": b"a,b\n", "mine.dxf": b"0\nEOF\n"})
    for line in ("example paper --out mine.xlsx", "solve paper --out r.json"):
        assert sapg(line).exit_code == 0
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    for line in (
        *("example bridge --out mine.xlsx", "example bridge --out ten", "example bridge --out p.json"),
        *("solve p.json --out p.json", "simplify p.json --out p.json", "analyze r.json --out r.json"),
        *(f"solve paper --out {name}" for name in ("p.json", "mine.xlsx", "mine.csv", "mine.dxf", "ten/loads.csv")),
    ):
        outcome = sapg(line)
        assert outcome.exit_code == 2 and "another name" in outcome.stderr, line
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert sapg("solve paper --out mine.csv --force").exit_code == 0


def test_earlier_results_and_untouched_templates_are_replaced(sapg):
    lines = [f"solve ten --out ten/result.{kind}" for kind in ("json", "csv", "xlsx", "svg", "dxf")]
    lines += [f"example paper --out {name}" for name in ("t.xlsx", "t")]
    for line in [*lines, *lines, "example paper --out t.json", *["solve t.json --out t.json"] * 2]:
        assert sapg(line).exit_code == 0, line


def test_a_design_that_cannot_be_written_is_kept(sapg, monkeypatch, tmp_path):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    outcome = sapg("solve paper --out r.xlsx")
    [kept] = tmp_path.glob("sapg-*.json")
    assert outcome.exit_code == 2 and str(kept) in outcome.stderr and sapg(f"verify {kept}").exit_code == 0
