"""A number is used, is listed as a remark, or is refused. And what the user may say of one that is not understood."""

import io
import json
import re

import ezdxf
import numpy as np
import pytest
from click.testing import CliRunner
from openpyxl.comments import Comment

import sapg_core as sapg
from sapg_core import Account, InputError, analyze, read_problem
from sapg_core.cli import main
from sapg_core.errors import collect_warnings
from sapg_core.files import problem_document
from tests.cases import write_files

from .test_tables import rezipped, xlsx

KING_POST = {
    "nodes": "id,x [m],y [m]\nA,0,0\nB,4,0\nC,8,0\nD,4,3\n",
    "bars": "from,to,area [mm2]\nA,B,1000\nB,C,1000\nA,D,1000\nD,C,1000\nB,D,1000\n",
    "supports": "node,fixed\nA,pin\nC,y\n",
    "loads": "node,fx [kN],fy [kN],acts\nB,0,-60,steady\n",
    "settings": "name,value\nE,210 GPa\n",
}
COMPLIANCE = 60e3**2 * (4 / 9 * 8 + 25 / 36 * 10 + 3) / 210e6
MEMBERS = [((0, 0), (4, 0)), ((4, 0), (8, 0)), ((0, 0), (4, 3)), ((4, 3), (8, 0)), ((4, 0), (4, 3))]
BY_PLACE = {
    "nodes": None,
    "bars": None,
    "supports": "x,y,fixed\n0,0,pin\n8,0,y\n",
    "loads": "x,y,fy [kN],acts\n4,0,-60,steady\n",
    "settings": "name,value\nE,210 GPa\narea,1000 mm2\n",
}


def files(**changed):
    named = {name if "." in name else f"{name}.csv": data for name, data in (KING_POST | changed).items()}
    return {name: data.encode() if isinstance(data, str) else data for name, data in named.items() if data is not None}


def read(given, meanings=None):
    with collect_warnings() as said:
        problem = read_problem(given, meanings=meanings, account=(account := Account()))
    return problem, account, " ".join(said)


def assert_is_the_king_post(given, meanings=None):
    problem, account, said = read(given, meanings)
    assert sapg.Analysis(problem, problem.areas).objective == pytest.approx(COMPLIANCE) and problem.truss.dimension == 2
    return problem, account, said


def drawing(add=lambda document, space: None, layer="0", place=tuple, unit=6):
    document = ezdxf.new(units=unit)
    for start, end in MEMBERS:
        document.modelspace().add_line(place(start), place(end), dxfattribs={"layer": layer})
    add(document, document.modelspace())
    document.write(stream := io.StringIO())
    return stream.getvalue()


def column(table, header, cells):
    return lambda tables: {table: "".join(
        f"{line},{cell}\n" for line, cell in zip(tables[table].splitlines(), [header, *cells * 9], strict=False)
    )}  # fmt: skip


def row(table, line):
    return lambda tables: {table: tables[table] + line + "\n"}


