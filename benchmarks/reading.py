"""Loading a large workbook, against reading its cells with openpyxl"""

import tempfile
from pathlib import Path

import openpyxl

from sapg_core import load_problem, save_problem
from tests.cases import cantilever

from .measure import header, in_turns, row


def read_cells(path):
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    cells = [list(sheet.values) for sheet in book]
    book.close()
    return cells


def main():
    problem = cantilever(33, 17)
    with tempfile.TemporaryDirectory() as folder:
        save_problem(problem, path := Path(folder) / "large.xlsx")
        ours, theirs = in_turns((lambda: load_problem(path), 1), (lambda: read_cells(path), 1), rounds=3)
    header("bars", "load_problem, seconds", "openpyxl, seconds", "ratio")
    row(f"{len(problem.truss.bars):,}", f"{ours:.2g}", f"{theirs:.2g}", f"{ours / theirs:.2f}")
