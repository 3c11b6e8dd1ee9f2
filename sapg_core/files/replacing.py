"""Whether a command may write over a file. It may not discard what a user typed."""

import json
from contextlib import suppress
from pathlib import Path

from ..errors import InputError, SapgError, collect_warnings
from ..truss import Problem
from .csv_file import csv_bytes
from .json_file import problem_document, to_json
from .reading import source_files
from .seals import is_edited_document, is_edited_drawing, is_edited_workbook
from .tables import RESULT_SHEETS, TITLES, problem_tables, table_of_title
from .text import decode, read_bytes

_REMEDY = "Choose another name, or add --force to replace it."


def require_replaceable(out: Path, source: Path, problem: Problem, *, keeps: str) -> None:
    """An earlier result may be replaced, and so may a JSON problem that the result holds in full.

    `keeps` is what a result has of the problem: "areas" as well, the "problem" alone, or "nothing" of its layout.
    """
    if not (out.is_file() and out.stat().st_size):
        return None
    is_source = any(out.samefile(file) for file in source_files(source))
    if out.suffix.lower() != ".json":
        if is_source and (out.samefile(source) or table_of_title(out.stem)):
            raise InputError(f"--out {out} would overwrite the problem itself. Choose another name.")
        return _require_result(out)
    old = _document(out)
    if is_source and "result" in old and keeps == "areas":
        raise InputError(f"--out {out} would drop the certificate that it holds. {_REMEDY}")
    kept = json.loads(to_json(problem_document(problem if keeps == "areas" else problem.replace(areas=None))))
    if keeps == "nothing" or not old or any(kept.get(key) != old[key] for key in old.keys() - {"format"}):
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
    if suffix == ".json":
        is_result = bool({"result", "analysis"} & (document := _document(path)).keys())
        is_edited = is_edited_document(document)
    elif suffix == ".xlsx":
        titles = set(_cells(path.name, data))
        is_result = set(RESULT_SHEETS[:3]) <= titles <= {*RESULT_SHEETS, *TITLES}
        is_edited = is_result and is_edited_workbook(data)
    else:
        marks = {".csv": b"buckling_ratio", ".svg": b'role="img"><title>', ".dxf": b"\nSAPG"}
        is_result = marks.get(suffix, b"\0never") in (data if suffix == ".dxf" else data[:400])
        is_edited = suffix == ".dxf" and is_edited_drawing(data)
    if not is_result:
        raise InputError(f"{path} exists, and is not an earlier result. {_REMEDY}")
    if is_edited:
        raise InputError(f"{path} is a result that was edited or saved again since it was written. {_REMEDY}")


def _document(path: Path) -> dict:
    with suppress(ValueError, RecursionError), collect_warnings():
        if isinstance(document := json.loads(decode(path.name, read_bytes(path))), dict):
            return document
    return {}


def _cells(name: str, data: bytes) -> dict:
    from .spreadsheets import read_workbook

    with suppress(SapgError):
        return {sheet.title: sheet.rows for sheet in read_workbook(name, data)}
    return {}