STEPS = [
    column("bars", "E [GPa]", ["200", "70"]),
    column("bars", "Length", ["4"]),
    column("bars", "No.", ["11", "12"]),
    column("bars", "I [cm4]", ["72", "80"]),
    column("bars", "density [kg/m3]", ["7850"]),
    column("bars", "mass", ["31"]),
    column("bars", "allowed tension [MPa]", ["200"]),
    column("nodes", "z [m]", ["0"]),
    column("nodes", "Ref", ["5"]),
    column("loads", "x [m]", ["4"]),
    column("loads", "Mz", ["0"]),
    column("loads", "note", ["see 3", "a7"]),
    column("loads", "fz [kN]", ["0"]),
    column("supports", "fix_z", ["1"]),
    column("supports", "mz", ["1"]),
    column("supports", "nx", ["0"]),
    row("loads", "D,3,-7,steady"),
    row("loads", "# D,1,-9,steady"),
    row("loads", "Total,3,-67,"),
    row("settings", "stress,235 MPa"),
    row("settings", "tension,200 MPa\ncompression,190 MPa"),
    row("settings", "area,500 mm2"),
    row("settings", "density,7800 kg/m3\ngravity_y,-9.81 m/s2"),
    row("settings", "Rev,3"),
    row("settings", "spacing,2 m"),
    row("settings", "max_bar_length,9 m"),
    row("settings", "Poisson's ratio,0.3"),
    row("settings", "volume_limit,0.02 m3"),
    row("settings", "stress,210 MPa\ndeflection,9 mm\nsafety,1.5"),
    row("settings", "least_angle,30\nmost_sections,3"),
    row("settings", "gravity_z,0 m/s2"),
    lambda _: {"combinations": "name,use,load,note\nULS,strength,1.5,x\nSLS,service,1,y\n"},
    lambda _: {"keep": "x [m],y [m],x2 [m],y2 [m]\n0,0,8,0\n"},
    lambda _: {"old notes": "a,b\n1,2\n"},
    lambda _: {"domain": "x [m],y [m]\n-1,-1\n9,-1\n9,4\n-1,4\n"},
    lambda _: {"braced": "x [m],y [m]\n4,3\n"},
]


def document_of(tables):
    try:
        problem, account, _ = read(files(**tables))
    except InputError:
        return None, None
    return problem_document(problem), account


@pytest.mark.parametrize("seed", range(12))
def test_changing_any_number_changes_the_problem_unless_it_is_a_listed_remark(seed):
    rng, tables = np.random.default_rng(seed), dict(KING_POST)
    for step in rng.permutation(len(STEPS))[:14]:
        further = tables | STEPS[step](tables)
        tables = further if document_of(further)[0] else tables
    before, account = document_of(tables)
    remarks = {(entry.source, entry.part) for entry in account if entry.is_remark}
    assert len("".join(tables.values())) > len("".join(KING_POST.values())) + 50
    for name, text in tables.items():
        rows = [line.split(",") for line in text.splitlines()]
        for at, place in [(n, place) for n, cells in enumerate(rows) for place in range(len(cells)) if n]:
            if number := re.match(r"-?[\d.]+", rows[at][place]):
                changed = [list(cells) for cells in rows]
                changed[at][place] = rows[at][place].replace(number[0], f"{float(number[0]) + 1:g}", 1)
                after = document_of(tables | {name: "\n".join(map(",".join, changed))})[0]
                parts = ("", f"row {at + 1}", f"column {rows[0][place]}", f"setting {rows[at][0]}")
                assert after != before or any((f"{name}.csv", part) in remarks for part in parts), (name, at, place)


def test_the_account_has_each_part_with_its_unit(tmp_path):
    write_files(
        tmp_path,
        files(**{"plan.pdf": "%PDF", "bars": KING_POST["bars"].replace("1000", "10 cm2").replace(" [mm2]", "")}),
    )
    shown = CliRunner().invoke(main, ["read", str(tmp_path)]).stdout
    for words in (r"column area +area, in cm²", r"setting E +youngs_modulus, in GPa", "plan.pdf: not used"):
        assert re.search(words, shown)
    (tmp_path / "extra.csv").write_text("1,2\n")
    refused = CliRunner().invoke(main, ["read", str(tmp_path), "--json"])
    assert refused.exit_code == 2 and "bars.csv" in [entry["source"] for entry in json.loads(refused.stdout)["account"]]
    assert CliRunner().invoke(main, ["analyze", str(tmp_path), "--as", "extra=note"]).exit_code == 0


LOADS, SETTINGS = KING_POST["loads"], KING_POST["settings"]


