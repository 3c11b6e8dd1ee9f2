"""The few ways in which something is marked as a remark. A number that is neither read nor marked is refused."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import InputError
from ...truss import kind_of_load, refuse_out_of_scope
from ...units import is_unit, split_quantity
from .numbers import is_number
from .sheet import Cell, label_of, text_of
from .vocabulary import (
    CASE_WORDS,
    COLUMNS,
    FILLERS,
    IDLE_COLUMNS,
    MARKS,
    NO,
    PINS,
    RESULT_COLUMNS,
    ROLLERS,
    ROW_NAMES,
    TITLE_BLOCK,
    WEIGHTY,
    YES,
    key_of,
    keys,
    words_of,
)

MARKED = "it is marked as a remark"

Filled = Sequence[tuple[int, Cell]]  # a column's cells, each with its row's number


class Why(NamedTuple):
    words: str
    aloud: bool = False


def remedy(name: Cell, example: str) -> str:
    return (
        f'Say what it is with --as "{text_of(name)}={example}". '
        f'If it is a remark, start its name with # or note, or give --as "{text_of(name)}=note".'
    )


def is_marked(name: Cell) -> bool:
    """By a sign in front, or by a word such as "note" at either end. "Fy (see note)" is not."""
    text = text_of(name)
    words = words_of(re.sub(r"(?i)[(\[].*?[)\]]|\bsee notes?\b", "", text)) or words_of(text)
    return text.startswith(("#", "//", "_")) or not MARKS.isdisjoint(words[:1] + words[-1:])


def is_of_a_title_block(name: Cell) -> bool:
    """Only if that is all it says: "Project no." is, and "Project deflection limit" is not."""
    words = {word for word in words_of(name) if not word.isdigit()} - FILLERS
    return bool(words) and words <= TITLE_BLOCK


def is_remark_name(name: Cell) -> bool:
    return is_marked(name) or is_of_a_title_block(name)


def is_prose(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    return len(cell.split()) >= 3 or (is_remark_name(cell) and not re.fullmatch(r"#\S*", cell))


def why_a_remark(place: str, table: str, header: Cell, cells: Filled, others: set[str]) -> Why:
    """Of a column that is not read. Raises if it is no remark. `others` are the keys of the whole header."""
    key, values = key_of(re.sub(r"[(\[].*", "", text_of(header))), {cell: line for line, cell in reversed(cells)}
    said = {cell: line for cell, line in values.items() if label_of(cell).casefold() not in NO or header == ""}
    if is_marked(header):
        return Why(MARKED)
    if said:
        refuse_out_of_scope(place, text_of(header), at_support=table == "supports")
    for cell, line in list(said.items())[:1000]:
        refuse_out_of_scope(f"{place}, row {line}", text_of(cell), whole=True)
    if not said:
        return Why("it holds nothing but zeros or dashes")
    if header == "":
        return _why_strays(place, table, cells)
    if table == "bars" and "maxforce" in others and key in keys(RESULT_COLUMNS):
        return Why("it shows a result")
    if key and key in keys(ROW_NAMES.get(table, "-")):
        return Why("it only names the rows")
    for names, why in IDLE_COLUMNS.get(table, {}).items():
        if key in keys(names):
            return Why(why, aloud=key in ("mass", "weight") and table == "bars" and "maxforce" not in others)
    numbers = [cell for cell in said if is_number(cell) or text_of(cell).casefold() in YES]
    if numbers and is_of_a_title_block(header) and all(map(_could_be_a_label, numbers)):
        return Why("its name is that of a label", aloud=True)
    if numbers or _is_weighty(table, header, len(values), others):
        known = ", ".join(name for name in COLUMNS[table] if " " not in name and name[0] != "r")
        steady = (
            " A load that always acts has the word steady in a column acts." if table == "loads" and not numbers else ""
        )
        raise InputError(
            f"{place}: the column {header!r} could change the answer, and is not one that can be read. "
            f"The columns are {known}. {remedy(header, 'NAME')}{steady}"
        )
    if table == "loads" and not others & keys(COLUMNS["loads"]["case"].names) and _could_be_cases(header, cells):
        raise InputError(f"{place}: the column {header!r} may name load cases. {remedy(header, 'case')}")
    return Why("it holds only text", aloud=not is_of_a_title_block(header))


def _could_be_a_label(cell: Cell) -> bool:
    return not (label_of(cell)[0] in "-−–" or split_quantity(text_of(cell))[1])


def _is_weighty(table: str, header: Cell, different: int, others: set[str]) -> bool:
    """Whether words under that header could matter. One material for all does not, nor a name for what others give."""
    words = set(words_of(header))
    if WEIGHTY.isdisjoint(words) or not TITLE_BLOCK.isdisjoint(words):
        return False
    if table != "bars":
        return True
    has_moduli = bool(others & keys(COLUMNS["bars"]["youngs_modulus"].names))
    return different > 1 and not (key_of(header) in ("material", "grade") and has_moduli)


def _could_be_cases(header: Cell, cells: Filled) -> bool:
    """Several names that repeat, that each head some rows, or that are the usual ones."""
    names = {text_of(cell) for _, cell in cells}
    rows = cells[-1][0] - cells[0][0] + 1
    is_usual = any(kind_of_load(name) or re.search(CASE_WORDS, name) for name in (*names, text_of(header)))
    return len(names) > 1 and (is_usual or (len(names) < rows and not is_of_a_title_block(header)))


def _why_strays(place: str, table: str, cells: Filled) -> Why:
    """Cells under no header: a running number, or words."""
    labels = [label_of(cell) for _, cell in cells]
    if len(labels) > 2 and labels in ([str(n + first) for n in range(len(labels))] for first in (0, 1)):
        return Why("it only counts the rows")
    for (line, cell), label in zip(cells, labels, strict=True):
        first = label.split()[0]
        is_hold = key_of(cell) in PINS | ROLLERS or set(label.lower()) <= set("xyz")
        is_short = not is_prose(cell) and (table == "loads" or is_hold)
        if is_number(cell) or is_number(first) or (is_unit(first) and not is_prose(cell)) or is_short:
            raise InputError(
                f"{place}, row {line}: {text_of(cell)!r} has no column. If a comma split a number or a list, put that "
                "in quotes, or part the columns with semicolons. Otherwise give it a header, such as note."
            )
    return Why("it holds only text")
