"""Writing files so that a failure leaves what was there whole, and users' text stays text."""

import csv
import io
import os
import re
import shutil
import uuid
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from .errors import InputError

FORMULA = r"'*[=+\-@\t\r]"  # how text starts if a spreadsheet would run it, or if it looks guarded already


def require_writable(path: Path) -> None:
    """Fail now, not after a long run, if the path is plainly no place for a file."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Create it first.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: its folder is read-only. Choose another.")


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its place first, and only then move each one in."""
    drafts: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            require_writable(path)
            target = path.resolve()  # write through a link, not over it
            draft = drafts[target] = target.with_name(f".{uuid.uuid4().hex}.part")
            with draft.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Close any program that holds it, or write elsewhere."
        ) from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def to_csv(rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front, which reading removes."""
    stream = io.StringIO()
    csv.writer(stream).writerows(
        [f"'{cell}" if isinstance(cell, str) and re.match(FORMULA, cell) else cell for cell in row] for row in rows
    )
    return stream.getvalue()