@pytest.mark.parametrize(
    ("changed", "words", "meanings"),
    [
        ({"loads": LOADS.replace("fy", "Reference load Fy")}, "could change", {"Reference load Fy [kN]": "fy"}),
        ({"loads": LOADS.replace("fy [kN]", "Ref")}, "could change", {"loads:3": "fy [kN]"}),
        ({"loads": LOADS.replace("fy", "Last (see note)")}, "could change", {"Last (see note) [kN]": "fy [kN]"}),
        ({"loads": LOADS.replace("fy", "Fy ↓").replace("-", "")}, "sign or an arrow", {"Fy ↓ [kN]": "-fy"}),
        ({"loads": LOADS.replace("fy", "-Fy").replace("-6", "6")}, "sign or an arrow", {"-Fy [kN]": "-fy"}),
        ({"settings": "name,value\nProject modulus,210 GPa\n"}, "no setting", {"project modulus": "E"}),
        ({"settings": SETTINGS + "stress,235 MPa\nalpha,1.2e-5\n"}, "thermal", {"alpha": "note"}),
        ({"bars": KING_POST["bars"].partition("\n")[2]}, "no header", {"bars": "from, to, area [mm2]"}),
        ({"Project data": "a,b\n1,2\n"}, "holds numbers", {"Project data.csv": "note"}),
        ({"nodes": None, "k.dat": "4\nA 0 0\nB 4 0\nC 8 0\nD 4 3\n"}, "holds numbers",
         {"k.dat": "nodes: id, x, y", "k:row 1": "note"}),
        ({"crane.xlsx": xlsx(lambda book: [book.remove(book[t]) for t in KING_POST if t != "loads"], loads=LOADS)},
         "hold loads", {"crane.xlsx": "note"}),
    ],
)  # fmt: skip
def test_what_is_not_understood_is_refused_until_the_user_says_what_it_is(changed, words, meanings):
    with pytest.raises(InputError, match=words):
        read(files(**changed))
    assert_is_the_king_post(files(**changed), meanings)


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"loads": "Case description,node,fy,acts\nSnow,B,-6,steady\nWind,B,5,steady\n"}, "may name load cases"),
        ({"loads": "case,node,fy,acts\nULS-1,B,-3,steady\nULS 1,B,-3,steady\n"}, "almost alike"),
        ({"loads": "", "settings": SETTINGS + "density,7850\ngravity_y,-9.81\n"}, "is empty"),
        ({"braced": "\n"}, "is empty"),
        ({"loads": "Loads in tons\nnode,fy,acts\nB,-6,steady\n"}, "could mean several things"),
        ({"supports": "node,fixed\nA,\nC,\n"}, "fixed is empty"),
        (
            {"sections": "name,A [cm2],Iy [cm4]\nIPE,10,171\n", "settings": SETTINGS + "stress,235 MPa\n"},
            "one axis alone",
        ),
        ({"combinations": "name,use,load\na,fire,1\n"}, "row 2: the use is 'fire'"),
        ({"combinations": "name,use,lod\na,uls,1\n"}, "Did you mean 'load'"),
    ],
)
def test_refusals(changed, words):
    with pytest.raises(InputError, match=words):
        read(files(**changed))


def test_a_course_table_with_no_ids_and_no_acts():
    tables = {
        "nodes": "0 0\n4 0\n8 0\n4 3\n", "bars": "0 1\n1 2\n0 3\n3 2\n1 3\n", "supports": "0 1 1\n2 0 1\n",
        "loads": "Pt,V (kN)\n1,-60\n", "settings": BY_PLACE["settings"],
    }  # fmt: skip
    columns = {"nodes": "x, y", "bars": "from, to", "supports": "node, fix x, fix y", "loads": "node, fy"}
    assert assert_is_the_king_post(files(**tables), columns | {"acts": "steady"})[0].load_cases[0].steady


