"""Problems in and results out."""

import csv
import io
import json
import re
from xml.etree import ElementTree

import ezdxf
import numpy as np
import openpyxl
import pytest

import sapg_core as sapg
from sapg_core import InputError, SapgWarning, analyze, load_problem, read_problem
from sapg_core.errors import collect_warnings
from sapg_core.files import problem_document
from sapg_core.files.text import MAX_FILE_BYTES
from tests.cases import TEN_BAR, TEN_BAR_AS_GIVEN, TEN_BAR_OPTIMUM, random_problem, ten_bar_files

NASTY = ["=1+1", "<script>alert(1)</script>", "@A", "'=x", 'Ünï,"c";', "7"]


def same(first, second):
    """Equal to a workbook's 16 digits."""
    texts = (json.dumps(problem_document(problem)) for problem in (first, second))
    first, second = (json.loads(text, parse_float=lambda number: f"{float(number):.12e}") for text in texts)
    return first == second


@pytest.fixture(scope="module")
def ten_bar():
    return read_problem(ten_bar_files())


@pytest.fixture(scope="module")
def nasty(ten_bar):
    old = ten_bar.truss
    truss = sapg.Truss(old.nodes, old.bars, supports=old.supports, youngs_modulus=old.youngs_modulus, labels=NASTY)
    cases = [sapg.LoadCase(case.axes, f"=cmd|{case.name}") for case in ten_bar.load_cases]
    return sapg.solve(ten_bar.replace(truss=truss, load_cases=cases, name="</title><b>=x"))


def test_the_ten_bar_tables(ten_bar):
    assert analyze(ten_bar).objective == pytest.approx(TEN_BAR_AS_GIVEN, rel=1e-7)
    assert sapg.solve(ten_bar, tol=1e-6).objective == pytest.approx(TEN_BAR_OPTIMUM, rel=2e-6)
    assert ten_bar.truss.labels == tuple("ABCDEF")
    assert len(read_problem(ten_bar_files(bars=None)).truss.bars) == 13


@pytest.mark.parametrize("name", [*sapg.EXAMPLES, "random", "nasty"])
@pytest.mark.filterwarnings("ignore:.*too far for linear theory")
def test_round_trip_through_all_three_forms(name, nasty, tmp_path):
    special = {"nasty": nasty.problem, "random": random_problem(1)}
    original = problem = special[name] if name in special else sapg.example(name)
    for form in ("a.json", "tables", "b.xlsx", "c.json"):
        sapg.save_problem(problem, tmp_path / form)
        problem = load_problem(tmp_path / form)
        if name == "random":  # its cases share a name, and must not merge
            assert analyze(problem, 1).objective == pytest.approx(analyze(original, 1).objective)
        else:
            assert same(problem, original)


def european(text, delimiter=";"):
    return text.replace(",", delimiter).replace(".", ",")


AS_PEOPLE_SAVE = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"Brücke\n{text}".encode("cp1252"),
    "decimal commas": lambda text: european(text).encode(),
    "tabs and decimal commas": lambda text: european(text, "\t").encode(),
    "thousands": lambda text: european(text).replace("0000", "0.000").replace("25000", "25.000").encode(),
    "sep line": lambda text: f"sep=;\n{european(text)}".encode(),
    "spaces and case": lambda text: re.sub("^.*", lambda head: head[0].upper(), text).replace(",", " , ").encode(),
    "empty rows": lambda text: text.replace("\n", "\r\n,,\r\n\r\n").encode(),
    "title": lambda text: f"My truss, version 2\n\n{text}".encode(),
    "extra column": lambda text: re.sub("(?m)^(?=.)", "note,", text).encode(),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
}


@pytest.mark.parametrize("way", AS_PEOPLE_SAVE)
def test_files_as_people_save_them(way, ten_bar):
    with collect_warnings():
        problem = read_problem({f"{name.title()}.CSV": AS_PEOPLE_SAVE[way](text) for name, text in TEN_BAR.items()})
    assert same(problem, ten_bar)


