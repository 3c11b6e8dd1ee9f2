"""Problems in: from JSON, from tables in a folder, a zip or a workbook, or from a drawing."""

import io
import os
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path, PurePath

from ..errors import InputError, collect_warnings, did_you_mean, listing, warn
from ..truss import EXAMPLES, Problem, example
from .csv_file import read_sheet
from .json_file import problem_from_json
from .redrawing import redrawn
from .tables import Geometry, Sheet, is_remark_title, problem_from_sheets, table_of_title
from .text import decode, inside, read_bytes, require_small_file

_TABLES, _WORKBOOKS = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm", ".xls", ".ods")


def load_problem(source: str | os.PathLike[str], *, encoding: str | None = None) -> Problem:
    """A problem from a JSON file, a workbook, a folder or zip of CSV tables, a DXF drawing, or an example's name.

    A drawing takes its supports, loads and settings from the tables beside it. `encoding` names the code page of
    text that is not Unicode.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The source is a {type(source).__name__}. Give a path, or the name of an example.")
    path = Path(source)
    try:
        paths = source_files(path)
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}. Check the path and its permissions.") from None
    if source in EXAMPLES and not paths:
        return example(str(source))
    if not path.exists():
        raise InputError(f"There is no file, folder or example {str(source)!r}. {did_you_mean(str(source), EXAMPLES)}")
    if path.is_file() and _suffix(path.name) in (".csv", ".tsv"):
        raise InputError(f"{path} is a single table. Give the folder that holds all of them: {path.parent}")
    return read_problem({file.name: read_bytes(file) for file in paths}, encoding=encoding)


def source_files(path: Path) -> list[Path]:
    """The files that make up the problem at a path."""
    if path.is_dir():
        files = {file.name: file for file in sorted(path.iterdir()) if file.is_file()}
        return [files[name] for name in _belonging(list(files))]
    if _suffix(path.name) != ".dxf" or not path.exists():
        return [path] if path.exists() else []
    beside = [
        file for file in sorted(path.parent.iterdir()) if file.is_file() and _suffix(file.name) in _TABLES + _WORKBOOKS
    ]
    if any(table_of_title(file.stem) == "nodes" for file in beside):  # those tables are a problem of their own
        return [path]
    tables = [file for file in beside if table_of_title(file.stem.removeprefix(path.stem))]
    own = [file for file in tables if file.stem.startswith(path.stem)]
    books = [file for file in beside if file.stem == path.stem and _suffix(file.name) in _WORKBOOKS]
    return [path, *(own or tables or books)]


def read_problem(files: Mapping[str, bytes], *, encoding: str | None = None) -> Problem:
    """A problem from contents by file name, as uploaded: one JSON file or zip, or any tables, workbooks and drawing."""
    others = [name for name in files if _suffix(name) not in (*_TABLES, *_WORKBOOKS, ".dxf")]
    drawings = [name for name in files if _suffix(name) == ".dxf"]
    if (others and len(files) > 1) or len(drawings) > 1:
        raise InputError(
            f"{listing(list(files))} do not belong together. Give one JSON file, or tables with at most one drawing."
        )
    if others:
        [(name, data)] = files.items()
        if _suffix(name) == ".zip":
            return read_problem(_unzipped(name, data), encoding=encoding)
        if _suffix(name) in (".numbers", ".dwg", ".xlsb"):
            raise InputError(f"{name} cannot be read. Save it as {'DXF' if _suffix(name) == '.dwg' else '.xlsx'}.")
        text = decode(name, data, encoding)
        with inside(name):
            return problem_from_json(text)
    sheets = [sheet for name in files if name not in drawings for sheet in _sheets(name, files[name], encoding)]
    if not drawings:
        return problem_from_sheets(sheets)

    from .dxf_reading import read_drawing  # slow to import

    geometry, stored = read_drawing(drawings[0], files[drawings[0]])
    if not stored:
        return problem_from_sheets(sheets, geometry)
    if sheets and not any(table_of_title(sheet.title) == "nodes" for sheet in sheets):
        warn(f"{drawings[0]} carries a problem of its own, but the tables beside it are read in its place.")
        with inside(drawings[0]), collect_warnings():
            own = problem_from_json(stored)
        unit = own.units["length"].symbol
        return problem_from_sheets(
            sheets, geometry or Geometry(drawings[0], own.truss.nodes, own.truss.bars, own.areas, unit=unit)
        )
    with inside(drawings[0]):
        problem = problem_from_json(stored)
        return problem if geometry is None else redrawn(problem, geometry)


def _suffix(name: str) -> str:
    return PurePath(name).suffix.lower()


def _belonging(names: list[str]) -> list[str]:
    """Of a folder's files: its tables, and its drawing if nothing else gives the nodes. The rest may be results."""
    names = [name for name in names if not PurePath(name).name.startswith((".", "~$"))]
    titled = {name: table_of_title(PurePath(name).stem) for name in names if not is_remark_title(PurePath(name).stem)}
    tables = [name for name in names if _suffix(name) in _TABLES or (_suffix(name) in _WORKBOOKS and titled.get(name))]
    if any(titled.get(name) == "nodes" for name in tables):
        return tables
    return tables + [name for name in names if _suffix(name) == ".dxf"]


def _sheets(name: str, data: bytes, encoding: str | None) -> list[Sheet]:
    title = PurePath(name).stem
    if _suffix(name) in _WORKBOOKS:
        from .spreadsheets import read_workbook

        sheets = read_workbook(name, data)
        return [sheets[0]._replace(title=title)] if len(sheets) == 1 and not table_of_title(sheets[0].title) else sheets
    if is_remark_title(title):
        lines = data[:20_000].decode(errors="replace").splitlines()
        return [Sheet(name, title, [(number, [line]) for number, line in enumerate(lines, start=1)], ",")]
    return [read_sheet(name, title, decode(name, data, encoding))]


def _unzipped(name: str, data: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_small_file(name, sum(member.file_size for member in archive.infolist()))
            names = [entry for entry in archive.namelist() if not (entry.endswith("/") or entry.startswith("__MACOSX"))]
            whole = [entry for entry in names if _suffix(entry) in (".json", *_WORKBOOKS)]
            return {entry: archive.read(entry) for entry in _belonging(names) or whole}
    except (zipfile.BadZipFile, RuntimeError, NotImplementedError, EOFError, zlib.error) as error:
        raise InputError(
            f"{name} is not a readable zip ({error}). Pack the tables again, without a password."
        ) from None