def test_a_result_that_is_named_as_the_bars_is_never_passed_over_for_a_ground_structure(tmp_path):
    result = sapg.export(analyze(read(files())[0]), "csv")
    assert "read as the table bars" in assert_is_the_king_post(files(bars=None, members=result))[2]
    assert not assert_is_the_king_post(files(members=result))[2]
    write_files(tmp_path, files())
    write_files(tmp_path / "more", {"loads.csv": b"x"})
    with pytest.warns(sapg.SapgWarning, match="more/ is not used"):
        sapg.load_problem(tmp_path)


def test_a_number_merged_across_columns_and_a_comment():
    with pytest.raises(InputError, match="merged with the 90000"):
        read({"p.xlsx": xlsx(lambda book: book["loads"].merge_cells("D4:E4"))})
    commented = xlsx(lambda book: setattr(book["loads"]["E2"], "comment", Comment("should be -50", "")))
    assert "'should be -50' on a cell E2" in read({"p.xlsx": commented})[2]


def test_a_meaning_that_fits_nothing_is_refused():
    with pytest.raises(InputError, match="is named 'Fyy'"):
        read(files(), {"Fyy": "fy"})


XZ = {"supports": "node,fixed\nA,xz\nC,z\n", "loads": LOADS.replace("fy", "Fz")}


@pytest.mark.parametrize(
    "changed",
    [
        {"supports": "Nodes,fixed\nA,pin\nB,\nC,y\nD,\n"},
        {"loads": LOADS + "# D,0,-60,steady\n"},
        {"loads": "case,node,fy [kN],acts\nW+x,B,-60,steady\nW-x,B,1,steady\n"},
        XZ | {"nodes": KING_POST["nodes"].replace("y", "Z")},
        XZ | {"nodes": "id,x,y,z\nA,0,5,0\nB,4,5,0\nC,8,5,0\nD,4,5,3\n"},
        BY_PLACE | {"members": "x1,y1,x2,y2\n" + "".join(f"{a},{b},{c},{d}\n" for (a, b), (c, d) in MEMBERS)},
        {
            "bars": "Start X,Start Y,End X,End Y,A (cm2)\n"
            + "".join(f"{a},{b},{c},{d},10\n" for (a, b), (c, d) in MEMBERS)
        },
        BY_PLACE | {"t.dxf": drawing(layer="CENTERLINE")},
        BY_PLACE | {"t.dxf": drawing(place=lambda point: (point[0], 2, point[1]))},
        BY_PLACE
        | {
            "t.dxf": drawing(place=lambda point: (point[0], 0, point[1])),
            "supports": "x,z,fixed\n0,0,pin\n8,0,z\n",
            "loads": "x,z,fz [kN],acts\n4,0,-60,steady\n",
        },
        BY_PLACE | {"t.dxf": drawing(lambda _, space: space.add_line((0, 0), (2, 1.5), dxfattribs={"invisible": 1}))},
        BY_PLACE | {"t.dxf": drawing(lambda _, space: space.add_line((4, 0), (4, -1), dxfattribs={"layer": "Loads"}))},
    ],
)
def test_forms_that_are_read(changed):
    assert_is_the_king_post(files(**changed))


def test_settings_and_sections_as_engineers_give_them():
    settings = SETTINGS + "stress,235 MPa\nMax deflection,L/400\nUnit weight,78.5 kN/m³\n"
    sections = "Designation,A [cm2],Iy [cm4],Iz [cm4]\nIPE100,10,171,15.9\n"
    problem = assert_is_the_king_post(files(settings=settings, sections=sections))[0]
    assert (problem.checks.displacement, problem.density[0]) == pytest.approx((0.02, 78500 / 9.80665))
    assert problem.checks.catalogue.listed[0].inertia == pytest.approx(15.9e-8)
    bars = KING_POST["bars"].replace("]\n", "],I [cm4]\n").replace("0\n", "0,72\n").replace("B,D,1000,72", "B,D,1000,9")
    members = analyze(read(files(settings=settings + "gravity_y,-9.81\n", bars=bars))[0]).verdict.members
    assert [each.member.section.inertia for each in members] == pytest.approx([72e-8] * 4 + [9e-8])


