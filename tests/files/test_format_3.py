"""Sections, groups, braced nodes and the newer checks, in every form of file."""

import json
from dataclasses import replace

import ezdxf
import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner

import sapg_core as sapg
from sapg_core import Catalogue, Checks, InputError, LoadCase, Problem, SapgWarning, Section, Truss, Units
from sapg_core.cli import main
from sapg_core.files import problem_document

KING_POST = {
    "nodes": "id,x [m],y [m]\nA,0,0\nB,4,0\nC,8,0\nD,4,3\n",
    "bars": "from,to,Section,A [mm2]\n"
    + "".join(f"{a},{b},L 80x80x8,1230\n" for a, b in ("AB", "BC", "AD", "DC", "BD")),
    "supports": "node,fixed\nA,pin\nC,y\n",
    "loads": "node,fx [kN],fy [kN],acts\nB,0,-60,steady\n",
    "sections": "name,A [cm2],I [cm4]\nL 80x80x8,12.27,29.9\nSHS 80x4,12.0,114\nSHS 90x3.6,12.3,152\n",
    "settings": "name,value\nE,210 GPa\nstress,235 MPa\n",
}
BARS = [(0, 1), (1, 2), (0, 3), (3, 2), (1, 3)]


def tables(**changed):
    return sapg.read_problem({f"{name}.csv": text.encode() for name, text in (KING_POST | changed).items() if text})


def king_post(**changes):
    truss = Truss([(0, 0), (4, 0), (8, 0), (4, 3)], BARS, supports={0: "xy", 2: "y"}, youngs_modulus=210e9)
    checks = Checks(235e6, 235e6, section="chs")
    problem = Problem(truss, LoadCase(steady={1: (0, -6e4)}), checks=checks, sections=["CHS 88.9 x 4"] * 5)
    return problem.replace(**changes)


def from_json(**changes):
    return sapg.read_problem({"p.json": json.dumps(problem_document(king_post()) | changes).encode()})


def test_an_angle_is_not_checked_as_the_tube_of_its_area():
    on_a_tubes_curve = tables(settings=KING_POST["settings"] + "imperfection,0.21\n")
    assert sapg.analyze(on_a_tubes_curve).verdict.utilisation.max() == pytest.approx(2.14, abs=0.02)
    result = sapg.analyze(tables()).verdict.members[2]
    assert (result.member.section.name, result.governing, result.case) == ("L 80x80x8", "buckling", "load")
    assert (result.force, result.resistance) == pytest.approx((-5e4, 21.6e3), rel=0.01)
    assert sapg.analyze(tables(bars=KING_POST["bars"].replace("L 80x80x8", "shs 90×3.6"))).verdict.passes


def test_sections_bring_their_areas():
    bars = "from,to,Profile,Group\nA,B,SHS 80x4,tie\nB,C,ditto,tie\nA,D,SHS 90x3.6,\nD,C,SHS 90x3.6,-\nB,D,L 80x80x8,\n"
    problem = tables(bars=bars)
    assert problem.areas == pytest.approx([12e-4, 12e-4, 12.3e-4, 12.3e-4, 12.27e-4])
    assert problem.groups == ("tie", "tie", None, None, None)
    assert from_json(areas=None).areas == pytest.approx(king_post().areas)
    with pytest.warns(SapgWarning, match="group 'tie' do not share"):
        sapg.analyze(problem.replace(groups=["tie"] * 5))
    with pytest.warns(SapgWarning, match="'tie' and 'Tie' are two groups"):
        problem.replace(groups=["tie", "Tie", None, None, None])


