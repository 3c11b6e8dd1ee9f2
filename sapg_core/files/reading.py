"""Problems in: from JSON, from tables in a folder, a zip or a workbook, or from a drawing."""

import io
import os
import zipfile
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path, PurePath

from ..errors import InputError, collect_warnings, did_you_mean, listing, warn
from ..truss import ALL_EXAMPLES, Problem, example, never_together
from .choosing import TEXT_TABLES, WORKBOOKS, Files, chosen_files
from .csv_file import read_sheet
from .foreign import refuse_foreign
from .json_file import problem_from_json
from .plausibility import questions_about
from .redrawing import redrawn
from .tables import Account, Geometry, Meanings, Sheet, is_marked_title, problem_from_sheets, reworded, table_of_title
from .text import decode, inside, read_bytes, require_small_file, suffix_of

_OF_TABLES = (*TEXT_TABLES, *WORKBOOKS, ".dxf")  # any other single file is taken for JSON


def load_problem(
    source: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    meanings: Mapping[str, str] | None = None,
    account: Account | None = None,
) -> Problem:
    """A problem from a JSON file, a workbook, a folder or zip of CSV tables, a DXF drawing, or an example's name.

    A drawing takes its supports, loads and settings from the tables beside it.

    encoding   The code page of text that is not Unicode.
    meanings   What a file, a sheet, a column, a setting or a layer is, by its name: {"Last": "fy [kN]"}.
    account    An `Account`, in which to list what each of those became.

    >>> save_problem(example("roof"), "roof.json")
    >>> load_problem("roof.json").name
    'Roof under snow and wind'
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The source is a {type(source).__name__}. Give a path, or the name of an example.")
    path, reader = Path(source), _Reader(encoding, meanings, account)
    try:
        files = _files_at(path)
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}. Check the path and its permissions.") from None
    if source in ALL_EXAMPLES and not source_files(path):
        reader.account.used(str(source), "", "a built-in example")
        return reader.read(lambda: example(str(source)))
    if source in ALL_EXAMPLES:
        warn(f"{source} is read from the file or folder of that name here, and is not the built-in example.")
    if not path.exists():
        raise InputError(
            f"There is no file, folder or example {str(source)!r}. {did_you_mean(str(source), ALL_EXAMPLES)}"
        )
    if path.is_dir():
        return reader.read(lambda: reader.several(files))
    if suffix_of(path.name) == ".dxf":
        return reader.read(lambda: reader.several(files, drawing=path.name))
    if suffix_of(path.name) in (".csv", ".tsv"):
        raise InputError(f"{path} is a single table. Give the folder that holds all of them: {path.parent}")
    return reader.read(lambda: reader.one(path.name, read_bytes(path)))


def read_problem(
    files: Mapping[str, bytes],
    *,
    encoding: str | None = None,
    meanings: Mapping[str, str] | None = None,
    account: Account | None = None,
) -> Problem:
    """A problem from contents by file name, as uploaded: one JSON file or zip, or any tables, workbooks and drawing.

    The other arguments are those of `load_problem`.

    >>> read_problem({"paper.json": export(solve(example("paper")), "json")}).volume_limit
    0.1
    """
    reader = _Reader(encoding, meanings, account)
    if len(files) == 1:
        return reader.read(lambda: reader.one(*next(iter(files.items()))))
    if any(suffix_of(name) in (".json", ".zip") for name in files):
        raise InputError(
            f"{listing(list(files))} do not belong together. Give one JSON file, or tables with at most one drawing."
        )
    return reader.read(lambda: reader.several({name: partial(bytes, data) for name, data in files.items()}))


def source_files(path: Path) -> list[Path]:
    """The files that make up the problem at a path."""
    if not (path.is_dir() or (suffix_of(path.name) == ".dxf" and path.exists())):
        return [path] if path.exists() else []
    folder, drawing = (path, None) if path.is_dir() else (path.parent, path.name)
    with collect_warnings():
        return [folder / name for name in chosen_files(_files_at(path), Account(), Meanings(), drawing)]


def _files_at(path: Path) -> Files:
    """Those in a folder, or beside a drawing."""
    if not (path.is_dir() or (suffix_of(path.name) == ".dxf" and path.exists())):
        return {}
    listed = sorted((path if path.is_dir() else path.parent).iterdir())
    files = {file.name: cache(partial(read_bytes, file)) for file in listed if file.is_file() or file == path}
    return files | {f"{folder.name}/": cache(partial(_names_in, folder)) for folder in listed if folder.is_dir()}


def _names_in(folder: Path) -> bytes:
    with suppress(OSError):
        return "\n".join(file.name for file in folder.iterdir()).encode(errors="replace")
    return b""


class _Reader:
    def __init__(self, encoding: str | None, meanings: Mapping[str, str] | None, account: Account | None) -> None:
        self._encoding, self._meanings = encoding, Meanings(meanings)
        self.account = Account() if account is None else account

    def read(self, build: Callable[[], Problem]) -> Problem:
        problem = build()
        self._require_all_meanings()
        for message in filter(None, [never_together(problem), *questions_about(problem)]):
            warn(message)
        return problem

    def one(self, name: str, data: bytes) -> Problem:
        suffix = suffix_of(name)
        if suffix == ".zip":
            return self._zipped(name, data)
        if suffix not in (*WORKBOOKS, ".dxf"):
            refuse_foreign(name, data)
        if suffix in _OF_TABLES and not data.lstrip().startswith(b"{"):
            return self._from_tables({name: data})
        text = decode(name, data, self._encoding)
        with inside(name):
            return problem_from_json(text, partial(self._note_key, name))

    def several(self, files: Files, drawing: str | None = None) -> Problem:
        names = chosen_files(files, self.account, self._meanings, drawing)
        if not names:
            for name, contents in files.items():
                refuse_foreign(name, contents())
        return self._from_tables({name: files[name]() for name in names})

    def _zipped(self, name: str, data: bytes) -> Problem:
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                require_small_file(name, sum(member.file_size for member in archive.infolist()))
                names = [each for each in archive.namelist() if not (each.endswith("/") or each.startswith("__MACOSX"))]
                files = {each: archive.read(each) for each in names}
        except (zipfile.BadZipFile, RuntimeError, NotImplementedError, EOFError, zlib.error) as error:
            raise InputError(
                f"{name} is not a readable zip ({error}). Pack the tables again, without a password."
            ) from None
        readable = [each for each in files if suffix_of(each) in (*_OF_TABLES, ".json")]
        if len(readable) == 1 and suffix_of(readable[0]) == ".json":
            return self.one(readable[0], files[readable[0]])
        return self.several({each: partial(bytes, contents) for each, contents in files.items()})

    def _from_tables(self, files: Mapping[str, bytes]) -> Problem:
        drawing, *others = [name for name in files if suffix_of(name) == ".dxf"] or [""]
        if others:
            raise InputError(f"{listing([drawing, *others])} do not belong together. Give one of those drawings.")
        sheets = [
            reworded(sheet, name, self._meanings)
            for name, data in files.items()
            if name != drawing
            for sheet in _sheets(name, data, self._encoding)
        ]
        if not drawing:
            self._require_all_meanings()
            return problem_from_sheets(sheets, self.account)

        from .dxf_reading import read_drawing  # slow to import

        geometry, stored = read_drawing(drawing, files[drawing], self.account, self._meanings)
        self._require_all_meanings()
        if not stored:
            return problem_from_sheets(sheets, self.account, geometry)
        if any(table_of_title(sheet.title) for sheet in sheets):
            warn(f"{drawing} carries a problem of its own, but the tables beside it are read in its place.")
            with inside(drawing), collect_warnings():
                own = problem_from_json(stored)
            as_stored = Geometry(drawing, own.truss.nodes, own.truss.bars, own.areas, unit=own.units["length"].symbol)
            return problem_from_sheets(sheets, self.account, geometry or as_stored)
        for sheet in sheets:
            self.account.remark(sheet.name, "", f"{drawing} carries its whole problem", aloud=True)
        with inside(drawing):
            problem = problem_from_json(stored, partial(self._note_key, drawing))
            return problem if geometry is None else redrawn(problem, geometry)

    def _note_key(self, name: str, key: str, unit: str, why_unused: str) -> None:
        if why_unused:
            self.account.remark(name, f"key {key}", why_unused)
        else:
            self.account.used(name, f"key {key}", "read", unit)

    def _require_all_meanings(self) -> None:
        if unmatched := self._meanings.unmatched():
            raise InputError(unmatched)


def _sheets(name: str, data: bytes, encoding: str | None) -> list[Sheet]:
    title = PurePath(name).stem
    if suffix_of(name) in WORKBOOKS:
        from .spreadsheets import read_workbook  # slow to import

        sheets = read_workbook(name, data)
        filled = [sheet for sheet in sheets if sheet.rows]
        return [filled[0]._replace(title=title)] if len(filled) == 1 and not table_of_title(filled[0].title) else sheets
    if is_marked_title(title):  # it need be no table, nor even text
        lines = data[:20_000].decode(errors="replace").splitlines()
        return [Sheet(name, title, [(number, [line]) for number, line in enumerate(lines, start=1)], ",")]
    return [read_sheet(name, title, decode(name, data, encoding))]
