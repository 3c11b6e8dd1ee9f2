"""What titles, names and notes state is read or refused."""

import json

import pytest
from openpyxl.styles import Font

from sapg_core import InputError, example, read_problem
from sapg_core.errors import collect_warnings
from tests.cases import TEN_BAR, ten_bar_files

from .test_tables import BARS, IN_MM, KN, LOADS, assert_is_the_ten_bar, xlsx


def refused(words, **tables):
    with pytest.raises(InputError, match=words), collect_warnings():
        read_problem(ten_bar_files(**tables))


def everywhere(text):
    return [{"loads": f'"{text}"\n{LOADS}'}, {"loads": f'{LOADS}"Note: {text}"\n'}, {"notes": text}]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *((text, "a downward one is negative") for text in (
            "Loads in N (downward positive)", "+ve down", "Fy is positive downwards", "Uplift is negative",
            "down = +", "Gravity loads are positive", "positive down negative up", "Fx positive to the left",
        )),
        *((text, "a factor that is not applied") for text in (
            "Load factor = 1.5", "Multiply by 1.35", "γf = 1.4", "Loads (10^3 N)", "Loads (x1000)", "in thousands",
        )),
        ("E = 70 GPa", "a value for youngs_modulus"),
        ("Aluminium, Young's modulus 70 GPa", "a value for youngs_modulus"),
        ("density = 7850", "a value for density"),
    ],
)  # fmt: skip
def test_a_remark_that_would_change_the_answer_is_refused(text, words):
    for tables in everywhere(text):
        refused(words, **tables)


@pytest.mark.parametrize(
    "text",
    [
        "Positive up, negative down", "Downward loads are negative", "Load factor 1.5 included", "Load factor = 1.0",
        "E = 210 GPa", "A = 2000 mm2", "Span = 6 m, 2 x 1000 bolts", "Dead + live, job 1000", "Load at E = 40 kN",
    ],
)  # fmt: skip
def test_a_remark_that_agrees_is_a_remark(text):
    for tables in everywhere(text):
        assert_is_the_ten_bar(ten_bar_files(**tables))


@pytest.mark.parametrize(
    "tables",
    [
        *({"loads": None, name: KN} for name in ("Loads (kN)", "loads_kN", "job 2 - loads in KN rev B", "LoadsKN")),
        {"nodes": None, "nodes_mm": IN_MM},
        {"nodes": None, "nodes in mm": IN_MM},
        {"loads": None, "mm job - loads in use": LOADS},
        {"loads": KN, "Notes": "All loads in kN"},
        {"nodes": IN_MM, "Notes": "Coordinates are in mm."},
    ],
)
def test_a_unit_in_a_name_or_a_note_is_read(tables):
    assert_is_the_ten_bar(ten_bar_files(**tables))


@pytest.mark.parametrize("mark", ['""""', "''", "〃", "Ditto", "do.", "same as above", "-”-"])
def test_a_ditto_repeats_the_cell_above(mark):
    assert_is_the_ten_bar(
        ten_bar_files(loads=LOADS.replace("gravity,1,E", f"{mark},1,E"), supports=f"node,fixed\nA,xy\nB,{mark}\n")
    )


def test_a_row_that_is_hidden_or_struck_through_is_asked_about():
    def hide(row):
        return xlsx(lambda book: setattr(book["loads"].row_dimensions[row], "hidden", True))

    def strike(cell):
        return xlsx(lambda book: setattr(book["loads"][cell], "font", Font(strike=True)))

    for data, words in ((hide(3), "loads, row 3: it is hidden"), (strike("E4"), "loads, row 4: it is struck")):
        with pytest.raises(InputError, match=words):
            read_problem({"p.xlsx": data})
    for data in (hide(9), strike("G4")):
        assert_is_the_ten_bar({"p.xlsx": data})