@pytest.mark.parametrize(
    ("read", "words"),
    [
        (lambda: tables(bars=KING_POST["bars"].replace("1230", "1500", 1)), "bars.csv, row 2.*Correct one of them"),
        (lambda: tables(bars="from,to,section\nA,B,SHS 80x4\nB,C,SHS 80x5\nA,D,\nD,C,\nB,D,\n"), "row 3.*Did you mean"),
        (lambda: tables(settings=KING_POST["settings"] + "safety,0.67\n"), "give 1 or more"),
        (lambda: tables(settings=KING_POST["settings"] + "buckling,perhaps\n"), "row 4.*TRUE or FALSE"),
        (lambda: tables(braced="node\nB\nQ\n"), "braced.csv, row 3: node Q"),
        (lambda: from_json(areas=None, sections=["CHS 88.9 x 4"] * 4 + [None]), "Member M5 has no section and no area"),
        (lambda: from_json(sections=["CHS 88.9 x 4"]), "a name for each of 5 bars"),
        (lambda: from_json(braced=[1]), r'braced\[0\] is 1. Give its place.*"node": 3'),
        (lambda: from_json(braced=[{"at": [1, 1]}]), r"braced\[0\] is at .*no node"),
        (lambda: from_json(checks={"tension": 1, "compression": [1, 2]}), "compression has 2 values"),
        (lambda: from_json(checks={"tension": 1, "compression": 1, "slenderness": {"strut": 1}}), "strut' is unknown"),
        (lambda: tables(sections=KING_POST["sections"].replace("I [cm4]", "I [m4]")), "row 2.*no shape.*units"),
        (lambda: tables(sections="name,A [cm2],I [cm4],curve\nL 80x80x8,12.27,29.9,e\n"), "row 2: the curve is 'e'"),
        (lambda: tables(bracing="node\nD\n"), "bracing.csv lists nodes.*name it braced"),
        (lambda: tables(**{"not braced": "node\nD\n"}), "not braced.csv lists nodes"),
        (
            lambda: tables(settings="name,value\nE,210 GPa\nstress,355 MPa\nmaterial,S235JR\n"),
            "row 4: the steel is S235",
        ),
        (lambda: Checks(1, 1, section="none", slenderness=200), "slenderness needs sections"),
        (lambda: sapg.example("tower").replace(braced=[5]), "in 3D"),
    ],
)
def test_a_fault_is_named(read, words):
    with pytest.raises(InputError, match=words):
        read()


def test_a_curve_may_be_a_letter_and_a_grade_may_not_be_weaker():
    problem = tables(sections="name,A [cm2],I [cm4],Curve\nL 80x80x8,12.27,29.9,B\n")
    assert problem.checks.catalogue.listed[0].curve == 0.34
    graded = KING_POST["bars"].replace("1230", "1230,S235").replace("[mm2]", "[mm2],Grade")
    with pytest.warns(SapgWarning, match="column Grade is not used"):
        assert tables(bars=graded).checks.tension == 235e6
        with pytest.raises(InputError, match="row 2: the steel is S235"):
            tables(bars=graded, settings="name,value\nE,210 GPa\nstress,355 MPa\n")


@pytest.mark.parametrize("sheet", ["bars", "design", "cut list"])
def test_a_section_typed_over_in_a_result_is_read_or_refused(sheet, tmp_path):
    sapg.save_result(sapg.analyze(king_post()), path := tmp_path / "result.xlsx")
    book = openpyxl.load_workbook(path)
    next(cell for cell in book[sheet][2] if cell.value == "CHS 88.9 x 4").value = "CHS 21.3 x 2.3"
    book.save(path)
    if sheet == "bars":
        assert sapg.load_problem(path).sections[0] == "CHS 21.3 x 2.3"
    else:
        with pytest.raises(InputError, match="Make the change in the sheet bars"):
            sapg.load_problem(path)


def test_braced_nodes_are_placed_as_supports_are():
    assert from_json(braced=[{"along": [[0, 0], [4, 0]]}, {"at": [4, 3]}]).braced == (0, 1, 3)
    assert tables(braced="x [m],y [m],x2 [m],y2 [m]\n0,0,4,0\n4,3,,\n").braced == (0, 1, 3)
    assert tables(braced="node\n").braced == () and tables().braced is None
    assert tables(loads=None, **{"loads braced": KING_POST["loads"]}).braced is None


@pytest.mark.parametrize("name", ["p.json", "p.xlsx", "folder"])
@pytest.mark.parametrize("braced", [(), (1, 3)])
def test_everything_goes_through_all_three_forms(name, braced, tmp_path):
    catalogue = Catalogue([Section.tube("=t", 0.1, 0.004, 0.49), Section("L", 1e-3, 3e-7, 0.34), ("I", 2e-3, 1e-6)])
    limits = {"compression": 200, "tension": 300}
    checks = Checks([1e8, 2e8, 2e8, 2e8, 3e8], 2e8, section=catalogue, safety=1.5, slenderness=limits, buckling=False)
    more = {"groups": ["a", "a", None, "2", "2"], "braced": braced, "units": Units(length="mm", force="kN")}
    problem = king_post(
        checks=checks, sections=["=t", "=t", None, "L", "I"], areas=[np.nan] * 2 + [0, 1e-3, 2e-3], **more
    )
    sapg.save_problem(problem, tmp_path / name)
    again = sapg.load_problem(tmp_path / name)
    assert (again.sections, again.groups, again.braced) == (problem.sections, problem.groups, braced)
    assert again.areas == pytest.approx(problem.areas) and problem_document(again)["format"] == 3
    assert replace(again.checks, section="chs") == replace(checks, section="chs")
    assert np.array(again.checks.catalogue.figures) == pytest.approx(np.array(catalogue.figures))


