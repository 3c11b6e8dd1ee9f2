"""What may be passed over, because it is plainly a remark. Anything else that is not read is refused."""

import re
from collections.abc import Sequence

from ...errors import InputError, warn
from ...truss import refuse_out_of_scope
from ...units import is_unit
from .numbers import is_number
from .sheet import Cell, label_of, text_of
from .statements import says
from .vocabulary import (
    COLUMNS,
    HARMLESS,
    NO,
    PINS,
    REMARKS,
    RESULT_COLUMNS,
    ROLLERS,
    WEIGHTY,
    YES,
    key_of,
    keys,
    words_of,
)

REMEDY = "If it is a remark, put the word note in its name."


def is_remark_name(name: Cell) -> bool:
    return text_of(name).startswith(("#", "//", "_")) or not REMARKS.isdisjoint(words_of(name))


def is_prose(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    return len(cell.split()) >= 3 or (is_remark_name(cell) and not re.fullmatch(r"#\S*", cell))


def account_for_column(
    place: str, table: str, header: Cell, cells: Sequence[tuple[int, Cell]], others: set[str]
) -> None:
    """Raise, unless a column that is not read cannot change the answer. `others` are the keys of the whole header."""
    key, values = key_of(re.sub(r"[(\[].*", "", text_of(header))), {cell: line for line, cell in reversed(cells)}
    said = {cell: line for cell, line in values.items() if label_of(cell).casefold() not in NO or header == ""}
    if said and not is_remark_name(header):
        refuse_out_of_scope(place, text_of(header), at_support=table == "supports")
    for cell, line in list(said.items())[:1000]:
        refuse_out_of_scope(f"{place}, row {line}", text_of(cell), whole=True)
    is_result = table == "bars" and "maxforce" in others and key in keys(RESULT_COLUMNS)
    if not said or is_result or is_remark_name(header) or key in keys(HARMLESS.get(table, "-")) - {""}:
        return None
    if header == "":
        return _account_for_strays(place, table, cells)
    is_weighty = not WEIGHTY.isdisjoint(words_of(header))
    if table == "bars" and is_weighty:  # one material for all, or a name for what other columns give
        is_weighty = len(values) > 1 and not (
            key in ("section", "profile", "size") and others & keys(COLUMNS["bars"]["area"].names)
        )
        is_weighty &= not (key in ("material", "grade") and others & keys(COLUMNS["bars"]["youngs_modulus"].names))
    if is_weighty or any(is_number(cell) or text_of(cell).casefold() in YES for cell in said):
        steady = " A load that always acts has the word steady in a column acts." * (table == "loads" and is_weighty)
        known = ", ".join(name for name in COLUMNS[table] if " " not in name and name[0] != "r")
        raise InputError(
            f"{place}: the column {header!r} could change the answer, and is not one that can be read. "
            f"Rename it (the columns are {known}), or remove it. {REMEDY}{steady}"
        )
    if table == "loads" and not others & keys(COLUMNS["loads"]["case"].names) and _could_be_cases(cells):
        raise InputError(
            f"{place}: the column {header!r} may name load cases. If it does, rename it case. "
            "If all the rows act together, put the word note in its name."
        )
    warn(f"{place}: the column {header!r} holds only text, and is taken as a remark.")
    return None


def _could_be_cases(cells: Sequence[tuple[int, Cell]]) -> bool:
    """Several names that repeat, that each head some rows, or that are the usual ones."""
    names = {text_of(cell) for _, cell in cells}
    rows = cells[-1][0] - cells[0][0] + 1
    return len(names) > 1 and (len(names) < rows or any(says("case", name) for name in names))


def _account_for_strays(place: str, table: str, cells: Sequence[tuple[int, Cell]]) -> None:
    """Cells under no header: a running number, or words."""
    labels = [label_of(cell) for _, cell in cells]
    if len(labels) > 2 and labels in ([str(n + first) for n in range(len(labels))] for first in (0, 1)):
        return
    for (line, cell), label in zip(cells, labels, strict=True):
        first = label.split()[0]
        is_hold = key_of(cell) in PINS | ROLLERS or set(label.lower()) <= set("xyz")
        is_short = not is_prose(cell) and (table == "loads" or is_hold)
        if is_number(cell) or is_number(first) or (is_unit(first) and not is_prose(cell)) or is_short:
            raise InputError(
                f"{place}, row {line}: {text_of(cell)!r} has no column. "
                f"If a comma split a number or a list, put that in "
                "quotes, or part the columns with semicolons. Otherwise give it a header, such as note."
            )
