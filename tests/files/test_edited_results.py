"""A result's workbook shows each member in several sheets, and only the sheet bars is read."""

import io

import openpyxl
import pytest

import sapg_core as sapg
from tests.analysis.test_each_check import post

STRONG, WEAK = "CHS 88.9 x 4", "CHS 21.3 x 2.6"


def retyped(sheets, units):
    """With the weak section in place of the strong one, in those sheets."""
    problem = post(-5e4, area=None, length=3, sections=[STRONG], section="chs").replace(units=units)
    book = openpyxl.load_workbook(io.BytesIO(sapg.export(sapg.analyze(problem), "xlsx")))
    for title in sheets:
        [cell] = (cell for row in book[title].iter_rows() for cell in row if cell.value == STRONG)
        cell.value = WEAK
    book.save(stream := io.BytesIO())
    return sapg.read_problem({"result.xlsx": stream.getvalue()})


@pytest.mark.parametrize("units", [sapg.Units(), sapg.Units(length="m", area="cm²")], ids=repr)
def test_a_section_counts_in_the_sheet_bars_and_is_refused_elsewhere(units):
    assert sapg.analyze(retyped([], units)).verdict.passes
    for sheets in (["bars"], ["bars", "design", "cut list"]):
        assert not sapg.analyze(retyped(sheets, units)).verdict.passes
    for sheets in (["design"], ["cut list"], ["design", "cut list"]):
        with pytest.raises(sapg.InputError, match="Make the change in the sheet bars"):
            retyped(sheets, units)
