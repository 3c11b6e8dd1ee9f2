"""Tables as engineers type them: each gives the right answer, or is refused with its cause."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import sapg_core as sapg
from sapg_core import InputError, analyze, read_problem
from sapg_core.errors import collect_warnings
from tests.cases import TEN_BAR, TEN_BAR_AS_GIVEN, ten_bar_files

NODES, BARS, SUPPORTS, LOADS, SETTINGS = TEN_BAR.values()
KN = "case,axis,node,fx,fy\ngravity,1,C,0,-40\ngravity,1,E,0,-40\nwind,1,F,90,0\nwind,2,F,0,25.0005\n"
IN_MM = re.sub("([36])", r"\g<1>000", NODES)


def headed(table_text, header):
    return header + table_text[table_text.index("\n") :]


def with_column(table_text, header, *cells):
    lines = table_text.splitlines()
    cells = [header, *(cells * len(lines))]
    return "".join(f"{line},{cell}\n" for line, cell in zip(lines, cells, strict=False))


def assert_is_the_ten_bar(files, cases=(TEN_BAR_AS_GIVEN, 117.543453)):
    with collect_warnings() as said:
        problem = read_problem(files)
    assert sorted(case.compliance for case in analyze(problem).load_cases) == pytest.approx(sorted(cases), rel=1e-6)
    return problem, " ".join(said)


READ = [
    {"nodes": headed(NODES, "Joint No.,X-coordinate,Y-coordinate")},
    {"nodes": headed(NODES, "Node ID,X,Y"), "bars": headed(BARS, "Start node,End node,A")},
    {"bars": headed(BARS, "Node i,Node j,Cross-section area")},
    {"bars": with_column(headed(BARS, "i,j,Area"), "Member", "1", "2")},
    {"bars": with_column(BARS, "E", "210e9"), "settings": "volume,0.07\n"},
    {"bars": with_column(with_column(BARS, "Length", "3"), "Material", "steel")},
    {"bars": None, "Elements": BARS, "nodes": None, "truss 2 - joints": NODES},
    {"nodes": with_column(NODES, "z", "0"), "supports": "node,fixed\nA,xyz\nB,pin\n"},
    {"supports": "Joint,Type\nA,Pinned\nB,fixed\n"},
    {"supports": 'node,fixed\nA,"x, y"\nB,UX UY\n'},
    {"supports": "node,fix_x,fix_y\nA,TRUE,TRUE\nB,yes,yes\nC,FALSE,\n"},
    {"supports": "node,x free,y free\nA,0,0\nB,0,0\nC,1,1\n"},
    {"supports": "node,ux,uy,rz\nA,fixed,fixed,free\nB,fixed,fixed,free\n"},
    {"supports": "x,y,x2,y2,fixed\n0,0,0,3,xy\n"},
    {"supports": None, "nodes": with_column(NODES, "Support", "pin", "pin", "", "free", "-", "")},
    {"loads": headed(LOADS.replace(",0,", ",,").replace(",0\n", ",-\n"), "Load case,Axis,Joint,Px,Py")},
    {"loads": LOADS.replace("\ngravity,1,E", "\n,1,E")},
    {"loads": LOADS.replace("node", "x,y").replace("C", "3,0").replace("E", "6,0").replace("F", "6,3")},
    {"loads": LOADS + "Total,,,90000,-54999.5\nChecked by the site office\n"},
    {
        "loads": LOADS[: LOADS.index("wind")],
        "wind loads": headed("\n" + LOADS[LOADS.index("wind") :], "case,axis,node,fx,fy"),
    },
    {"loads": with_column(LOADS, "Mz", "0"), "notes": "Checked for 5 kN,12\n", "calc": "just words\n"},
    {"settings": "Parameter,Value\nYoung's modulus,210e9\nDate,2026-01-05\n"},
    {"settings": "E,volume_limit\n210e9,0.07\n"},
    {"loads": "node,fx,fy,case,axis\nC,0,-4e4,g,1\nE,0,-4e4,g,1\nF,9e4,0,w,1\nF,0,25000.5,w,2\nTotal:,9e4,-54999.5\n"},
    {"bars": with_column(headed(BARS, "i,j,Ax"), "Beam", "1", "2")},
    {"settings": SETTINGS + "Poisson's ratio,0.3\n"},
    # Units
    {"nodes": "Units:,mm\n" + IN_MM},
    {"nodes": NODES.replace("3", "9'-10.11024\"").replace("6", "19 ft 8.22047 in")},
    {"loads": headed(KN, "case,axis,node,Fx [kN],Fy [KN]")},
    {"loads": headed(KN, "case,axis,node,fx_kN,fy / kN")},
    {"loads": KN.replace("fy\n", "fy\n,,,kN,kN\n")},
    {"loads": ",,,[kN],[kN]\n" + KN},
    {"loads": "Loads in kN\n" + KN},
    {"loads": KN + "Note: all forces are in kN\n"},
    {"loads": with_column(KN, "unit", "kN")},
    {"loads": re.sub(r"(,-?[\d.]{2,})", r"\1 kN", KN)},
    {"loads": KN, "settings": SETTINGS + "force unit,kN\n"},
    {"loads": KN, "readme": "Units: kN and m\n", "settings": "E,210e6\n"},
    {"nodes": headed(IN_MM, "id,X (mm),Y (mm)"), "bars": headed(BARS.replace("0.002", "20"), "from,to,Area (cm²)")},
    {"bars": headed(BARS.replace("0.002", "3.1000062"), "from,to,A (sq in)"), "settings": "E (ksi),30457.925\n"},
    {"settings": "name,value,unit\nE,210000,N/mm^2\nvolume_limit,70,litres\n"},
    {"settings": "name,value\nE,210,GPa (steel)\n"},
    {"settings": "name,value\nE,210 Gpa\n"},
]


@pytest.mark.parametrize("tables", READ, ids=range(len(READ)))
def test_usual_forms_are_read(tables):
    assert_is_the_ten_bar(ten_bar_files(**tables))


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"loads": with_column(LOADS, "factor", "1.5")}, "'factor' could change the answer"),
        ({"loads": with_column(LOADS, "type", "dead")}, "'type' could change.*steady"),
        ({"loads": with_column(LOADS, "Mz", "5")}, "'Mz' could change"),
        ({"loads": with_column(LOADS, "in use", "yes", "no")}, "'in use' could change"),
        ({"bars": with_column(BARS, "material", "steel", "timber")}, "'material' could change"),
        ({"loads": LOADS.replace("case", "")}, "row 2: 'gravity' has no column"),
        ({"loads": "node,fx,fy\nC,0,-1\n\nnode,fx,fy\nE,0,-1\n"}, "row 4 starts another block"),
        ({"loads": "node,fx,fy\nC,0,-1\nWind load case\nE,0,-1\n"}, "row 3 starts another block"),
        ({"loads": "node,fx,fy,case\nC,0,-40,500\n"}, "-40,500 may be one number"),
        ({"loads": "node,fx,fy,note\nC,0,-40,5\n"}, "-40,5 may be one number"),
        ({"loads": "Safety factor,1.5\n" + LOADS}, "row 1 has Safety factor, 1.5 outside the table"),
        ({"loads": KN.replace("-40\n", "-40 kN\n", 1)}, "row 3: fy has no unit"),
        ({"loads": with_column(KN, "note", "in kN")}, "a remark names the unit kN"),
        ({"loads (2)": LOADS}, "Both .* hold loads"),
        ({"nodes": with_column(NODES, "fy", "", "", "-1")}, "Both .* hold loads"),
        ({"members": BARS}, "could each be the bars"),
        ({"extra": "a,b\n1,2\n"}, "extra.csv holds numbers"),
        ({"supports": "node,fixed\nA,xy\nB,x,y\n"}, "row 3: 'y' has no column"),
        ({"supports": "node,ux,uy\nA,0,0\nB,0,0\n"}, "could mean free or held"),
        (
            {"nodes": NODES.replace(",", ";").replace("3", "3.000"), "bars": BARS.replace(",", ";").replace(".", ",")},
            "may mean 3 or 3000",
        ),
    ],
)
def test_whatever_could_change_the_answer_is_refused(tables, words):
    with pytest.raises(InputError, match=words), collect_warnings():
        read_problem(ten_bar_files(**tables))


def test_how_an_ambiguous_form_was_read_is_said():
    assert "1 or TRUE is read as held" in assert_is_the_ten_bar(ten_bar_files(supports="Node,Rx,Ry\nA,1,1\nB,1,1\n"))[1]
    assert "taken as SI: coordinates in m" in assert_is_the_ten_bar(ten_bar_files(loads="Loads in kN\n" + KN))[1]


def cells_of(table_text):
    return [
        [float(cell) if re.fullmatch(r"[-\d.e]+", cell) else cell for cell in line.split(",")]
        for line in table_text.splitlines()
    ]


def xlsx(change=lambda book: None, **tables):
    book = openpyxl.Workbook()
    for title, rows in (TEN_BAR | tables).items():
        sheet = book.create_sheet(title)
        for row in cells_of(rows):
            sheet.append(row)
    change(book)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def rezipped(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream := io.BytesIO(), "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(old, new, source.read(name)))
    return stream.getvalue()


def test_merged_cells_and_a_unit_in_a_cells_format():
    def change(book):
        for span in ("A2:A3", "B2:B3", "E2:E3", "A4:A5"):
            book["loads"].merge_cells(span)
        for cell in (cell for row in book["loads"]["D2:E5"] for cell in row):
            cell.number_format = '0.0 "kN"'

    assert assert_is_the_ten_bar({"p.xlsx": xlsx(change, loads=KN)})[0].units["force"].symbol == "kN"


def test_an_empty_text_is_blank_but_an_error_is_not():
    data = xlsx(lambda book: book["loads"].__setitem__("D2", '=IF(TRUE,"",1)'))
    with pytest.raises(InputError, match="row 2: fx is '=IF"):
        read_problem({"p.xlsx": data})
    assert_is_the_ten_bar({"p.xlsx": rezipped(data, b'<c r="D2"><f>', b'<c r="D2" t="str"><f>')})
    with pytest.raises(InputError, match="row 2: fy is '#REF!'"):
        read_problem({"p.xlsx": xlsx(lambda book: book["loads"].__setitem__("E2", "#REF!"))})


def test_xls_ods_and_zip():
    old, free = xlwt.Workbook(), opendocument.OpenDocumentSpreadsheet()
    for title, rows in TEN_BAR.items():
        sheet = old.add_sheet(title)
        free.spreadsheet.addElement(grid := table.Table(name=title))
        for number, row in enumerate(cells_of(rows)):
            grid.addElement(line := table.TableRow())
            for column, cell in enumerate(row):
                sheet.write(number, column, cell)
                typed = {"valuetype": "float", "value": cell} if isinstance(cell, float) else {"valuetype": "string"}
                line.addElement(entry := table.TableCell(**typed))
                entry.addElement(text.P(text=str(cell)))
    streams = {name: io.BytesIO() for name in ("p.xls", "p.ods", "p.zip")}
    old.save(streams["p.xls"])
    free.save(streams["p.ods"])
    with zipfile.ZipFile(streams["p.zip"], "w") as archive:
        for name, data in ten_bar_files().items():
            archive.writestr(f"truss/{name}", data)
            archive.writestr(f"__MACOSX/truss/._{name}", b"\0")
    for name, stream in streams.items():
        assert_is_the_ten_bar({name: stream.getvalue()})


def test_areas_typed_over_a_results_first_sheet_are_not_passed_over():
    book = openpyxl.load_workbook(io.BytesIO(sapg.export(sapg.solve(read_problem(ten_bar_files())), "xlsx")))
    for row in range(2, 12):
        book["bars"][f"C{row}"] = 0.002
    book.save(stream := io.BytesIO())
    assert_is_the_ten_bar({"r.xlsx": stream.getvalue()})
    book["design"]["C3"] = 0.002
    book.save(stream := io.BytesIO())
    with pytest.raises(InputError, match="sheet design, row 3: the area was changed"):
        read_problem({"r.xlsx": stream.getvalue()})


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (lambda: {"p.json": b'{"bars": [' + b"[0,1]," * 600_000 + b'[0,1]], "nodes": []}'}, "600,001 bars"),
        (lambda: ten_bar_files(bars="from,to\n" + "A,B\n" * 500_001), "500,001 bars"),
        (
            lambda: {"p.xlsx": xlsx(lambda book: book["nodes"].__setitem__("XFD1000000", 1))},
            "cells between the corners",
        ),
    ],
)
def test_limits_hold_before_the_memory_is_spent(files, words):
    with pytest.raises(sapg.TooLargeError, match=words):
        read_problem(files())


def test_json_names_its_units():
    document = """{"units": {"length": "ft", "force": "kip"}, "nodes": [[0, 0], [0, 3], [4, 0]],
        "bars": [[0, 2], [1, 2]],
        "supports": [{"along": [[0, 0], [0, 3]], "fixed": "xy"}], "youngs_modulus": "29000 ksi", "areas": "2 in2",
        "load_cases": [{"steady": [{"at": [4, 0], "force": [0, -6]}]}]}"""
    analysis = analyze(read_problem({"p.json": document.encode()}))
    assert analysis.worst.forces == pytest.approx(np.array([-8, 10]) * 4448.2216152605)
    rows = sapg.export(analysis, "csv").decode("utf-8-sig").splitlines()
    assert rows[0].startswith("from,to,area (in²),length (ft),force (kip)")
    assert list(map(float, rows[2].split(",")[:7])) == pytest.approx([1, 2, 2, 5, 10, 10, 5])
    assert "stress: 5 ksi" in sapg.export(analysis, "svg").decode()
    for kind in ("json", "xlsx", "dxf"):
        with collect_warnings() as said:
            again = read_problem({f"r.{kind}": sapg.export(analysis, kind)})
        assert analyze(again).objective == pytest.approx(analysis.objective) and again.units["force"].symbol == "kip"
        assert not said
    with pytest.raises(InputError, match="'kip' is not a unit of length"):
        read_problem({"p.json": document.replace('"ft"', '"kip"').encode()})


def test_a_file_that_names_no_unit_stays_unitless():
    problem = read_problem(ten_bar_files())
    assert not problem.units and " J" not in str(sapg.solve(problem)) and " J" in str(sapg.solve(sapg.example("paper")))
