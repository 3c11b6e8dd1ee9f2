"""What a user says that a file, a column, a setting or a layer is, so that the file need not be edited."""

import re
from collections.abc import Iterator, Mapping

from ...errors import InputError, listing
from ...units import is_unit
from .numbers import is_number
from .sheet import HEADER_WITHIN, Cell, Row, Sheet, find_header, is_comment, text_of
from .sorting import table_of_title
from .vocabulary import IS_STEADY, TITLES, key_of

NOTE = "note"


def parse_meanings(lines: list[str]) -> dict[str, str]:
    """From lines such as "Last=fy [kN]"."""
    found = {}
    for line in filter(str.strip, lines):
        what, _, meaning = (part.strip() for part in line.rpartition("="))
        if not (what and meaning):
            raise InputError(f'{line!r} does not say what is what. Write it like "Last=fy [kN]", or "calc.csv=note".')
        found[what] = meaning
    return found


class Meanings:
    """Each is of a name, which may follow that of its file or sheet and a colon, as in "loads:Last"."""

    def __init__(self, stated: Mapping[str, str] | None = None) -> None:
        if not (stated is None or (isinstance(stated, Mapping) and all(isinstance(v, str) for v in stated.values()))):
            raise InputError('meanings must give a text for each name, as in {"Last": "fy [kN]"}.')
        self._stated = {_plain(str(what)): (what, meaning.strip()) for what, meaning in (stated or {}).items()}
        self._taken: set[str] = set()

    def __bool__(self) -> bool:
        return bool(self._stated)

    def of(self, name: str, within: tuple[str, ...] = (), *, anywhere: bool = True) -> str | None:
        keys = [_plain(f"{scope}:{name}") for scope in within] + ([_plain(name)] if anywhere else [])
        for key in keys:
            if key in self._stated:
                self._taken.add(key)
                return self._stated[key][1]
        return None

    def of_whole(self, *names: str) -> str | None:
        """For a file or a sheet: a table's name, its columns, or both, or that it is a note."""
        for key in map(_plain, names):
            meaning = self._stated.get(key, ("", ""))[1]
            if meaning.partition(":")[0].strip().lower() in (*TITLES, NOTE) or "," in meaning:
                self._taken.add(key)
                return meaning
        return None

    def unmatched(self) -> str:
        """A sentence on those that nothing has taken up, if any."""
        if not (left := [repr(what) for key, (what, _) in self._stated.items() if key not in self._taken]):
            return ""
        return (
            f"No file, sheet, column, setting or layer is named {listing(left)}, so it cannot be given that meaning. "
            f"Spell it as the file does. A file or a sheet can be a {NOTE}, or one of {', '.join(TITLES)}."
        )


def _plain(name: str) -> str:
    return re.sub(r"\s*:\s*", ":", " ".join(name.split())).casefold()


def reworded(sheet: Sheet, file: str, meanings: Meanings) -> Sheet:
    """As if it had been typed with those meanings."""
    if not (meanings and sheet.rows):
        return sheet
    scopes, rows = (sheet.title, sheet.name, file), []
    for line, cells in sheet.rows:
        is_note = (meanings.of(f"row {line}", scopes, anywhere=False) or "").lower() == NOTE
        rows.append((line, [f"# {text_of(cells[0])}", *cells[1:]] if is_note else cells))
    title, columns = sheet.title, ""
    if whole := meanings.of_whole(*scopes):
        table, _, columns = whole.partition(":") if ":" in whole or "," not in whole else (title, "", whole)
        title = f"# {title}" if table.lower() == NOTE else table.strip().lower()
    if columns:
        rows = _with_header(rows, [name.strip() for name in columns.split(",")])
    else:
        is_settings = table_of_title(title) == "settings" or find_header(sheet, "settings") is not None
        rows = list(_renamed(rows, scopes, meanings, is_settings=is_settings))
    sheet = sheet._replace(title=title, rows=rows)
    start = find_header(sheet, "loads")
    if start is not None and (acts := meanings.of("acts", scopes)) and key_of(acts) in IS_STEADY:
        return sheet._replace(rows=[*rows[:start], *_with_acts(rows[start:], acts)])
    return sheet


def _with_acts(rows: list[Row], acts: str) -> Iterator[Row]:
    """One more column, for a table of loads that does not say how they act."""
    width = max(len(cells) for _, cells in rows)
    for at, (line, cells) in enumerate(rows):
        last = "acts" if at == 0 else acts if _has_numbers(cells) else ""
        yield line, [*cells, *[""] * (width - len(cells)), last]


def _with_header(rows: list[Row], names: list[str]) -> list[Row]:
    """In place of a row of words over rows of numbers, or else above the data."""
    start = next((at for at, (_, cells) in enumerate(rows) if not is_comment(cells)), 0)
    margin, rows = rows[:start], rows[start:]
    has_header = len(rows) > 1 and not _has_numbers(rows[0][1]) and all(_has_numbers(cells) for _, cells in rows[1:])
    header: list[Cell] = [name.removeprefix("-") for name in names]
    if has_header:
        old = [*map(text_of, rows[0][1]), *[""] * len(names)]
        header = [_new_name(was, text_of(name)) for was, name in zip(old, header, strict=False)]
    turned = {place for place, name in enumerate(names) if name.startswith("-")}
    return [*margin, (0, header), *((line, _negated(cells, turned)) for line, cells in rows[has_header:])]


def _renamed(rows: list[Row], scopes: tuple[str, ...], meanings: Meanings, *, is_settings: bool) -> Iterator[Row]:
    """A header is a row of words near the top. A setting's name starts its row."""
    turned: set[int] = set()
    has_header = False
    for at, (line, cells) in enumerate(rows):
        cells = _negated(cells, turned)
        if not has_header and at < HEADER_WITHIN and len(cells) - cells.count("") > 1 and not _has_numbers(cells):
            for place, cell in enumerate(list(cells)):
                by_place = meanings.of(str(place + 1), scopes, anywhere=False)
                if meaning := by_place or meanings.of(text_of(cell), scopes):
                    cells[place], has_header = _new_name(text_of(cell), meaning.removeprefix("-")), not is_settings
                    turned |= {place} if meaning.startswith("-") else set()
        elif is_settings and (meaning := meanings.of(text_of(cells[0]), scopes)):
            cells[0] = _new_name(text_of(cells[0]), meaning)
        yield line, cells


def _new_name(old: str, meaning: str) -> str:
    """It keeps the unit in the old name's brackets, unless it brings its own."""
    if meaning.lower() == NOTE:
        return f"{NOTE}: {old}"
    brackets = re.search(r"[(\[].*[)\]]\s*$", old)
    last = re.split(r"[\s_]+", old)[1:][-1:]
    unit = brackets[0] if brackets else "".join(f"({word})" for word in last if len(word) > 1 and is_unit(word))
    has_its_own = re.search(r"[(\[]", meaning) or (" " in meaning and is_unit(meaning.split()[-1]))
    return meaning if has_its_own else f"{meaning} {unit}".strip()


def _negated(cells: list[Cell], places: set[int]) -> list[Cell]:
    def opposite(cell: Cell) -> Cell:
        if not isinstance(cell, str):
            return -cell
        if not is_number(cell):
            return cell
        return cell[1:] if cell[0] in "-−–" else "-" + cell.removeprefix("+")

    return [opposite(cell) if place in places else cell for place, cell in enumerate(cells)]


def _has_numbers(cells: list[Cell]) -> bool:
    return any(map(is_number, cells))
