"""Drawings in."""

import io

import ezdxf
import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import InputError, analyze, read_problem
from sapg_core.errors import collect_warnings
from tests.cases import write_files

TABLES = {
    "supports.csv": b"x,y,fixed\n0,0,pin\n8000,0,y\n",
    "loads.csv": b"x,y,fy (kN),acts\n4000,0,-10,steady\n",
    "settings.csv": b"E (GPa),200\narea (mm2),1000\nvolume (l),20\n",
}
WARREN = [
    [(0, 0), (8000, 0)],
    [(0, 0.4), (2000, 2000), (4000, 0), (6000, 2000), (8000, 0)],
    [(2000.3, 2000), (6000, 2000)],
]


def drawing(draw, units=4):
    document = ezdxf.new(units=units)
    draw(document.modelspace())
    document.write(stream := io.StringIO())
    return stream.getvalue().encode()


def warren(space):
    space.add_line(*WARREN[0])
    space.add_lwpolyline(WARREN[1])
    space.doc.blocks.new("chord").add_line(*WARREN[2])
    space.add_blockref("chord", (0, 0))
    space.add_text("Truss T1")
    space.add_line((0, -500), (8000, -500), dxfattribs={"layer": "Dimensions"})


def test_lines_become_bars_in_the_drawings_units(tmp_path):
    folder = write_files(tmp_path / "job", TABLES | {"truss.dxf": drawing(warren)})
    for source in (folder, folder / "truss.dxf"):
        with collect_warnings() as said:
            analysis = analyze(sapg.load_problem(source))
        assert np.sort(analysis.worst.forces) == pytest.approx([-1e4, -7071, -7071, 5e3, 5e3, 7071, 7071], rel=1e-3)
        assert analysis.problem.units["length"].symbol == "mm" and "split where others end" in " ".join(said)


@pytest.mark.parametrize("as_lines", [False, True])
def test_outlines_become_a_domain(as_lines):
    def plate(space):
        outline = space.add_lwpolyline([(0, 0), (8000, 0), (8000, 3000), (0, 3000)], close=True)
        space.add_circle((4000, 1700), 700)
        if as_lines:
            outline.explode()

    with collect_warnings():
        problem = read_problem(TABLES | {"plate.dxf": drawing(plate)})
    truss = problem.truss
    along = np.linspace(*truss.nodes[truss.bars.T], 50)
    assert np.linalg.norm(along - (4, 1.7), axis=-1).min() >= 0.7 - 1e-9 and len(problem.domain.rings) == 2
    assert sapg.solve(problem, tol=1e-2).status == "converged"


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (lambda space: space.add_arc((4000, 0), 4000, 0, 180), "a curve on the layer 0"),
        (lambda space: space.add_line((0, -900), (500, -900)), "2 groups of lines"),
        (lambda space: space.add_3dface([(0, 0), (1, 0), (1, 1)]), "has a 3DFACE"),
    ],
)
def test_what_is_neither_a_bar_nor_a_remark_is_refused(more, words):
    with pytest.raises(InputError, match=words), collect_warnings():
        read_problem(TABLES | {"t.dxf": drawing(lambda space: (warren(space), more(space)))})


def test_a_drawing_alone_asks_for_its_tables():
    with pytest.raises(InputError, match="gives no supports and no loads"), collect_warnings():
        read_problem({"t.dxf": drawing(warren)})


@pytest.mark.parametrize("name", ["roof", "tower"])
def test_our_own_drawing_loads_again(name):
    result = sapg.solve(sapg.example(name))
    data = sapg.export(result, "dxf")
    assert analyze(read_problem({"r.dxf": data})).objective == pytest.approx(result.objective)
    header = ezdxf.read(io.StringIO(data.decode())).header
    assert (header["$LWDISPLAY"], header["$INSUNITS"]) == (1, 6)


def test_lines_added_to_our_own_drawing_count():
    simple = sapg.simplify(sapg.example("bracket"))
    document = ezdxf.read(io.StringIO(sapg.export(simple, "dxf").decode()))
    nodes = simple.problem.truss.nodes
    first, second = next((a, b) for a in range(7) for b in range(a) if [b, a] not in simple.problem.truss.bars.tolist())
    document.modelspace().add_line(nodes[first].tolist(), nodes[second].tolist())
    document.write(stream := io.StringIO())
    with collect_warnings() as said:
        problem = read_problem({"r.dxf": stream.getvalue().encode()})
    assert len(problem.truss.bars) == simple.members + 1 and "was changed" in " ".join(said)


@pytest.mark.parametrize(
    "stated",
    [
        {"settings.csv": TABLES["settings.csv"] + b"units,mm\n"},
        {"supports.csv": TABLES["supports.csv"].replace(b"x,y,", b"x (mm),y (mm),")},
    ],
)
def test_a_drawing_without_a_unit_takes_the_stated_one(stated):
    with collect_warnings():
        problem = read_problem(TABLES | stated | {"t.dxf": drawing(warren, units=0)})
    assert problem.truss.nodes.max() == pytest.approx(8) and problem.units["length"].symbol == "mm"


def test_a_drawing_and_a_setting_must_agree_on_the_unit():
    files = TABLES | {"settings.csv": TABLES["settings.csv"] + b"units,mm\n", "t.dxf": drawing(warren, units=6)}
    with pytest.raises(InputError, match=r"is in m \(\$INSUNITS\), but the tables give mm"), collect_warnings():
        read_problem(files)


def test_places_in_another_unit_must_fit_the_drawing():
    tables = {name: data.replace(b"x,y,", b"x (mm),y (mm),") for name, data in TABLES.items()}
    with pytest.raises(InputError, match="the tables give mm, which puts all"), collect_warnings():
        read_problem(tables | {"t.dxf": drawing(warren, units=6)})
