"""Which sheet or file holds which table."""

import re
from collections.abc import Iterable

from ...errors import InputError, listing
from ...truss import refuse_out_of_scope
from ...units import UnitResolver, mentioned_units
from .account import Account
from .numbers import is_number
from .remarks import MARKED, is_marked, is_of_a_title_block, remedy
from .results import is_result, refuse_differing_sections, refuse_edited_areas
from .sheet import NAMES, Sheet, find_header, named, text_of
from .statements import refuse_other_signs, says
from .vocabulary import BY_NAME_ALONE, RESULT_SHEETS, TITLES, key_of, words_of

_TABLE_OF_WORD = {word.strip(): table for table, words in TITLES.items() for word in words.split(",")}
_SET_ASIDE = ("#", "_", ".", "~$")
_NEGATIONS = {"not", "no", "non", "un", "never"}


def table_of_title(title: str) -> str | None:
    """By the last word that names one, as in "truss 3 - node loads"."""
    words = words_of(re.sub(r"\d", " ", title))
    tables = [
        _TABLE_OF_WORD[word] for word in words if word in _TABLE_OF_WORD and word not in ("braced", "keep", "masses")
    ]
    named = words[:-1] if words[-1:] in (["t"], ["kg"], ["lb"], ["tonnes"]) else words
    if named[-1:] in (["mass"], ["masses"]) and set(tables) <= {"nodes"}:  # but "loads and masses" are loads
        return "masses"
    if key_of(title) == "keep" or (words[-1:] == ["keep"] and not tables):
        return "keep"
    # A truss may be called braced too, as in "braced frame" or "loads braced".
    if (words[-1:] == ["braced"] and not tables and _NEGATIONS.isdisjoint(words)) or key_of(title) in (
        "bracednodes",
        "bracedjoints",
    ):
        return "braced"
    return tables[-1] if tables and title not in RESULT_SHEETS else None


def units_of_title(title: str) -> list[str]:
    """Those that follow the table's name, as in "Loads (kN)" or "nodes_mm"."""
    words = re.findall(r"[^\s_,;()\[\]-]+", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", title))
    start = max((at for at, word in enumerate(words) if table_of_title(word)), default=-1) + 1
    named = [word for word in words[start:-1] if word != "in"] + words[start:][-1:]
    return [unit for word in named for unit in mentioned_units(f"({word})")]


def is_marked_title(title: str) -> bool:
    """ "Project X - loads" holds loads, but "notes on loads" and "_old loads" do not."""
    return title.startswith(_SET_ASIDE) or is_marked(re.sub(r"(?i)(?:[\s_-]+v?[\d.]+)+$", "", title))


def sort_sheets(sheets: Iterable[Sheet], resolver: UnitResolver, account: Account) -> dict[str, list[Sheet]]:
    """Only loads and settings may come in several. Raises for a sheet with numbers that is no table and no remark."""
    found: dict[str, list[Sheet]] = {}
    shown: list[Sheet] = []
    for sheet in sheets:
        if not sheet.rows:
            _account_for_empty(sheet, account)
            continue
        refuse_out_of_scope(sheet.name, sheet.title, whole=True)
        is_named_as_bars = sheet.delimiter and table_of_title(sheet.title) == "bars"
        if key_of(sheet.title) not in TITLES and not is_named_as_bars and is_result(sheet):
            refuse_edited_areas(sheet)
            shown.append(sheet)
            account.remark(sheet.name, "", "it shows a result")
        elif table := _table_of(sheet):
            found.setdefault(table, []).append(sheet)
            account.used(sheet.name, "", f"the table {table}")
        else:
            _account_for(sheet, resolver, account)
    refuse_differing_sections(shown)
    for table, several in found.items():
        if len(several) > 1 and table not in ("loads", "settings"):
            names = listing([sheet.name for sheet in several])
            raise InputError(f"{names} could each be the {table}. Keep one. {remedy(several[-1].title, 'TABLE')}")
    return found


def _table_of(sheet: Sheet) -> str | None:
    """By its name if that is all it says, and otherwise by its header first."""
    if is_marked_title(sheet.title):
        return None
    by_title, fitting = table_of_title(sheet.title), [table for table in TITLES if _fits(sheet, table)]
    if by_title == "combinations" and "loads" in fitting:  # the forces of each, combined by hand
        return "loads"
    if key_of(sheet.title) in TITLES or by_title in fitting:
        return by_title
    return next(iter(fitting), by_title if _has_numbers(sheet) else None)  # then its own message says what it lacks


def _fits(sheet: Sheet, table: str) -> bool:
    """Nodes need an id, x and y, but loads and supports by coordinates may have those too."""
    if (start := find_header(sheet, table)) is None:
        return False
    if table == "combinations" and [key_of(cell) for cell in sheet.rows[start][1][:2]] == ["name", "use"]:
        return True  # as we write it
    if table != "supports" or table_of_title(sheet.title) == table:
        return table not in BY_NAME_ALONE or table_of_title(sheet.title) == table
    return bool({named(cell, NAMES[table])[0] for cell in sheet.rows[start][1]} - {None, "node", "x", "y", "z"})


def _account_for_empty(sheet: Sheet, account: Account) -> None:
    """Without one of these tables, the problem would still be whole, and milder."""
    table = None if is_marked_title(sheet.title) else table_of_title(sheet.title)
    if table in ("loads", "masses", "combinations", "braced", "keep"):
        raise InputError(f"{sheet.name} is named as the table {table}, but is empty. Fill it in, or remove it.")
    account.remark(sheet.name, "", "it is empty", aloud=table is not None)


def _has_numbers(sheet: Sheet) -> bool:
    return any(cell != "" and is_number(cell) for _, cells in sheet.rows[:2000] for cell in cells)


def _account_for(sheet: Sheet, resolver: UnitResolver, account: Account) -> None:
    if is_marked_title(sheet.title):
        account.remark(sheet.name, "", MARKED)
    elif is_of_a_title_block(sheet.title):
        account.remark(sheet.name, "", "its name is that of a title block", aloud=_has_numbers(sheet))
    elif (start := find_header(sheet, "braced")) is not None and sum(cell != "" for cell in sheet.rows[start][1]) == 1:
        raise InputError(
            f"{sheet.name} lists nodes, but its name does not say what for. If they are held out of the plane, "
            f"name it braced. {remedy(sheet.title, 'braced')}"
        )
    elif _has_numbers(sheet):
        raise InputError(
            f"{sheet.name} holds numbers, but is none of the tables {', '.join(TITLES)}, by its name or by its "
            f"header. {remedy(sheet.title, 'TABLE: COLUMN, COLUMN, …')}"
        )
    else:
        account.remark(sheet.name, "", "it holds only text", aloud="unit" not in sheet.title.lower())
    for line, cells in sheet.rows[:200]:
        text = " ".join(text_of(cell) for cell in cells if cell != "")
        if not sheet.title.startswith(_SET_ASIDE):
            refuse_other_signs(place := f"{sheet.name}, row {line}", text)
            resolver.remarks.append((place, text))
        if re.search(r"(?i)\bunits?\b|\ball (dimensions|values)\b", f"{sheet.title} {text}"):
            resolver.mention(f"units {text}")
        elif says("quantity", text):
            resolver.declared += mentioned_units(text)
