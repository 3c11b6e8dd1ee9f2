"""Steady loads, self-weight and sloping rollers in files, and what is out of scope."""

import io
import json

import ezdxf
import openpyxl
import pytest

import sapg_core as sapg
from sapg_core import Analysis, InputError, load_problem, read_problem
from sapg_core.files import problem_document
from tests.cases import TEN_BAR, random_real_problem, ten_bar_files


@pytest.fixture(scope="module")
def roof():
    return sapg.solve(sapg.example("roof"))


@pytest.mark.parametrize("seed", range(6))
def test_round_trip_through_all_three_forms(seed, tmp_path):
    problem = random_real_problem(seed).replace(areas=1.0, volume_limit=None)
    expected = Analysis(problem, problem.areas)
    for form in ("a.json", "tables", "b.xlsx"):
        sapg.save_problem(problem, tmp_path / form)
        problem = load_problem(tmp_path / form)
        found = Analysis(problem, problem.areas)
        assert found.bar_table().iloc[:, 2:].to_numpy() == pytest.approx(expected.bar_table().iloc[:, 2:].to_numpy())


def test_the_oldest_format_that_holds_a_problem_is_written():
    assert [problem_document(sapg.example(name))["format"] for name in sapg.EXAMPLES] == [1] * 7 + [2] * 3


def test_tables_as_typed():
    loads = "node,fx,fy,acts\nE,0,-1000,Steady\nE,0,-500,always\nF,200,0,either way\n"
    supports = "node,fixed,nx,ny\nA,xy,,\nB,,1,1\n"
    settings = TEN_BAR["settings"] + "density,7850\ngravity_y,-9.81\n"
    problem = read_problem(ten_bar_files(loads=loads, supports=supports, settings=settings))
    [case] = problem.load_cases
    assert (case.steady, case.axes) == ({4: [0, -1500]}, [{5: [200, 0]}])
    assert problem.truss.supports == {0: "xy", 1: (1, 1)} and problem.gravity.tolist() == [0, -9.81]
    with pytest.warns(sapg.SapgWarning, match="an axis may reverse"):
        read_problem(ten_bar_files(loads="axis,node,fx,fy\nsteady,E,0,-1\n"))


def test_every_export_has_the_summary(roof):
    mass = f"{7850 * 0.03:.4g}"[:3]
    assert json.loads(sapg.export(roof, "json"))["result"]["summary"]["mass"] == pytest.approx(roof.mass)
    assert dict(openpyxl.load_workbook(io.BytesIO(sapg.export(roof, "xlsx")))["summary"].values)["buckling_members"] > 0
    assert f"mass: {mass}" in sapg.export(roof, "svg").decode()
    notes = ezdxf.read(io.StringIO(sapg.export(roof, "dxf").decode())).modelspace().query("TEXT[layer=='SUMMARY']")
    assert any(note.dxf.text.startswith(f"mass: {mass}") for note in notes)


@pytest.mark.parametrize(
    ("section", "name"),
    [(None, "gap"), (None, "mass"), ("summary", "buckling_members"), ("summary", "largest_displacement")]
    + [("bar_table", name) for name in ("force", "max_stress", "max_compression", "buckling_ratio")],
)
def test_verify_finds_any_false_figure(roof, section, name, tmp_path):
    sapg.save_result(roof, path := tmp_path / "r.json")
    assert sapg.verify(path).gap == pytest.approx(roof.gap, abs=1e-8)
    stored = json.loads(path.read_text())
    holder = stored["result"][section] if section else stored["result"]
    holder[name] = [0.9 * value for value in holder[name]] if section == "bar_table" else 0.9 * holder[name]
    path.write_text(json.dumps(stored))
    with pytest.raises(InputError, match=name):
        sapg.verify(path)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"bars":', '"tension_only": [1], "bars":', "Tension-only"),
        ("[0, 2]", '{"ends": [0, 2], "tensionOnly": true}', "Tension-only"),
        ('"fixed": "xy"', '"fixed": "xy", "spring": 1e6', "Springs"),
        ('"fixed": "xy"', '"fixed": "xy", "ky": 1e6', "Springs"),
        ('"fixed": "xy"', '"fixed": "xy", "settlement": [0, -0.01]', "Settlement"),
        ('"fixed": "xy"', '"fixed": "xy", "displacement": [0, -0.01]', "Settlement"),
    ],
)
def test_json_that_asks_too_much(old, new, words):
    text = json.dumps(problem_document(read_problem(ten_bar_files()))).replace(old, new, 1)
    with pytest.raises(InputError, match=f"{words}.* out of scope"):
        read_problem({"p.json": text.encode()})


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (
            {"bars": TEN_BAR["bars"].replace("area", "area,type").replace("D,E,0.002", "D,E,0.002,Cable")},
            "Tension-only",
        ),
        ({"supports": "node,fixed,Spring stiffness\nA,xy,\nB,x,1e6\n"}, "Springs"),
        ({"supports": "node,fixed,dy\nA,xy,0\nB,xy,-0.01\n"}, "Settlement"),
        ({"settlements": "node,dy\nA,-0.01\n"}, "Settlement"),
    ],
)
def test_tables_that_ask_too_much(tables, words):
    with pytest.raises(InputError, match=f"{words}.* out of scope"):
        read_problem(ten_bar_files(**tables))


def test_labels_that_differ_only_as_text_load_again(tmp_path):
    document = problem_document(read_problem(ten_bar_files())) | {"labels": ["1", "1.0", *"CDEF"]}
    sapg.save_result(sapg.solve(read_problem({"p.json": json.dumps(document).encode()})), tmp_path / "r.xlsx")
    truss = load_problem(tmp_path / "r.xlsx").truss
    assert truss.labels[:2] == ("1", "1.0") and truss.bars.tolist() == document["bars"]


@pytest.mark.parametrize(
    "section", ["round", "none", "chs", sapg.Tube(20), sapg.Catalogue([("=a", 1e-3, 1e-7)])], ids=str
)
def test_checks_and_a_domain_go_through_all_three_forms(section, tmp_path):
    domain = sapg.Domain([(0, 0), (6, 0), (6, 3), (0, 3)], [[(4, 0.1), (5, 0.1), (4.5, 0.3)]])
    problem = read_problem(ten_bar_files()).replace(
        checks=sapg.Checks(2e8, 1e8, 0.01, section, 0.3, 1e-5), domain=domain
    )
    expected = problem_document(problem)
    for form in ("a.json", "tables", "b.xlsx"):
        sapg.save_problem(problem, tmp_path / form)
        problem = load_problem(tmp_path / form)
        assert problem_document(problem) == expected
