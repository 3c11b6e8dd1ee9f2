"""Whether a command may write over a file. It may not discard what a user typed."""

import json
from pathlib import Path

from ..errors import InputError
from ..truss import Problem
from .csv_file import csv_bytes
from .edit_detection import is_edited_document, is_edited_drawing, is_edited_report, is_edited_workbook
from .json_file import problem_document, to_json
from .ownership import is_our_result, json_object, workbook_sheets
from .reading import source_files
from .tables import TITLES, problem_tables, table_of_title
from .text import read_bytes

_REMEDY = "Choose another name, or add --force to replace it."


def require_replaceable(out: Path, source: Path, problem: Problem, *, keeps: str) -> None:
    """An earlier result may be replaced, and so may a JSON problem that the result holds in full.

    `keeps` is what a result has of the problem: "areas" as well, the "problem" alone, or "nothing" of its layout.
    """
    if not (out.is_file() and out.stat().st_size):
        return None
    is_source = any(map(out.samefile, source_files(source)))
    if out.suffix.lower() != ".json":
        if is_source and (out.samefile(source) or table_of_title(out.stem)):
            raise InputError(f"--out {out} would overwrite the problem itself. Choose another name.")
        return _require_result(out)
    old = _document(out)
    if is_source and "result" in old and keeps == "areas":
        raise InputError(f"--out {out} would drop the certificate that it holds. {_REMEDY}")
    kept = json.loads(to_json(problem_document(problem if keeps == "areas" else problem.replace(areas=None))))
    if keeps == "nothing" or "supports" not in old or any(kept.get(key) != old[key] for key in old.keys() - {"format"}):
        return _require_result(out)
    return None


def require_template_fits(out: Path, problem: Problem) -> None:
    """A template may replace an earlier result, or an untouched copy of itself."""
    tables = problem_tables(problem)
    if out.is_dir():
        for name, rows in tables.items():
            if (file := out / f"{name}.csv").exists() and read_bytes(file) not in (b"", csv_bytes(rows)):
                raise InputError(f"{file} exists, and is not this template's. {_REMEDY}")
        if others := [file for file in source_files(out) if file.stem not in tables and file.stem.lower() in TITLES]:
            raise InputError(f"{others[0]} exists, and would be read as part of the template. {_REMEDY}")
    elif out.is_file() and out.stat().st_size:
        if out.suffix.lower() == ".xlsx":
            from .workbook import workbook_bytes  # slow to import

            is_same = _cells(out.name, read_bytes(out)) == _cells(out.name, workbook_bytes(tables))
        else:
            is_same = _document(out) == json.loads(to_json(problem_document(problem)))
        if not is_same:
            _require_result(out)


def _require_result(path: Path) -> None:
    data, suffix = read_bytes(path), path.suffix.lower()
    if not is_our_result(path.name, data):
        raise InputError(f"{path} exists, and is not an earlier result. {_REMEDY}")
    if (
        (suffix == ".json" and is_edited_document(json_object(path.name, data)))
        or (suffix == ".xlsx" and is_edited_workbook(data))
        or (suffix == ".dxf" and is_edited_drawing(data))
        or (suffix == ".html" and is_edited_report(data))
    ):
        raise InputError(f"{path} is a result that was edited or saved again since it was written. {_REMEDY}")


def _document(path: Path) -> dict:
    return json_object(path.name, read_bytes(path))


def _cells(name: str, data: bytes) -> dict:
    return {sheet.title: sheet.rows for sheet in workbook_sheets(name, data)}