def test_combinations_across_or_down():
    loads = "case,node,fy,acts\nDead,B,-3,steady\nLive,B,-2,steady\n"
    across = "Combination,Limit state,DEAD,Live,Description\na,ULS,1.35,1.5,all\nb,SLS,1,,\n"
    down = "name,use,case,factor\na,strength,Dead,1.35\n,,Live,1.5\nb,service,Dead,1\n"
    wanted = (sapg.Combination("a", {"Dead": 1.35, "Live": 1.5}), sapg.Combination("b", {"Dead": 1}, "service"))
    for table in (across, down):
        problem, _, said = read(files(**{"loads": loads, "Load combinations": table}))
        assert problem.combinations == wanted and "ALONE" not in said


def test_combine_writes_rows_that_are_read_back(tmp_path):
    write_files(tmp_path, files(loads="case,node,fy [kN],acts\nDead,B,-35,steady\nHoist,B,-25,steady\n"))
    command = [
        "combine",
        str(tmp_path),
        "--code",
        "EN1990",
        "--kind",
        "Hoist=live",
        "--out",
        tmp_path / "combinations.csv",
    ]
    assert "1.35 Dead + 1.5 Hoist,strength,1.35,1.5" in CliRunner().invoke(main, list(map(str, command))).stdout
    assert analyze(sapg.load_problem(tmp_path)).bar_table().max_tension[4] == pytest.approx(84750)
    assert "exists" in CliRunner().invoke(main, list(map(str, command))).stderr


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"loads": "case,node,fy,acts\nLC1,B,-3,steady\nLC2,B,-2,steady\n"}, "each act ALONE"),
        ({"loads": "node,fy\nB,-3\n"}, "EITHER WAY"),
        ({"loads": LOADS + "Add a 50 kN hoist at D\n"}, "NOT APPLIED"),
        ({"loads": "node,fy,acts\nB,-3,steady\nD,-3,\n"}, "EITHER WAY"),
        ({"bars": KING_POST["bars"].replace("mm2", "m2")}, "thicker than it is long"),
        ({"settings": "name,value\nE,210\n"}, "The modulus is 2.1e-07 GPa"),
        ({"settings": SETTINGS + "stress,235 GPa\n"}, "The strength is 1.1 times"),
        ({"nodes": re.sub("([348])", r"\g<1>000", KING_POST["nodes"])}, "measures 8,000 m"),
    ],
)
def test_warnings(changed, words):
    assert words in read(files(**changed))[2]


def test_a_formula_stored_as_zero_and_a_format_that_is_no_unit():
    data = xlsx(lambda book: book["loads"].__setitem__("E2", "=-40*1000"))
    with pytest.raises(InputError, match=r"fy is '=-40\*1000'"):
        read({"p.xlsx": rezipped(data, rb"</f><v ?/>|</f><v></v>", b"</f><v>0</v>")})
    with pytest.raises(InputError, match="fy is '-40000 k'"):
        read({"p.xlsx": xlsx(lambda book: setattr(book["loads"]["E2"], "number_format", '0" k"'))})
    broken = xlsx(lambda book: book["loads"].__setitem__("E2", "#REF!"))
    with pytest.raises(InputError, match="fy is '#REF!'"):  # as another program may write its XML
        read({"p.xlsx": rezipped(rezipped(broken, rb'<c r="[A-Z]\d+"', b"<c"), b't="e"', b"t='e'")})


def test_a_layers_name_makes_no_member_vanish():
    def tie(_, space):
        space.add_line((0, 3), (0, 0))
        space.add_line((0, 3), (4, 3))
        space.add_line((0, 3), (4, 0), dxfattribs={"layer": "GRID"})

    given = files(**BY_PLACE, **{"t.dxf": drawing(tie)})
    with pytest.raises(InputError, match="from joint to joint"):
        read(given)
    assert [len(read(given, {"grid": meaning})[0].truss.bars) for meaning in ("bars", "note")] == [8, 7]


