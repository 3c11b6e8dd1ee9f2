"""Problems in: from a JSON file, a folder of CSV tables or a workbook."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePath

from ..errors import InputError, did_you_mean, listing, warn
from ..truss import EXAMPLES, Problem, example, refuse_out_of_scope
from .csv_file import read_table
from .json_file import problem_from_document
from .schema import Document, parse
from .table import TABLES, Table, key_of
from .tables import problem_from_tables
from .text import decode, inside, read_bytes

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")


def load_problem(source: str | os.PathLike[str], *, encoding: str | None = None) -> Problem:
    """A problem from a JSON file, a folder of CSV tables, an .xlsx workbook, or the name of an example.

    `encoding` names the code page of text that is not Unicode.
    """
    path = Path(source)
    try:
        names = sorted(path.iterdir()) if path.is_dir() else None
        exists = path.exists()
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}. Check the path and its permissions.") from None
    tables = [name for name in names or [] if name.suffix.lower() in _TABLE_SUFFIXES]
    if source in EXAMPLES and not (tables or path.is_file()):
        return example(str(source))
    if not exists:
        raise InputError(f"There is no file, folder or example {str(source)!r}. {did_you_mean(str(source), EXAMPLES)}")
    if names is not None:
        return _from_csv(
            {file.name: read_bytes(file) if key_of(file.stem) in TABLES else b"" for file in tables}, encoding
        )
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError(f"{path} is a single table. Give the folder that holds all of them: {path.parent}")
    return read_problem({path.name: read_bytes(path)}, encoding=encoding)


def read_problem(files: Mapping[str, bytes], *, encoding: str | None = None) -> Problem:
    """A problem from contents by file name, as uploaded: one JSON file, one workbook, or the CSV tables."""
    if all(PurePath(name).suffix.lower() in _TABLE_SUFFIXES for name in files):
        return _from_csv(files, encoding)
    if len(files) > 1:
        raise InputError(
            f"{listing(list(files))} do not belong together. Give one JSON file, one workbook, or CSV tables."
        )
    [(name, data)] = files.items()
    suffix = PurePath(name).suffix.lower()
    if suffix in (".xls", ".ods", ".numbers"):
        raise InputError(f"{name} is not an .xlsx workbook. Save it as one.")
    if suffix in (".xlsx", ".xlsm"):
        from .workbook import read_sheets  # slow to import

        sheets = read_sheets(name, data)
        titles = _match(sheets, "sheet", "")
        return problem_from_tables(
            {key: Table(f"{name}, sheet {title}", sheets[title], TABLES[key]) for key, title in titles.items()}
        )
    text = decode(name, data, encoding)
    with inside(name):
        return problem_from_document(parse(Document, text))


def _from_csv(files: Mapping[str, bytes], encoding: str | None) -> Problem:
    names = _match(files, "table", ".csv")
    return problem_from_tables(
        {key: read_table(name, decode(name, files[name], encoding), TABLES[key]) for key, name in names.items()}
    )


def _match(names: Iterable[str], kind: str, suffix: str) -> dict[str, str]:
    """Which file or sheet holds each table."""
    found: dict[str, str] = {}
    others = []
    for name in names:
        key = key_of(PurePath(name).stem if suffix else name)
        if key in found:
            raise InputError(f"Both {found[key]} and {name} could be the {key} {kind}. Remove one.")
        if key in TABLES:
            found[key] = name
        else:
            refuse_out_of_scope(f"The list of {kind}s", PurePath(name).stem if suffix else name, whole=True)
            others.append(name)
    if missing := [key + suffix for key in TABLES if key not in found and key not in ("bars", "sections", "domain")]:
        seen = listing([*found.values(), *others]) or "none"
        raise InputError(f"The {kind} {listing(missing)} is missing (found: {seen}). `sapg example` writes a template.")
    if others and "bars" not in found:
        warn(f"There is no {kind} bars{suffix}, so all possible bars are generated. Not read: {listing(others)}.")
    return found
