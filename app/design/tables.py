"""The supports, the loads, the masses and the braces as editable tables, which serve the keyboard and 3D."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from sapg_core import InputError
from sapg_core.units import Units

from ..parts.form import Field, Form, field, select
from ..truss.model import TrussModel
from ..truss.stating.kinds import PER_LENGTH
from ..truss.stating.plan import ACTS, Force, Mass, Support
from ..truss.stating.plan_edits import case_named, with_case_renamed, with_item
from .quantities import MASS_PER_LENGTH, quantity, with_part
from .tools import use_tool

_MOST_ROWS = 60

Change = Callable[..., None]  # replaces fields of one row's item, each by a value or by a function of the item
Cells = Callable[[int, Any, Change, str], Iterator[Field]]


def show_supports(form: Form, model: TrussModel, units: Units) -> None:
    axes = "xyz"[: len(model.projection)]

    def cells(_: int, item: Support, change: Change, name: str) -> Iterator[Field]:
        if len(axes) == 3:
            letters = item.hold if isinstance(item.hold, str) else "on a slope"
            yield field("text", f"{name}: held in", letters, lambda text: change(hold=text))
            return
        is_pin = item.hold == "xy" or not (isinstance(item.hold, str) or isinstance(item.hold[0], float))
        kinds = {"xy": "pin", "y": "roller"}
        yield select(f"{name}: type", "xy" if is_pin else "y", kinds, lambda hold: change(hold=hold))
        slope = None if is_pin else _slope(item.hold)
        yield quantity(
            f"{name}: slope",
            slope,
            units,
            "",
            lambda angle: change(hold=_on_slope(angle)),
            signed=True,
            disabled=is_pin,
        )

    _show(form, model, units, "supports", "pin", ["Type", "Slope (°)"] if len(axes) == 2 else ["Held in"], cells)


def show_loads(form: Form, model: TrussModel, units: Units) -> None:
    axes = "xyz"[: len(model.projection)]

    def rename(index: int, text: str) -> None:
        plan = model.draft.present_plan
        if index < len(plan.loads) and (name := case_named(plan, text)):
            model.replan(lambda plan: with_case_renamed(plan, index, name, model.draft.given))

    def cells(index: int, item: Force, change: Change, name: str) -> Iterator[Field]:
        yield field("text", f"{name}: case", item.case, partial(rename, index), look="named")
        yield select(
            f"{name}: acts", item.acts, {acts: acts for acts in (*ACTS, item.acts)}, lambda acts: change(acts=acts)
        )

        def set_part(at: int, value: float) -> None:
            change(force=lambda now: with_part(now.force, at, value))

        for at, axis in enumerate(axes):
            yield quantity(
                f"{name}: F{axis}",
                item.force[at],
                units,
                PER_LENGTH if item.end else "force",
                partial(set_part, at),
                signed=True,
            )
        if has_lines:
            yield quantity(
                f"{name}: purlins every", item.spacing, units, "length", lambda spacing: change(spacing=spacing),
                blank="each node" if item.end else "–", disabled=not item.end,
            )  # fmt: skip

    force, length = units["force"].symbol, units["length"].symbol
    has_lines = any(item.end for item in model.draft.present_plan.loads)
    symbols = f"{force}, {force}/{length}" if has_lines else force
    unit = f" ({symbols})" if units else ""
    headers = ["Case", "Acts", *(f"F{axis}{unit}" for axis in axes)]
    if has_lines:
        headers.append(units.label("Purlins every", "length"))
    _show(form, model, units, "loads", "load", headers, cells)


def show_masses(form: Form, model: TrussModel, units: Units) -> None:
    def cells(_: int, item: Mass, change: Change, name: str) -> Iterator[Field]:
        kind = MASS_PER_LENGTH if item.end else "mass"
        yield quantity(f"{name}: mass", item.mass, units, kind, lambda mass: change(mass=mass))

    plan = model.draft.present_plan
    unit = f"{units['mass'].symbol}, or {units['mass'].symbol}/{units['length'].symbol} along a line"
    take = field(
        "checkbox", "The dead loads vibrate too", plan.has_dead_mass,
        lambda is_on: model.replan(lambda plan: plan._replace(has_dead_mass=is_on)),
    )  # fmt: skip
    _show(form, model, units, "masses", "mass", [f"Mass ({unit})" if units else "Mass"], cells, take)


def show_braces(form: Form, model: TrussModel, units: Units) -> None:
    _show(form, model, units, "braces", "brace", [], lambda *_: iter(()))


def _show(
    form: Form,
    model: TrussModel,
    units: Units,
    part: str,
    tool: str,
    headers: list[str],
    cells: Cells,
    *more_buttons: Field,
) -> None:
    plan, nodes = model.draft.present_plan, model.draft.ground.nodes
    items = getattr(plan, part) or ()
    axes, word = "xyz"[: nodes.shape[1]], "Support" if tool == "pin" else tool.capitalize()

    def put(index: int, change: Callable[[Any], Any]) -> None:
        """The item is read afresh: a quick typist is ahead of the table."""
        if index < len(present := getattr(model.draft.present_plan, part) or ()):
            model.replan(lambda plan: with_item(plan, part, index, change(present[index])))

    def row(index: int, item: Any) -> list[Field]:
        def change(**fields: Any) -> None:
            put(
                index,
                lambda now: now._replace(**{key: new(now) if callable(new) else new for key, new in fields.items()}),
            )

        def set_start(at: int, value: float) -> None:
            change(start=lambda now: with_part(now.start, at, value))

        def set_end(at: int, value: float | None) -> None:
            def end(now: Any) -> tuple[float, ...] | None:
                point = None if value is None else with_part(now.end or now.start, at, value)
                return None if point == now.start else point

            change(end=end)

        name, ends = f"{word} {index + 1}", item.end or [None] * len(axes)
        return [
            *cells(index, item, change, name),
            *(
                quantity(f"{name}: {a}", item.start[at], units, "length", partial(set_start, at), signed=True)
                for at, a in enumerate(axes)
            ),
            *(
                quantity(f"{name}: to {a}", ends[at], units, "length", partial(set_end, at), signed=True, blank="–")
                for at, a in enumerate(axes)
            ),
            field("button", f"Remove {name.lower()}", action=lambda _: put(index, lambda _: None), text="✕"),
        ]

    taken = {item.start for item in (*plan.supports, *plan.loads)}  # type: ignore[attr-defined]
    order = nodes.sum(axis=1).argsort()[:: 1 if tool == "pin" else -1]
    corner = next((at for node in order if (at := tuple(nodes[node].tolist())) not in taken), tuple(nodes[0]))
    more = f" (the first {_MOST_ROWS} of {len(items):,})" if len(items) > _MOST_ROWS else ""
    top = [
        field("heading", f"{part.capitalize()}{more}"),
        field("button", f"Add a {word.lower()}", action=lambda _: use_tool(model, tool, [corner]), text="Add"),
        *more_buttons,
    ]
    places = [*(units.label(axis, "length") for axis in axes), *(f"to {axis}" for axis in axes), ""]
    form.show(top, [*headers, *places], [row(index, item) for index, item in enumerate(items[:_MOST_ROWS])])


def _slope(hold: Any) -> float:
    """Of the ground that a roller sits on, anticlockwise from level."""
    x, y = {"y": (0, 1), "x": (-1, 0)}.get(hold, hold)
    return round(math.degrees(math.atan2(-x, y)), 9)


def _on_slope(degrees: float) -> str | tuple[float, float]:
    if abs(degrees) > 180:
        raise InputError(f"The slope is {degrees:g}°. Give 0 for level ground, or up to ±90 for a wall.")
    return {0: "y", 90: "x"}.get(degrees) or (-math.sin(math.radians(degrees)), math.cos(math.radians(degrees)))  # type: ignore[call-overload]