def test_blocks_external_references_and_circles():
    def refer(document, space):
        document.add_xref_def("web.dxf", "WEB")
        space.add_blockref("WEB", (0, 0))

    with pytest.raises(InputError, match="external reference WEB"):
        read(files(**BY_PLACE, **{"t.dxf": drawing(refer)}))

    def annotate(document, space):
        document.blocks.new("NOTE").add_multileader_mtext().build(ezdxf.math.Vec2(0, 0))
        space.add_blockref("NOTE", (1, 1))

    assert_is_the_king_post(files(**BY_PLACE, **{"t.dxf": drawing(annotate)}))

    def circles(_, space):
        space.delete_all_entities()
        space.add_circle((4, 0), 4)
        space.add_circle((4, 2), 1)

    outline, hole = read(files(**BY_PLACE, **{"t.dxf": drawing(circles)}))[0].domain.rings
    assert (
        np.linalg.norm(outline - (4, 0), axis=1) == pytest.approx(4) and np.linalg.norm(hole - (4, 2), axis=1).min() > 1
    )


def test_every_table_beside_a_drawing_is_read_and_our_results_are_not(tmp_path):
    crane = "case,x,y,fy,acts\ncrane,4,0,-2e5,steady\n"
    loads = "case,x,y,fy,acts\nroof,4,0,-6e4,steady\n"
    changed = {"roof.dxf": drawing(), "loads": loads, "crane": crane, "settings": None}
    write_files(tmp_path, files(**BY_PLACE | changed | {"roof_settings": BY_PLACE["settings"]}))
    with collect_warnings():
        analysis = analyze(sapg.load_problem(tmp_path / "roof.dxf"))
        for kind in ("json", "csv", "xlsx", "svg", "dxf"):
            sapg.save_result(analysis, tmp_path / f"node loads.{kind}")
        for source in (tmp_path, tmp_path / "roof.dxf"):
            problem = sapg.load_problem(source, account=(account := Account()))
            assert sorted(case.name for case in problem.load_cases) == ["crane", "roof"]
            assert sum(entry.is_remark and entry.source.startswith("node loads") for entry in account) == 5


@pytest.mark.parametrize(
    ("name", "text", "program"),
    [
        ("m.tcl", "wipe\nmodel BasicBuilder -ndm 2 -ndf 2\n", "OpenSees"),
        ("m.py", "import openseespy.opensees as ops\n", "OpenSees"),
        ("m.inp", "*Heading\n*Node\n1, 0., 0.\n", "Abaqus"),
        ("m.dat", "SOL 101\nCEND\nBEGIN BULK\n", "Nastran"),
        ("m.txt", "STAAD PLANE\nJOINT COORDINATES\n", "STAAD"),
        ("m.json", 'File x.s2k\nTABLE:  "JOINT COORDINATES"\n', "SAP2000"),
    ],
)
def test_another_programs_model_is_named(name, text, program):
    with pytest.raises(InputError, match=f"{program}.* What can be read"):
        read({name: text.encode()})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("mine.json", '{"job": 7, "result": {"passes": true}}'),
        ("mine.json", '{"format": 1}'),
        ("mine.csv", "bar,buckling_ratio\nM1,0.5\n"),
        ("mine.csv", "from,to,area,length,force,max_force,max_stress,buckling_ratio,checked by\n"),
        ("mine.svg", '<svg role="img"><title>mine</title></svg>'),
        ("mine.dxf", drawing(layer="SAPG")),
    ],
)
def test_out_replaces_nothing_of_the_users(name, text, tmp_path):
    (out := tmp_path / name).write_text(text)
    outcome = CliRunner().invoke(main, ["solve", "paper", "--out", str(out)])
    assert outcome.exit_code == 2 and "is not an earlier result" in outcome.stderr and out.read_text() == text
