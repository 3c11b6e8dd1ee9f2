"""Step 1: the fields that state a problem, and what a gesture on the picture does."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from sapg_core import InputError
from sapg_core.units import Units, number

from ...model import (
    MATERIALS,
    STEADY,
    UNIT_SETS,
    Brace,
    Force,
    Plan,
    Support,
    TrussModel,
    outlined,
    resized,
    spacing_of,
    usual_force,
    with_item,
    with_material,
    with_rings,
)
from ..form import Field, field, select
from .quantities import parse_quantity, quantity

TOOLS = {
    "pin": ("Pin", "Click a node, or drag along an edge."),
    "roller": ("Roller", "Click a node, or drag along an edge. Give its slope in the table."),
    "load": ("Load", "Click a node, or drag along a line. Give its size, and how it acts, in the table."),
    "brace": (
        "Brace",
        "Click a node, or drag along a line, where a deck or a purlin holds the truss out of its plane.",
    ),
    "outline": ("Outline", "Drag a rectangle, or click each corner and then the first again."),
    "hole": ("Hole", "Drag a rectangle, or click each corner and then the first again."),
}
_SECTIONS = {
    "tube": "Tubes of any size, D/t = 20",
    "chs": "Standard tubes (CHS)",
    "shs": "Square tubes (SHS)",
    "pipe": "US pipes",
    "timber": "Sawn timber",
    "round": "Solid rounds",
    "none": "No buckling check",
}


def shape_fields(model: TrussModel, units: Units) -> Iterator[Field]:
    plan, given = model.draft.present_plan, model.draft.given
    nodes = model.draft.statement.frame.ground.nodes

    def reshape(change: Callable[[Plan], Plan]) -> None:
        model.replan(lambda plan: change(outlined(plan, given)))

    def resize(axis: int, size: float) -> None:
        reshape(lambda plan: resized(plan, axis, size))

    own = {"": "As in the file"} if not plan.units or model.example == "own" else {}
    sets = own | {name: name for name in UNIT_SETS if units}
    yield select(
        "Units", plan.units, sets, lambda name: model.replan(lambda plan: plan._replace(units=name)), half=True
    )
    if nodes.shape[1] == 3:
        return
    automatic = f"auto: {number(spacing_of(plan) / units['length'].size)}" if plan.rings else "as given"
    yield quantity(
        units.label("Spacing", "length"), plan.spacing, units, "length",
        lambda spacing: reshape(lambda plan: plan._replace(spacing=spacing)), blank=automatic, half=True,
    )  # fmt: skip
    for axis, name in enumerate(("Width", "Height")):
        yield quantity(
            units.label(name, "length"), np.ptp(nodes[:, axis]), units, "length", partial(resize, axis), half=True
        )


def corners_field(model: TrussModel, units: Units) -> Field:
    rings, size = model.draft.present_plan.rings, units["length"].size
    text = "\n".join("; ".join(f"{x / size:.8g} {y / size:.8g}" for x, y in ring) for ring in rings)

    def entered(text: str) -> None:
        typed = [
            [corner.replace(",", " ").split() for corner in line.split(";") if corner.strip()]
            for line in text.splitlines()
        ]
        if not any(typed) or any(len(corner) != 2 for ring in typed for corner in ring):
            raise InputError("Give the outline on one line, as 0 0; 6 0; 6 3; 0 3, and each hole on a line of its own.")
        rings = [
            [[parse_quantity("A corner", part, units, "length") for part in corner] for corner in ring]
            for ring in typed
            if ring
        ]
        model.replan(lambda plan: with_rings(plan, rings))

    return field(
        "lines", units.label("Corners: x y; x y; … then a line for each hole", "length"), text, entered, key="corners"
    )


def material_fields(
    model: TrussModel, units: Units, *, typed: bool, on_typed: Callable[[bool], None]
) -> Iterator[Field]:
    plan, base = model.draft.present_plan, model.draft.statement.base
    material = plan.material
    presets = (name for name, known in MATERIALS.items() if known._replace(safety=material.safety) == material)
    name = "typed" if typed else next(presets, "typed")

    def choose(name: str) -> None:
        on_typed(name == "typed")
        if name != "typed":
            model.replan(lambda plan: with_material(plan, name))

    def set_value(key: str, value: Any) -> None:
        model.replan(lambda plan: plan._replace(material=plan.material._replace(**{key: value})))

    options = {name: name.capitalize() for name in MATERIALS if units} | {"typed": "Typed values"}
    yield select("Material", name, options, choose, half=True)
    weighs = material.density is not None or base.density is not None
    yield field(
        "checkbox", "Self-weight", plan.has_weight and weighs,
        lambda on: model.replan(lambda plan: plan._replace(has_weight=on)), half=True, disabled=not (weighs and units),
    )  # fmt: skip
    if name == "typed":
        own = {"modulus": base.truss.youngs_modulus, "density": base.density}
        for key, label, kind in (
            ("modulus", "Modulus", "modulus"), ("density", "Density", "density"),
            ("tension", "Tensile strength", "stress"), ("compression", "Compression", "stress"),
        ):  # fmt: skip
            values = own.get(key)
            value = getattr(material, key) or (None if values is None or np.ptp(values) else float(values[0]))
            yield quantity(units.label(label, kind), value, units, kind, partial(set_value, key), half=True)
    yield safety_field(model, units)


def safety_field(model: TrussModel, units: Units) -> Field:
    plan, given = model.draft.present_plan, model.draft.given.checks

    def set_safety(factor: float) -> None:
        if factor < 1:
            raise InputError(f"The factor of safety is {factor:g}. Give 1 for factored loads, and otherwise more.")
        model.replan(lambda plan: plan._replace(material=plan.material._replace(safety=factor)))

    factor = plan.material.safety or (given.safety if given else 1)
    return quantity("Factor of safety (1 for factored loads)", factor, units, "", set_safety)


def check_fields(model: TrussModel, units: Units) -> Iterator[Field]:
    plan = model.draft.present_plan
    sections = ({"": "As in the file"} if model.draft.given.checks else {}) | _SECTIONS

    def choose(section: Any) -> None:
        model.replan(lambda plan: plan._replace(section=section))

    yield select("Sections", plan.section, sections, choose)
    yield quantity(
        units.label("Smallest area", "area"), plan.smallest_area, units, "area",
        lambda area: model.replan(lambda plan: plan._replace(smallest_area=area)), blank="none",
    )  # fmt: skip
    yield quantity(
        units.label("Deflection limit, along each axis", "displacement"), plan.deflection, units, "displacement",
        lambda limit: model.replan(lambda plan: plan._replace(deflection=limit)), blank="none",
    )  # fmt: skip
    if plan.section != "none":
        yield from _slenderness_fields(model, units)


def _slenderness_fields(model: TrussModel, units: Units) -> Iterator[Field]:
    struts, ties = model.draft.present_plan.slenderness

    def limit_struts(limit: float | None) -> None:
        model.replan(lambda plan: plan._replace(slenderness=(limit, plan.slenderness[1])))

    def limit_ties(limit: float | None) -> None:
        model.replan(lambda plan: plan._replace(slenderness=(plan.slenderness[0], limit)))

    yield quantity("Largest L / r of struts", struts, units, "", limit_struts, blank="none", half=True)
    yield quantity("Largest L / r of ties", ties, units, "", limit_ties, blank="none", half=True)


def bracing_field(model: TrussModel) -> Field:
    ways = {"chosen": "Wherever the design needs it", "stated": "At the supports and my braces alone"}

    def choose(way: str) -> None:
        model.replan(lambda plan: plan._replace(braces=None if way == "chosen" else plan.braces or ()))

    return select(
        "Held out of its plane", "chosen" if model.draft.present_plan.braces is None else "stated", ways, choose
    )


def use_tool(model: TrussModel, tool: str, points: list[tuple[float, ...]]) -> None:
    given, nodes = model.draft.given, model.draft.statement.frame.ground.nodes
    axes = "xyz"[: nodes.shape[1]]
    start, end = points[0], points[1] if len(points) == 2 else None

    def change(plan: Plan) -> Plan:
        if tool in ("outline", "hole"):
            rings = outlined(plan, given).rings
            return with_rings(plan, [points, *rings[1:]] if tool == "outline" else [*rings, points])
        if tool == "brace":
            return with_item(plan, "braces", len(plan.braces or ()), Brace(start, end))
        if tool != "load":
            return with_item(
                plan, "supports", len(plan.supports), Support(start, end, axes if tool == "pin" else axes[-1])
            )
        size = usual_force(nodes) / (10.0 ** round(math.log10(math.dist(start, end))) if end else 1)
        force = (*[0.0] * (len(axes) - 1), -float(size))
        return with_item(
            plan, "loads", len(plan.loads), Force(plan.loads[-1].case if plan.loads else "1", STEADY, start, end, force)
        )

    model.replan(change)
