"""Load combinations from a table: a column of factors for each case, or a row for each factor."""

from typing import Any

from ...errors import InputError
from ...truss import Combination
from .sheet import label_of
from .table import FACTOR_ON, Table
from .vocabulary import USES, key_of


def read_combinations(table: Table | None) -> list[Combination]:
    if table is None:
        return []
    if not len(table):
        raise InputError(f"{table.name} has a header and no rows. Fill it in, or remove it.")
    is_long = "factor" in table.cells
    columns = {name: table.numbers(name, blank=float("nan")) for name in table.cells if name.startswith(FACTOR_ON)}
    factors = table.numbers("factor") if is_long else None
    found: dict[str, dict[str, Any]] = {}
    name = ""
    for row in range(len(table)):
        if not (is_long and name and table.cell(row, "name") == ""):  # a blank goes on with the name above
            name = label_of(table.filled(row, "name"))
        if name in found and not is_long:
            raise table.error(row, f"there is another combination {name!r} above. Give each its own name.")
        if name not in found:
            found[name] = {"row": row, "use": _use(table, row), "factors": {}}
        entry = found[name]
        if table.cell(row, "use") != "" and _use(table, row) != entry["use"]:
            raise table.error(row, f"{name!r} is for {entry['use']} in an earlier row. Give it one use.")
        if factors is None:
            given = {column: values[row] for column, values in columns.items() if values[row] == values[row]}
            entry["factors"] = {column.removeprefix(FACTOR_ON): factor for column, factor in given.items()}
        elif (case := label_of(table.filled(row, "case"))) in entry["factors"]:
            raise table.error(row, f"{name!r} has a factor on {case!r} already. Keep one.")
        else:
            entry["factors"][case] = factors[row]
    return [_combination(table, name, **entry) for name, entry in found.items()]


def _combination(table: Table, name: str, row: int, use: Any, factors: dict[str, float]) -> Combination:
    try:
        return Combination(name, factors, use)
    except InputError as error:
        raise table.error(row, str(error)) from None


def _use(table: Table, row: int) -> str:
    """Without the column, all are for strength, and deflection is then checked under them too."""
    if not table.uses("use"):
        return "strength"
    if (use := USES.get(key_of(table.filled(row, "use")))) is None:
        raise table.error(row, f"the use is {table.cell(row, 'use')!r}. Write strength or service.")
    return use