@pytest.mark.parametrize("name", ["p.json", "folder"])
def test_a_round_gets_its_own_curve_unless_another_was_chosen(name, tmp_path):
    for checks, version, curve in ((Checks(1e8, 1e8), 2, None), (Checks(1e8, 1e8, imperfection=0.21), 3, 0.21)):
        sapg.save_problem(problem := king_post(checks=checks), tmp_path / name)
        assert problem_document(problem)["format"] == version
        assert sapg.load_problem(tmp_path / name).checks.common_curve == curve
    as_released = {"tension": 1e8, "compression": 1e8, "section": "round", "imperfection": 0.21}
    assert from_json(format=2, sections=None, checks=as_released).checks.common_curve is None


def test_a_name_follows_its_area():
    problem = king_post(braced=[3])
    assert problem.replace(areas=None).sections is problem.replace(checks=Checks(1e8, 1e8)).sections is None
    assert problem.replace(areas=problem.areas * [1, 1, 1, 1, 2]).sections == (*problem.sections[:4], None)
    assert problem.replace(sections=["CHS 21.3 x 2.3", *problem.sections[1:]]).areas[0] == pytest.approx(137.3e-6, 1e-3)
    assert "area not in the catalogue" in str(sapg.analyze(problem, 2 * problem.areas).verdict)


def test_the_drawings_mark_the_braced_nodes_and_a_changed_one_keeps_them(tmp_path):
    analysis = sapg.analyze(king_post(braced=[3], groups=["tie", "tie", None, None, None]))
    assert sapg.export(analysis, "svg").decode().split('id="braced"')[1].split("</g>")[0].count("<path") == 1
    sapg.save_result(analysis, path := tmp_path / "t.dxf")
    drawing = ezdxf.readfile(path)
    assert len(drawing.modelspace().query('*[layer=="BRACED"]')) == 1
    first = drawing.modelspace().query('LINE[layer=="BARS"]')[0]
    first.dxf.start, first.dxf.end = first.dxf.end, first.dxf.start
    drawing.save()
    with pytest.warns(SapgWarning, match="was changed"):
        again = sapg.load_problem(path)
    assert again.truss.nodes[list(again.braced)].tolist() == [[4, 3]]
    assert again.sections == analysis.problem.sections and again.groups.count("tie") == 2


@pytest.fixture(scope="module")
def designed():
    return json.loads(sapg.export(sapg.design(king_post(), keep_layout=True), "json"))


def verified(document, folder):
    (path := folder / "design.json").write_text(json.dumps(document))
    return CliRunner().invoke(main, ["verify", str(path)])


def test_verify_takes_a_design(designed, tmp_path):
    outcome = verified(designed, tmp_path)
    assert outcome.exit_code == 0 and outcome.stdout.startswith("Verified. It passes every check.")
    weak = sapg.analyze(king_post(sections=["CHS 21.3 x 2.3"] * 5))
    outcome = verified(json.loads(sapg.export(weak, "json")), tmp_path)
    assert outcome.exit_code == 1 and outcome.stdout.startswith("It fails") and not outcome.stderr


@pytest.mark.parametrize(
    "path",
    [
        ("checks", "compression"),
        ("analysis", "volume"),
        ("analysis", "passes"),
        ("analysis", "verdict", "safety"),
        ("analysis", "verdict", "checks", "buckling", "utilisation"),
        ("analysis", "cut_list", "length", 0),
        ("analysis", "bar_table", "resistance", 2),
    ],
    ids=str,
)
def test_verify_finds_a_false_figure_in_a_design(designed, path, tmp_path):
    holder = document = json.loads(json.dumps(designed))
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] *= 0.8
    outcome = verified(document, tmp_path)
    assert outcome.exit_code == 2 and "claims" in outcome.stderr