N_MM = {"nodes": IN_MM, "bars": BARS.replace("0.002", "2000")}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (N_MM | {"settings": 'units,"N, mm"\nE,210000\n'}, "youngs_modulus in N/mm², area in mm²"),
        (N_MM | {"settings": "units,N-mm-GPa\nE,210\n"}, "area in mm²"),
        (N_MM | {"settings": "E,210000\n", "notes": "Units: N, mm"}, "area in mm²"),
        ({"loads": KN, "settings": 'units,"kN, m"\nE,210e6\n'}, "youngs_modulus in kN/m²"),
    ],
)
def test_a_system_of_units_reaches_every_quantity(tables, words):
    assert words in assert_is_the_ten_bar(ten_bar_files(**tables))[1]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("units,kN m\nE,210e9\n", "unlikely"),
        ("units,kN m\nE,210\n", "unlikely"),
        ("units,mm\nE,210000\n", "youngs_modulus names no unit"),
        ("units,kip ft\nE,29000 ksi\n", "area names no unit"),
        ("units,N mm\nE,210000\ndensity,7850\n", "density names no unit"),
    ],
)
def test_what_a_system_leaves_in_doubt_is_refused(settings, words):
    refused(words, settings=settings)


def test_a_system_of_units_in_json():
    document = {
        "units": "N, mm", "nodes": [[0, 0], [1000, 0]], "youngs_modulus": 2e5, "areas": 100, "volume_limit": 1e6,
        "supports": [{"node": 0, "fixed": "xy"}, {"node": 1, "fixed": "y"}],
        "load_cases": [{"steady": [{"node": 1, "force": [1, 0]}]}],
    }  # fmt: skip
    with collect_warnings():
        problem = read_problem({"p.json": json.dumps(document).encode()})
    assert (*problem.truss.youngs_modulus, *problem.areas, problem.volume_limit) == pytest.approx((2e11, 1e-4, 1e-3))


@pytest.mark.parametrize("header", ["Situation", "Lastfall"])
def test_other_names_for_the_case(header):
    assert_is_the_ten_bar(ten_bar_files(loads=LOADS.replace("case", header)))


@pytest.mark.parametrize("names", [("a", "a", "b"), ("a", "", "b"), ("ULS", "SLS", "other")])
def test_a_column_that_may_name_cases_is_asked_about(names):
    loads = "Name,node,fy\n{},C,-1\n{},E,-1\n{},F,-1\n"
    refused("'Name' may name load cases", loads=loads.format(*names))
    with collect_warnings():
        assert len(read_problem(ten_bar_files(loads=loads.format("P1", "P2", "P3"))).load_cases) == 1


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (dict.fromkeys(TEN_BAR) | {"truss": "\n".join(TEN_BAR.values())}, "row 9 starts another table"),
        ({"loads": KN.replace("fy", "Fy (kN down)")}, "downwards is negative"),
        ({"loads": KN.replace("fx,fy", "Fx (x1000 N),Fy (x1000 N)")}, "Multiply the numbers"),
        ({"loads": KN.replace("fx,fy", "Fx (k),Fy (k)")}, "kip or kN"),
        ({"loads": "node,fx,fy\n,kN,kN down\nC,0,1\n"}, "row 2 looks like a row of units"),
        ({"loads": "node,fx,fy\n,ton,ton\nC,0,1\n"}, "row of units, but has 'ton'"),
    ],
)
def test_the_remedy_fits_the_slip(tables, words):
    refused(words, **tables)


def test_a_node_is_not_found_by_text():
    document = {"nodes": [[0, 0]], "supports": [{"node": "A"}], "load_cases": [], "youngs_modulus": 1}
    with pytest.raises(InputError, match="the node's index"):
        read_problem({"p.json": json.dumps(document).encode()})
    with pytest.raises(InputError, match="The point"):
        example("paper").truss.nearest_node("a", "b")


@pytest.mark.parametrize("title", ["Loads (t)", "Loads in tonnes", "Loads in kg"])
def test_loads_are_not_given_as_masses(title):
    refused("write kgf or tf", loads=f"{title}\n{KN}")


def test_a_sheet_that_is_set_aside_states_nothing():
    assert_is_the_ten_bar(ten_bar_files(_old="E = 70 GPa\nLoad factor 1.5\n"))
