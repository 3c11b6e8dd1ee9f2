"""Which of several files make up a problem. Each of the others is accounted for."""

from collections.abc import Callable, Mapping
from pathlib import PurePath

from .foreign import foreign_format
from .ownership import is_our_result, workbook_sheets
from .tables import MARKED, NOTE, Account, Meanings, is_marked_title, table_of_title
from .text import suffix_of

TEXT_TABLES, WORKBOOKS = (".csv", ".tsv", ".txt", ".dat"), (".xlsx", ".xlsm", ".xls", ".ods")
_COULD_HOLD_DATA = (".json", ".zip", ".xlsb", ".numbers", ".dwg", ".xml", ".yaml", ".yml", ".toml", ".prn", ".mat", "")
_TEXT_MODELS = (".py", ".tcl", ".inp", ".bdf", ".nas", ".std", ".s2k", ".$2k", ".e2k")

Files = Mapping[
    str, Callable[[], bytes]
]  # opened only if need be. A folder's name ends in /, and it gives its files' names.


def chosen_files(files: Files, account: Account, meanings: Meanings, drawing: str | None = None) -> list[str]:
    """Tables and workbooks, and a drawing if nothing else gives the nodes. `drawing` is one that was asked for."""
    choice = _Choice(files, account, meanings)
    tables = [name for name in files if choice.is_readable(name) and suffix_of(name) != ".dxf"]
    drawings = [name for name in choice.left if suffix_of(name) == ".dxf" and name != drawing]
    results = [name for name in (*tables, *drawings) if is_our_result(name, files[name]())]
    if drawing or len(results) < len(tables) + len(drawings):
        choice.leave_out([name for name in results if not choice.serves_as_bars(name)], "it is one of our results")
    whole = [name for name in choice.left if suffix_of(name) in WORKBOOKS and choice.gives_nodes(name)]
    has_nodes = any(choice.gives_nodes(name) for name in choice.left if name not in whole)
    if drawing or has_nodes:
        choice.leave_out(whole, "it has nodes, and so is a problem of its own", aloud=not drawing)
    if drawing:
        choice.narrow_to(drawing, has_nodes=has_nodes)
    elif has_nodes or whole:
        choice.leave_out(drawings, "the tables give the nodes", aloud=True)
    return choice.left


class _Choice:
    def __init__(self, files: Files, account: Account, meanings: Meanings) -> None:
        self.left = list(files)
        self._files, self._account, self._meanings = files, account, meanings

    def leave_out(self, names: list[str], why: str, *, aloud: bool = False) -> None:
        for name in [name for name in names if name in self.left]:
            self.left.remove(name)
            self._account.remark(name, "", why, aloud=aloud)

    def is_readable(self, name: str) -> bool:
        """If not, it is left out. A marked text stays, since a note may give the units."""
        path, suffix = PurePath(name), suffix_of(name)
        if path.name.startswith((".", "~$")):
            self.leave_out([name], "it is hidden")
        elif name.endswith("/"):
            holds_tables = any(
                suffix_of(each) in (*TEXT_TABLES, *WORKBOOKS) for each in self._files[name]().decode().splitlines()
            )
            self.leave_out(
                [name], "it is a folder within the folder", aloud=holds_tables and not is_marked_title(path.name)
            )
        elif self._meaning(name).lower() == NOTE or (is_marked_title(path.stem) and suffix not in TEXT_TABLES):
            self.leave_out([name], MARKED)
        elif suffix in (*TEXT_TABLES, *_TEXT_MODELS) and (what := foreign_format(name, self._files[name]())):
            self.leave_out([name], f"it is {what}, which cannot be read", aloud=True)
        elif suffix not in (*TEXT_TABLES, *WORKBOOKS, ".dxf") and not self._meaning(name):
            if suffix in (".json", ".svg", ".html") and is_our_result(name, self._files[name]()):
                self.leave_out([name], "it is one of our results")
            else:
                aloud = suffix in _COULD_HOLD_DATA or bool(table_of_title(path.stem))
                self.leave_out([name], "it is neither a table, a workbook nor a drawing", aloud=aloud)
        return name in self.left

    def serves_as_bars(self, name: str) -> bool:
        """A result's table of bars may, if it is named as that table and there is no other."""
        if suffix_of(name) not in TEXT_TABLES or self._table(name) != "bars":
            return False
        others = [each for each in self.left if self._table(each) == "bars" and not self._is_ours(each)]
        return bool(self._meaning(name)) or not (
            others or any(suffix_of(each) == ".dxf" and not self._is_ours(each) for each in self.left)
        )

    def gives_nodes(self, name: str) -> bool:
        if suffix_of(name) in WORKBOOKS and self._table(name) != "nodes":
            titles = {table_of_title(sheet.title) for sheet in workbook_sheets(name, self._files[name]())}
            return "nodes" in titles and len(titles) > 1
        return suffix_of(name) != ".dxf" and self._table(name) == "nodes"

    def narrow_to(self, drawing: str, *, has_nodes: bool) -> None:
        """A folder may hold several drawings, each with tables that start with its name, and some tables for all."""
        stem, others = PurePath(drawing).stem, [name for name in self._files if suffix_of(name) == ".dxf"]
        others.remove(drawing)
        rivals = tuple(PurePath(name).stem for name in others if name in self.left)
        self.leave_out(others, "it is another drawing")
        beside = [name for name in self.left if name != drawing]
        own = [name for name in beside if name.startswith(stem) and not name.startswith(_longer(rivals, stem))]
        rest = [name for name in beside if name not in own]
        if has_nodes:
            apart = beside if "nodes" in map(self._table, own) else rest
            self.leave_out(apart, "it is of a problem with its own table of nodes", aloud=not self._is_ours(drawing))
        self.leave_out([name for name in rest if name.startswith(rivals)], "its name starts with another drawing's")
        if rivals:
            kinds = set(map(self._table, own)) - {None}
            self.leave_out([name for name in rest if self._table(name) in kinds], f"{stem} has its own", aloud=True)
        if self._is_ours(drawing) and not any(self._table(name) for name in self.left if name != drawing):
            self.leave_out(beside, f"{drawing} carries its whole problem", aloud=True)

    def _is_ours(self, name: str) -> bool:
        return is_our_result(name, self._files[name]())

    def _meaning(self, name: str) -> str:
        return self._meanings.of_whole(name, PurePath(name).name, PurePath(name).stem) or ""

    def _table(self, name: str) -> str | None:
        stem, stated = PurePath(name).stem, self._meaning(name).partition(":")[0]
        if stated and "," not in stated:
            return table_of_title(stated)
        return None if is_marked_title(stem) else table_of_title(stem)


def _longer(stems: tuple[str, ...], than: str) -> tuple[str, ...]:
    return tuple(stem for stem in stems if len(stem) > len(than))
