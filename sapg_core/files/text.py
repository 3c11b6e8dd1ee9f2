"""From a file's bytes to its text: the one place that deals with encodings."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePath

from ..errors import InputError, warn
from ..limits import require_within

MAX_FILE_BYTES = 200_000_000  # for a workbook, unpacked

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's mark, with which it starts
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def suffix_of(name: str) -> str:
    return PurePath(name).suffix.lower()


def require_small_file(name: object, size: int) -> None:
    require_within(size, MAX_FILE_BYTES, f"bytes to read in {name}", "Remove what is not part of the truss.")


def read_bytes(path: Path) -> bytes:
    try:
        require_small_file(path, path.stat().st_size)
        with path.open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)  # a pipe has no size to check beforehand
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path and its permissions.") from None
    require_small_file(path, len(data))
    return data


def decode(name: str, data: bytes, encoding: str | None = None) -> str:
    """A byte-order mark decides first, then `encoding`. Else it is Unicode if it can be, or Windows-1252."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if not (marked or encoding) and data[:200].count(0) > len(data[:200]) / 4:
        marked = "utf-16-le" if data[1:200:2].count(0) >= data[:200:2].count(0) else "utf-16-be"
    for codec in [chosen] if (chosen := marked or encoding) else ["utf-8", "cp1252"]:
        try:
            text = data.decode(codec).lstrip("\ufeff").rstrip("\x1a")
        except LookupError:
            raise InputError(f"There is no encoding {codec!r}. Give one such as cp1250 or cp932.") from None
        except UnicodeError as error:
            if codec == "utf-8" and not encoding and not data.decode(errors="ignore").isascii():
                line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
                raise InputError(
                    f"{name}, line {line} is not UTF-8, though other text in it is. "
                    "Save it again as UTF-8, or name its code page with --encoding."
                ) from None
            continue
        if "\0" in text:
            break
        if codec == "cp1252" and not encoding and (sample := re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)):
            warn(
                f"{name} is not Unicode, so it is read as Windows-1252, which gives {sample[0]!r}. "
                "If that is garbled, save it as UTF-8 or name its code page with --encoding. Numbers are not affected."
            )
        return text
    raise InputError(
        f"{name} is not text in a known encoding. Save it as UTF-8, or name its code page with --encoding."
    )


@contextmanager
def inside(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        error.args = (f"{name}: {error}",)
        raise
