"""An earlier result may be written over, unless someone has edited it."""

import json
from pathlib import Path

import ezdxf
import openpyxl
import pytest

import sapg_core as sapg
from sapg_core.files import require_replaceable


def edit_json(path):
    path.write_text(json.dumps(json.loads(path.read_text()) | {"youngs_modulus": 7e10}))


def edit_xlsx(path):
    book = openpyxl.load_workbook(path)
    book["nodes"]["B3"] = 0.5
    book.save(path)


def edit_dxf(path):
    drawing = ezdxf.readfile(path)
    drawing.modelspace().add_text("Weld here")
    drawing.save()


@pytest.mark.parametrize("make", [sapg.solve, sapg.simplify])
@pytest.mark.parametrize(("kind", "edit"), [("json", edit_json), ("xlsx", edit_xlsx), ("dxf", edit_dxf)])
def test_an_edited_result_is_kept(tmp_path, make, kind, edit):
    problem, out = sapg.example("paper"), tmp_path / f"r.{kind}"
    sapg.save_result(make(problem), out)
    require_replaceable(out, Path("paper"), problem, keeps="problem")
    edit(out)
    with pytest.raises(sapg.InputError, match=r"was edited.*--force"):
        require_replaceable(out, Path("paper"), problem, keeps="problem")


@pytest.mark.parametrize("name", ["result.json", "result.xlsx"])
def test_a_result_of_the_first_release_is_replaced(name):
    out = Path(__file__).parents[1] / "data" / "format-1" / name
    require_replaceable(out, Path("paper"), sapg.example("paper"), keeps="problem")
