"""An account of a reading: what each file, sheet, column, setting and layer became."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ...drawing import printable
from ...errors import warn


class Entry(NamedTuple):
    source: str  # a file, or a sheet of one
    part: str  # such as "column Fy [kN]", "row 3" or "layer NOTES". It is empty for the whole source.
    became: str  # for a remark, why it is one
    unit: str = ""
    is_remark: bool = False  # then it has no part in the problem

    @property
    def words(self) -> str:
        if self.is_remark:
            return f"not used: {self.became}"
        return f"{self.became}, in {self.unit}" if self.unit else self.became


class Account:
    """Give one to `load_problem` or `read_problem`, and then print it. After a refusal it has what was read so far.

    >>> from sapg_core import example, export, read_problem, solve
    >>> account = Account()
    >>> problem = read_problem({"result.json": export(solve(example("paper")), "json")}, account=account)
    >>> [entry.part for entry in account if entry.is_remark]
    ['key result']
    """

    def __init__(self) -> None:
        self._by_source: dict[str, dict[str, Entry]] = {}

    def used(self, source: str, part: str, became: str, unit: str = "") -> None:
        self._by_source.setdefault(source, {})[part] = Entry(source, part, became, unit)

    def remark(self, source: str, part: str, why: str, *, aloud: bool = False) -> None:
        """`aloud` is for what its author may have meant to count."""
        self._by_source.setdefault(source, {})[part] = Entry(source, part, why, is_remark=True)
        if aloud:
            warn(f"{source}, {part} is not used, as {why}." if part else f"{source} is not used, as {why}.")

    def summary(self) -> list[dict[str, Any]]:
        """As plain values."""
        return [entry._asdict() for entry in self]

    def __iter__(self) -> Iterator[Entry]:
        for parts in self._by_source.values():
            yield from sorted(parts.values(), key=lambda entry: entry.part != "")

    def __str__(self) -> str:
        lines = []
        for source, parts in self._by_source.items():
            lines.append(f"{source}: {parts[''].words}" if "" in parts else source)
            width = min(max(map(len, parts)), 40)
            lines += [f"  {part:<{width}}  {entry.words}" for part, entry in parts.items() if part]
        return printable("\n".join(lines))
