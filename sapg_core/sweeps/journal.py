"""A sweep's rows on disk, saved as they finish: FILE.csv for people, FILE.csv.jsonl to resume from."""

import hashlib
import json
import math
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..running import fingerprint
from ..storage import require_writable, to_csv, write_files
from .plan import Plan
from .progress import warn_above_bar
from .task import FIGURES, Values

_FORMAT = 1
_START_AFRESH = "Choose another name, or delete it to start afresh."


class Journal:
    """The first line of the .jsonl identifies the sweep. Each further line is a whole row, design included.

    Only the .jsonl has to be written. The CSV may fall `behind`, as it does while Excel has it open.
    """

    def __init__(self, path: Path, plan: Plan) -> None:
        if path.suffix.lower() != ".csv":
            raise InputError(f"A sweep is saved as CSV, and {path} is not. Give a name that ends in .csv.")
        require_writable(path)
        self._table, self._log, self._names = path, path.with_name(path.name + ".jsonl"), plan.names
        self._awaited = path.with_name(path.name + ".pending")  # marks a CSV that is still to come, not deleted
        self.behind, self._figures = False, plan.figures
        identity = [fingerprint(plan.problem), sorted(plan.names), plan.shared]
        described = json.dumps(identity, sort_keys=True, default=float)
        header = {"format": _FORMAT, "sweep": hashlib.sha256(described.encode()).hexdigest()}
        # Deleting the CSV is how a user asks for a fresh start.
        self.rows = self._read(header) if _has_content(path) else []
        if not self.rows and self._awaited.exists():
            with suppress(InputError):
                self.rows = self._read(header)
        self._require_same_code(plan)
        write_files({self._log: "".join(json.dumps(entry) + "\n" for entry in [header, *self.rows]).encode()})
        if not self._rewrite(self.rows):
            self._fall_behind()

    def add(self, row: Values) -> None:
        try:
            _append(self._log, json.dumps(row) + "\n")
        except OSError as error:
            raise InputError(
                f"Cannot write {self._log}: {error.strerror}. Mend that, and run again to resume."
            ) from None
        self.rows.append(row)
        try:
            if not self.behind:
                _append(self._table, to_csv([_cells([*self._names, *self._figures], row)]))
            else:
                with suppress(FileNotFoundError):  # a cheap test of the lock, before all the rows are formatted
                    self._table.open("r+b").close()
                self.behind = not self._rewrite(self.rows)
        except OSError:
            self._fall_behind()

    def close(self, rows: Iterable[Values]) -> None:
        """Leave the CSV with these rows, in this order."""
        self.behind = not self._rewrite(rows)
        if self.behind:
            warn_above_bar(
                f"{self._table} is locked or read-only, and is not up to date. Every finished run is in "
                f"{self._log.name}. Close the CSV and run the same sweep again: it fills the CSV, and repeats no run."
            )

    def _require_same_code(self, plan: Plan) -> None:
        """Or a table would mix the runs of a method with those of its mended self."""
        planned = {tuple(run.values()): run for run in plan.runs}
        for row in self.rows:
            run = planned.get(tuple(row[name] for name in self._names))
            if run is not None and row.get("code", "") != plan.code(run):
                raise InputError(f"{self._table} holds runs from before your code was changed. {_START_AFRESH}")

    def _rewrite(self, rows: Iterable[Values]) -> bool:
        """Whether the CSV could be replaced."""
        try:
            write_files({self._table: csv_table(self._names, rows, self._figures).encode()})
        except InputError:
            if not _has_content(self._table):
                write_files({self._awaited: b""})
            return False
        self._awaited.unlink(missing_ok=True)
        return True

    def _fall_behind(self) -> None:
        if not self.behind:
            self.behind = True
            warn_above_bar(
                f"Cannot write {self._table}, which may be open in Excel. The sweep goes on, and keeps its rows in "
                f"{self._log.name}. Close the CSV, and it catches up."
            )

    def _read(self, header: Values) -> list[Values]:
        try:
            *lines, _cut_short = self._log.read_bytes().split(b"\n")
            stored, *rows = map(json.loads, lines)
            needed = {*self._names, *FIGURES, "history"} - {"evaluations"}  # which older journals lack
            complete = all(needed <= row.keys() for row in rows)
        except (OSError, ValueError, AttributeError):
            raise InputError(
                f"{self._table} exists, but {self._log.name} is missing or damaged, so it cannot resume. "
                + _START_AFRESH
            ) from None
        if stored != header or not complete:
            raise InputError(f"{self._table} holds a sweep of another problem, or with other options. {_START_AFRESH}")
        return rows


def _has_content(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


def _append(path: Path, text: str) -> None:
    with path.open("ab") as stream:
        stream.write(text.encode())
        stream.flush()
        os.fsync(stream.fileno())


def csv_table(names: list[str], rows: Iterable[Values], figures: Sequence[str] = FIGURES) -> str:
    columns = [*names, *figures]
    return to_csv([columns, *(_cells(columns, row) for row in rows)])


def _cells(columns: list[str], row: Values) -> list[object]:
    cells = (row.get(name, math.nan) for name in columns)
    return ["" if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells]
