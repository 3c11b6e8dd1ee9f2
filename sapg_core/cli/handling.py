"""A command's way in and out: it says what it has read, and loses nothing when it writes."""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import click

from ..errors import InputError
from ..files import export, load_problem, require_replaceable, result_format, save_result
from ..truss import Problem
from .program import warnings_so_far
from .report import reading_text


class FileOptions(NamedTuple):
    """The options that every command on one problem has."""

    source: str
    encoding: str | None
    meanings: dict[str, str]
    out: Path | None
    as_json: bool
    force: bool

    @classmethod
    def take(cls, options: dict[str, Any]) -> "FileOptions":
        return cls(*(options.pop(name) for name in cls._fields))

    def read(self, *, keeps: str) -> Problem:
        """A bad --out is refused now, not after the work."""
        if self.out:
            result_format(self.out)
        problem = load_problem(self.source, encoding=self.encoding, meanings=self.meanings)
        self.require_room(problem, keeps=keeps)
        click.echo(reading_text(problem), err=True)
        return problem

    def require_room(self, problem: Problem, *, keeps: str) -> None:
        if self.out:
            result_format(self.out)
        if self.out and not self.force:
            require_replaceable(self.out, Path(self.source), problem, keeps=keeps)

    def hand_over(self, found: Any, text: str) -> None:
        """If the file cannot be written, the design goes to a temporary one."""
        try:
            click.echo(text)
        finally:  # a reader that has closed the pipe still gets the file
            if self.out:
                self._save(found, self.out)

    def _save(self, found: Any, out: Path) -> None:
        try:
            save_result(found, out, warnings=warnings_so_far())
        except (InputError, MemoryError) as error:
            for folder in (None, Path.cwd(), Path.home()):
                try:
                    with tempfile.NamedTemporaryFile(prefix="sapg-", suffix=".json", dir=folder, delete=False) as kept:
                        kept.write(export(found, "json"))
                except OSError:
                    continue
                raise InputError(
                    f"{error} The design is kept in {kept.name}, which `sapg analyze` can export."
                ) from None
            raise
