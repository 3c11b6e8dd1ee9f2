"""Tables as CSV."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from ..errors import InputError
from ..storage import FORMULA, to_csv
from .tables import HEADER_WITHIN, TITLES, Cell, Row, Sheet, filled_rows, header_fit, is_comment, is_number

_TELLING = TITLES.keys() - {"braced", "combinations"}  # those need one column alone, which fits any delimiter


def read_sheet(name: str, title: str, text: str) -> Sheet:
    """The delimiter is the one under which a header appears, or else the one that parts the most."""

    def rows(delimiter: str, text: str) -> Iterator[Row]:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        guarded = "'" in text
        try:
            for cells in reader:
                yield (
                    reader.line_num,
                    [re.sub(f"^'(?={FORMULA})", "", cell) for cell in cells] if guarded else list(cells),
                )
        except csv.Error as error:
            raise InputError(
                f"{name}, row {reader.line_num} is not valid CSV ({error}). Look for an open quote."
            ) from None

    def fit(delimiter: str) -> tuple[float, int]:
        top = list(
            itertools.islice((cells for _, cells in rows(delimiter, text[:100_000]) if any(cells)), HEADER_WITHIN)
        )
        headers = max((header_fit(cells, table) for cells in top for table in _TELLING if len(cells) > 1), default=0)
        return headers // 1, sum(len(cells) > 1 for cells in top) + (delimiter != ",") * any(
            len(cells) > 1 for cells in top
        )

    delimiter = max(",;\t|", key=fit)
    if not fit(delimiter)[1] and _is_parted_by_spaces(text):
        lines = enumerate(text.splitlines(), start=1)
        return Sheet(name, title, filled_rows(name, ((number, _words(line)) for number, line in lines)), " ")
    return Sheet(name, title, filled_rows(name, rows(delimiter, text)), delimiter)


def _is_parted_by_spaces(text: str) -> bool:
    """As course files are: most lines have a few words, and end in a number or start with one."""
    lines = [words for line in text[:20_000].splitlines() if (words := _words(line)) and not is_comment(words)]
    return 2 * sum(len(words) > 1 and (is_number(words[0]) or is_number(words[-1])) for words in lines) >= len(lines)


def _words(line: str) -> list[Cell]:
    """A unit in brackets stays with its word, and a comment stays whole."""
    if line.lstrip().startswith(("#", "%")):
        return ["# " + line.strip().lstrip("#% ")]
    return re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", line)


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8, marked as such only where it matters: without the mark, Excel garbles accents."""
    text = to_csv(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
