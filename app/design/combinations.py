"""The combinations as an editable table. A code's rows follow the load cases, until one of them is changed."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

from sapg_core import Combination
from sapg_core.truss import WEIGHT
from sapg_core.units import Units

from ..parts.form import Field, Form, button, field, select
from ..truss.model import TrussModel
from ..truss.stating.plan import Combined, Plan
from ..truss.stating.plan_edits import with_code, without_combinations
from .quantities import quantity

_WAYS = {"none": "None: each case acts alone", "en1990": "EN 1990", "asce7": "ASCE 7", "own": "My own"}
_MOST_ROWS, _MOST_CASES = 60, 12


def show_combinations(form: Form, model: TrussModel, units: Units) -> None:
    statement, plan = model.draft, model.draft.present_plan
    rows = _rows(model)
    cases = [case.name for case in statement.load_cases] + ([WEIGHT] if statement.base.gravity is not None else [])
    columns = list(dict.fromkeys([*cases, *(case for row in rows for case, _ in row.factors)]))

    def rewrite(change: Callable[[list[Combined]], list[Combined]]) -> None:
        model.replan(partial(_with_own, change(_rows(model))))

    def add() -> None:
        names = {row.name for row in rows}
        name = next(name for number in itertools.count(len(rows) + 1) if (name := f"C{number}") not in names)
        rewrite(lambda rows: [*rows, Combined(name, "strength", tuple((case, 1.0) for case in cases))])

    def choose(way: str) -> None:
        if way == "none":
            model.replan(without_combinations)
        elif way != "own":
            model.replan(lambda plan: with_code(plan, way))
        elif rows:
            rewrite(list)
        else:
            add()

    def cells(index: int, row: Combined) -> Iterator[Field]:
        def change(edit: Callable[[Combined], Combined]) -> None:
            rewrite(lambda rows: [edit(each) if at == index else each for at, each in enumerate(rows)])

        def set_factor(case: str, factor: float | None) -> None:
            change(lambda row: _with_factor(row, case, factor))

        name, uses = f"Combination {index + 1}", {"strength": "strength", "service": "service"}
        yield field(
            "text", f"{name}: name", row.name, lambda text: change(lambda row: row._replace(name=text)), look="wide"
        )
        yield select(f"{name}: use", row.use, uses, lambda use: change(lambda row: row._replace(use=use)))  # type: ignore[arg-type]
        for case in columns[:_MOST_CASES]:
            factor = dict(row.factors).get(case)
            yield quantity(f"{name}: {case}", factor, units, "", partial(set_factor, case), signed=True, blank="–")
        yield button(f"Remove {name.lower()}", lambda: rewrite(lambda rows: rows[:index] + rows[index + 1 :]), text="✕")

    is_cut = len(rows) > _MOST_ROWS or len(columns) > _MOST_CASES
    top = [
        field("heading", "Combinations (the first ones: the report has all)" if is_cut else "Combinations"),
        select("Combine the cases by", plan.code or ("own" if rows else "none"), _WAYS, choose, look="bare"),
        button("Add a combination", add, text="Add", disabled=not statement.loads),
    ]
    table = [list(cells(index, row)) for index, row in enumerate(rows[:_MOST_ROWS])]
    form.show(top, ["Name", "Use", *columns[:_MOST_CASES], ""], table)


def _rows(model: TrussModel) -> list[Combined]:
    return list(map(Combined.of, model.draft.combinations))


def _with_factor(row: Combined, case: str, factor: float | None) -> Combined:
    """A name that spells out the factors, as a code's rows do, follows them."""
    factors = {name: each for name, each in (dict(row.factors) | {case: factor}).items() if each}
    name = row.name
    if all(old in name for old, _ in row.factors if old != WEIGHT) and case != WEIGHT:
        terms = (old if each == 1 else f"{each:g} {old}" for old, each in factors.items() if old != WEIGHT)
        name = (" + ".join(terms) or WEIGHT) + (" (service)" if row.use == "service" else "")
    return row._replace(name=name, factors=tuple(factors.items()))


def _with_own(rows: list[Combined], plan: Plan) -> Plan:
    for row in rows:
        Combination(row.name, dict(row.factors), row.use)  # refuses a faulty row, and the table keeps its old one
    return plan._replace(code="", combinations=tuple(rows)) if rows else without_combinations(plan)