def test_numbers_as_labels_and_a_code_page():
    def numbered(text, suffix):
        return re.sub("[A-F]", lambda letter: f"{ord(letter[0]) - 64}{suffix}", text)

    files = ten_bar_files(**{name: numbered(text, ".0" * (name == "nodes")) for name, text in TEN_BAR.items()})
    assert read_problem(files).truss.labels == tuple("123456")
    russian = {f"{name}.csv": text.replace("F", "Ж").encode("cp1251") for name, text in TEN_BAR.items()}
    assert read_problem(russian, encoding="cp1251").truss.labels[-1] == "Ж"
    with pytest.warns(SapgWarning, match="Windows-1252.*--encoding"):
        read_problem(russian)


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("nodes", "x,", "x (kN),", "nodes.csv, coordinates: 'kN' is not a unit of length"),
        ("nodes", "x,", "x (mm),", "y names no unit"),
        ("bars", "area", "area [acres]", "'acres' is not a unit that is known"),
        ("loads", "fx,fy", "Fx kg,Fy kg", "not a unit of force.*kgf"),
        ("settings", "210e9", "210 mm", "row 2, youngs_modulus: 'mm' is not a unit of modulus"),
        ("settings", "min_area", "min_aera", "row 4.*Did you mean 'min_area'"),
        ("settings", "youngs_modulus,210e9\n", "", "gives no youngs_modulus"),
        ("settings", "min_area,1e-6", "format,4", "newer"),
        ("nodes", "C,3,0", "C,3,5,0", "row 4: '0' has no column"),
        ("nodes", "C,3,0", "C,nan,0", "row 4: x is 'nan'"),
        ("nodes", "C,3,0", "C,1e999,0", "row 4: x is '1e999'"),
        ("nodes", "C,3,0", "C,,0", "row 4: x is empty"),
        ("nodes", "C,3,0", "A,3,0", "row 4: node A is also in row 2"),
        ("nodes", "C,3,0", "C,3,3", "Nodes C and D coincide"),
        ("nodes", "id,", "wobble,", "no header with the columns id, x, y"),
        ("bars", "C,E", "C,Q", "bars.csv, row 3: node Q is not in nodes.csv"),
        ("bars", "C,E", "C,C", "bars.csv, row 3.*zero length"),
        ("bars", "C,E,0.002", "C,E,-1", "bars.csv, row 3.*node C to E"),
        ("supports", "B,xy\n", "", "too few supports.*node F"),
        ("supports", "B,xy", "B,roller x", "row 3: the support is 'roller x'.*could roll"),
    ],
)
def test_a_faulty_table_is_explained(table, old, new, words):
    with pytest.raises(InputError, match=words):
        read_problem(ten_bar_files(**{table: TEN_BAR[table].replace(old, new)}))


@pytest.mark.parametrize("number", ["40.000", "40,000"])
def test_a_number_that_could_be_either_is_refused(number):
    with pytest.raises(InputError, match=f"loads.csv, row 2: fy is '{number}', which may mean"):
        read_problem(ten_bar_files(loads=f"node;fx;fy\nE;0;{number}\n"))


def test_two_spellings_of_a_case_never_split_it_silently():
    def loads(first, second):
        return ten_bar_files(loads=f"case,axis,node,fx,fy\n{first},1,C,0,-1\n{second},1,E,0,-1\n")

    assert len(read_problem(loads("Caf\u00e9", "cafe\u0301")).load_cases) == 1
    with pytest.warns(SapgWarning, match="two load cases"):
        read_problem(loads("snow", "snow."))
    mixed = loads("\u00e9", "?")
    mixed["loads.csv"] = mixed["loads.csv"].replace(b"?", b"\xe9")
    with pytest.raises(InputError, match="line 3 is not UTF-8"):
        read_problem(mixed)


def test_a_missing_or_misnamed_table():
    with pytest.raises(InputError, match=r"loads\.csv is missing"):
        read_problem(ten_bar_files(loads=None))
    assert len(read_problem(ten_bar_files(bars=None, sheet3=TEN_BAR["bars"])).truss.bars) == 10


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"volume_limit"', '"volume_limt"', "'volume_limt' is unknown. Did you mean 'volume_limit'"),
        ('"fixed"', '"fix"', r"supports\[0\].fix.*Did you mean 'fixed'"),
        ('"format": 1', '"format": 4, "novelty": 1', "newer.*Upgrade"),
        ("[3.0, 3.0]", "[3.0, NaN]", r"nodes\[3\]\[1\] is NaN"),
        ("[3.0, 3.0]", "[3.0, 3.0, 1.0]", r"nodes\[3\] has 3 coordinates"),
        ("[0, 2]", "[0, 2.5]", r"bars\[0\]\[1\] is 2.5. Give a whole number"),
        ("[0, 2]", "[0, true]", r"bars\[0\]\[1\] is true"),
        ("210000000000.0", '"steel"', 'youngs_modulus is "steel"'),
        ('"min_area"', '"volume_limit"', "'volume_limit' appears twice"),
        ('"node": 5', '"node": -1', "'wind' names node -1"),
        ('"node": 5', '"at": [6, 2]', r"no node. The nearest is at \[6.0, 3.0\]"),
        ('"bars":', '"bars"', "Line 1, column .* not valid JSON"),
    ],
)
def test_a_faulty_json_file_is_explained(ten_bar, old, new, words):
    with pytest.raises(InputError, match=f"p.json: .*{words}"):
        read_problem({"p.json": json.dumps(problem_document(ten_bar)).replace(old, new, 1).encode()})


