"""Tables as CSV."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from ..errors import InputError
from .table import HEADER_WITHIN, Cell, Columns, Table, header_match

_FORMULA = r"'*[=+\-@\t\r]"  # how text starts if a spreadsheet would run it, or if it looks guarded already


def read_table(name: str, text: str, columns: Columns) -> Table:
    """The delimiter is the one under which the header appears."""

    def rows(delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                yield (
                    reader.line_num,
                    [re.sub(f"^'(?={_FORMULA})", "", cell) if "'" in cell else cell for cell in cells],
                )
        except csv.Error as error:
            raise InputError(
                f"{name}, row {reader.line_num} is not valid CSV ({error}). Look for an open quote."
            ) from None

    def fit(delimiter: str) -> int:
        top = itertools.islice((cells for _, cells in rows(delimiter) if any(cells)), HEADER_WITHIN)
        return max((header_match(cells, columns) for cells in top), default=0)

    delimiter = max(",;\t|", key=fit)
    return Table(name, list(rows(delimiter)), columns, delimiter)


def to_csv(rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front, which reading removes."""
    stream = io.StringIO()
    csv.writer(stream).writerows(
        [f"'{cell}" if isinstance(cell, str) and re.match(_FORMULA, cell) else cell for cell in row] for row in rows
    )
    return stream.getvalue()


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8, marked as such only where it matters: without the mark, Excel garbles accents."""
    text = to_csv(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
