"""A table of the report, as plain text."""

from collections.abc import Container, Sequence
from typing import NamedTuple

_FEWEST_ROWS = 6  # that are worth a column of their own


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    numbers: Container[int] = ()  # the columns that stand to the right

    def split(self, count: int) -> list["Table"]:
        """A narrow table, cut into so many that stand side by side."""
        length = max(-(-len(self.rows) // count), _FEWEST_ROWS)
        return [self._replace(rows=self.rows[start : start + length]) for start in range(0, len(self.rows), length)]