@pytest.mark.parametrize("name", ["p.json", "p.xlsx"])
@pytest.mark.parametrize("data", [b"", b"[]", b"[" * 100_000, bytes(range(256)), b"PK\x03\x04cut short"], ids=range(5))
def test_a_broken_file_is_refused(name, data):
    with pytest.raises(InputError, match=name):
        read_problem({name: data})


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.json").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(sapg.TooLargeError, match=r"huge\.json"):
        load_problem(tmp_path / "huge.json")


def test_an_uncalculated_formula_is_not_taken_as_empty(ten_bar, tmp_path):
    sapg.save_problem(ten_bar, path := tmp_path / "p.xlsx")
    book = openpyxl.load_workbook(path)
    book["settings"]["B4"] = "=1/1000"
    book.save(path)
    with pytest.raises(InputError, match="sheet settings, row 4: min_area is '=1/1000'"):
        load_problem(path)


def test_a_domain_in_a_file():
    document = {
        "domain": {"outline": [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]], "spacing": 0.5},
        "supports": [{"along": [[0, 2], [1, 2]], "fixed": "xy"}],
        "load_cases": [{"axes": [[{"at": [2, 0.5], "force": [0, -1]}]]}],
        "youngs_modulus": 1,
        "volume_limit": 1,
    }
    problem = read_problem({"l.json": json.dumps(document).encode("utf-16")})
    assert problem.truss.nodes[list(problem.truss.supports)].tolist() == [[0, 2], [0.5, 2], [1, 2]]
    assert problem.truss.nodes[problem.load_cases[0].nodes].tolist() == [[2, 0.5]]


@pytest.mark.parametrize("method", ["auto", "sapg", "conic"])
def test_a_result_file_loads_again_and_verifies(method, tmp_path):
    result = sapg.solve(sapg.example("paper"), method, iterations=100)
    sapg.save_result(result, path := tmp_path / "r.json")
    assert np.array_equal(load_problem(path).areas, result.areas)
    assert sapg.verify(path) == pytest.approx((result.objective, result.lower_bound, result.gap), abs=1e-8)
    stored = json.loads(path.read_text())
    assert stored["result"]["settings"]["method"] == method
    for forged in (
        {"areas": [2 * area for area in stored["areas"]]},
        {"areas": stored["areas"][::-1]},
        {"result": stored["result"] | {"lower_bound": 1.001 * result.lower_bound}},
    ):
        path.write_text(json.dumps(stored | forged))
        with pytest.raises(InputError, match=r"[Ss]olve"):
            sapg.verify(path)


def test_users_text_stays_text(nasty):
    rows = list(csv.reader(io.StringIO(sapg.export(nasty, "csv").decode("utf-8-sig"))))
    assert rows[1][:2] == ["'=1+1", "'@A"] and float(rows[1][2]) == nasty.areas[0]

    book = openpyxl.load_workbook(io.BytesIO(sapg.export(nasty, "xlsx")))
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n"}
    assert book["design"]["A2"].value == "=1+1"

    svg = ElementTree.fromstring(sapg.export(nasty, "svg"))
    assert {element.text for element in svg.iter() if element.tag.endswith("text")} > set(NASTY)
    for shown in (nasty._repr_html_(), nasty.problem._repr_html_()):
        assert "<svg" in shown and "<script" not in shown and "<b>" not in shown

    drawing = ezdxf.read(io.StringIO(sapg.export(nasty, "dxf").decode()))
    assert {text.plain_text() for text in drawing.modelspace().query("TEXT[layer=='NODES']")} == set(NASTY)


@pytest.mark.parametrize("name", ["paper", "tower"])
def test_the_dxf_and_the_workbook_hold_the_design(name, tmp_path):
    result = sapg.solve(sapg.example(name))
    for kind in ("dxf", "xlsx"):
        sapg.save_result(result, tmp_path / f"r.{kind}")
    drawing = ezdxf.readfile(tmp_path / "r.dxf")
    lines = drawing.modelspace().query("LINE")
    volume = sum(line.dxf.start.distance(line.dxf.end) * line.get_xdata("SAPG")[1].value for line in lines)
    assert not drawing.audit().has_errors and volume == pytest.approx(result.problem.volume_limit, rel=5e-3)
    assert analyze(load_problem(tmp_path / "r.xlsx")).objective == pytest.approx(result.objective)


def test_a_failed_write_leaves_the_old_file_whole(nasty, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "r.json").write_text("precious")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        sapg.save_result(nasty, path)
    assert path.read_text() == "precious" and list(tmp_path.iterdir()) == [path]
