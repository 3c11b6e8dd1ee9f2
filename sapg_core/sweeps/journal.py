"""A sweep's rows on disk, saved as they finish: FILE.csv for people, FILE.csv.jsonl to resume from."""

import hashlib
import json
import math
import os
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError, collect_warnings
from ..files import problem_document, require_writable, to_csv, write_files
from ..truss import Problem
from .plan import FIGURES, Values

_FORMAT = 1


class Journal:
    """The first line of the .jsonl identifies the sweep. Each further line is a whole row, design included."""

    def __init__(self, path: Path, problem: Problem, names: list[str], shared: Values) -> None:
        if path.suffix.lower() != ".csv":
            raise InputError(f"A sweep is saved as CSV, and {path} is not. Give a name that ends in .csv.")
        require_writable(path)
        self._table, self._log, self._names = path, path.with_name(path.name + ".jsonl"), names
        with collect_warnings():  # neither changes a run, and format 1 did not know of them
            problem = problem.replace(domain=None, checks=None)
        described = json.dumps([problem_document(problem), sorted(names), shared], sort_keys=True, default=float)
        header = {"format": _FORMAT, "sweep": hashlib.sha256(described.encode()).hexdigest()}
        # Deleting the CSV is how a user asks for a fresh start.
        self.rows = self._read(header) if path.exists() and path.stat().st_size else []
        lines = "".join(json.dumps(entry) + "\n" for entry in [header, *self.rows])
        write_files({self._log: lines.encode(), self._table: csv_table(names, self.rows).encode()})

    def add(self, row: Values) -> None:
        for path, text in (
            (self._log, json.dumps(row) + "\n"),
            (self._table, to_csv([_cells(self._names, row)])),
        ):
            try:
                with path.open("ab") as stream:
                    stream.write(text.encode())
                    stream.flush()
                    os.fsync(stream.fileno())
            except OSError as error:
                raise InputError(
                    f"Cannot write {path}: {error.strerror}. Mend that, and run again to resume."
                ) from None

    def close(self, rows: Iterable[Values]) -> None:
        """Leave the CSV with these rows, in this order."""
        write_files({self._table: csv_table(self._names, rows).encode()})

    def _read(self, header: Values) -> list[Values]:
        remedy = "Choose another name, or delete it to start afresh."
        try:
            *lines, _cut_short = self._log.read_bytes().split(b"\n")
            stored, *rows = map(json.loads, lines)
            complete = all({*self._names, *FIGURES, "areas", "history"} <= row.keys() for row in rows)
        except (OSError, ValueError, AttributeError):
            raise InputError(
                f"{self._table} exists, but {self._log.name} is missing or damaged, so it cannot resume. {remedy}"
            ) from None
        if stored != header or not complete:
            raise InputError(f"{self._table} holds a sweep of another problem, or with other options. {remedy}")
        return rows


def csv_table(names: list[str], rows: Iterable[Values]) -> str:
    return to_csv([[*names, *FIGURES], *(_cells(names, row) for row in rows)])


def _cells(names: list[str], row: Values) -> list[object]:
    cells = (row[name] for name in (*names, *FIGURES))
    return ["" if isinstance(cell, float) and math.isnan(cell) else cell for cell in cells]
