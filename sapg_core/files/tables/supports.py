"""Supports from a table: by letters, by words, by a flag for each axis, or by a normal."""

import numpy as np

from ...errors import InputError, warn
from ...truss import Hold, refuse_out_of_scope
from .numbers import is_number
from .places import Places
from .sheet import label_of, text_of
from .table import Table
from .vocabulary import FREE, HELD, NO, PINS, ROLLERS, YES, key_of, words_of

_FLAGS = ("held #", "free #", "flag #", "r#")


def read_supports(table: Table, places: Places, *, flat: bool) -> list[tuple[int, Hold]]:
    """`flat` means that the nodes had a third axis, along which they do not differ. A hold along it says nothing."""
    axes, found = places.axes, []
    across = "".join(sorted(set("xyz") - set(axes)))
    normals = np.column_stack([table.numbers(f"n{axis}", blank=0.0) for axis in axes + across])
    if len(faulty := np.flatnonzero(normals[:, len(axes) :])):
        row = faulty[0]
        raise table.error(
            row, f"there is a normal n{across}, but the nodes have no {across}. Remove one, or add the other."
        )
    flags, free = _flags(table, axes), []
    as_the_truss_has_them = str.maketrans(axes + across, "xyz")
    for row, nodes in enumerate(places.of_rows(table)):
        said = _letters(table, row, axes, has_normal=normals[row].any())
        letters = said.replace(across, "") if flat else said
        if across == "y" and said == "y":
            raise table.error(row, "the support holds y alone, but the truss lies in x and z. Write x, z or xz.")
        flagged = "".join(axis for axis, held in flags.items() if held[row])
        if letters and flagged and set(letters) != set(flagged):
            raise table.error(
                row, f"the support is {table.cell(row, 'fixed')!r}, but its flags hold {flagged}. Keep one."
            )
        holds: list[Hold] = [
            *filter(None, [(letters or flagged).translate(as_the_truss_has_them)]),
            *([normals[row, : len(axes)].tolist()] if normals[row].any() else []),
        ]
        if not (holds or flags) and table.kind == "supports" and table.cell(row, "fixed") == "":
            free.append(row)
        found += [(node, hold) for node in nodes for hold in holds]
    if free and not found:
        table.filled(free[0], "fixed")
    for row in free:
        table.account.used(table.name, f"row {table.lines[row]}", "a free node, as its cell is empty")
    return found


def _letters(table: Table, row: int, axes: str, *, has_normal: bool) -> str:
    cell = table.cell(row, "fixed")
    word, words = (
        label_of(cell).casefold(),
        [w for w in words_of(cell) if w not in ("and", "in", "only", "fixed", "direction")],
    )
    letters = "".join(word.removeprefix("u") for word in words)
    if letters and set(letters) <= set("xyz"):
        return letters
    if word in NO | FREE or (key_of(cell) in ROLLERS and has_normal):
        return ""
    if key_of(cell) in PINS or word in YES:
        return axes
    if key_of(cell) in ROLLERS:
        warn(
            f"{table.name}: a roller is taken to hold its node in {axes[-1]}, and to roll on level ground. "
            f"Otherwise give its letters."
        )
        return axes[-1]
    refuse_out_of_scope(f"{table.name}, row {table.lines[row]}", text_of(cell), at_support=True)
    asks = " A roller with a direction could roll that way, or be held that way." if ROLLERS & set(words) else ""
    raise table.error(
        row, f"the support is {cell!r}.{asks} Write pin, roller, or the letters of the directions that are held."
    )


def _flags(table: Table, axes: str) -> dict[str, list[bool]]:
    """For each axis that has a column, which rows it holds. Beside ux and uy, rx and ry are rotations."""
    families = [family for family in _FLAGS if any(table.uses(family.replace("#", axis)) for axis in axes)]
    if (
        table.kind == "supports"
        and table.uses("node")
        and not (families or table.uses("fixed") or any(table.uses(f"n{axis}") for axis in axes))
    ):
        families = ["#"]
    families = [family for family in families if family != "r#"] or families
    if not families:
        return {}
    columns = {axis: name for axis in axes if (name := families[-1].replace("#", axis)) in table.cells}
    said = {axis: [label_of(cell).casefold() for cell in table.column(name)] for axis, name in columns.items()}
    for axis, words in said.items():
        header = text_of(table.header[table.places[columns[axis]]])
        if faulty := [row for row, word in enumerate(words) if word not in YES | NO | HELD | FREE]:
            row = faulty[0]
            if is_number(table.cell(row, columns[axis])) and families[-1] == "flag #":
                refuse_out_of_scope(
                    f"{table.name}, row {table.lines[row]}", f"{header} = {words[row]}", at_support=True
                )
            raise table.error(
                row, f"{header} is {words[row]!r}. Write 1 or TRUE if it is held, and 0 or FALSE if it is free."
            )
    everything = {word for words in said.values() for word in words}
    if table.uses("fixed") and families == ["flag #"] and not everything & (YES | HELD):
        return {}  # displacements of zero
    if len(families) > 1:
        raise InputError(f"{table.name} has two sets of columns for the directions that are held. Keep one.")
    if families[0] not in ("held #", "free #") and everything - HELD - FREE - {""}:
        headers = " and ".join(text_of(table.header[table.places[name]]) for name in columns.values())
        if not everything & (YES | HELD):
            raise InputError(
                f"{table.name}: {headers} hold only 0, which could mean free or held. "
                f"Name them fix_x and fix_y, with 1 for held."
            )
        warn(f"{table.name}: under {headers}, 1 or TRUE is read as held, and 0 or FALSE as free.")
    means_held = NO - {""} if families[0] == "free #" else YES
    return {axis: [word in means_held | HELD for word in words] for axis, words in said.items()}
