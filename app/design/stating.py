"""The fields that state a problem: where it starts from, its shape, its material and its limits."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from sapg_core import InputError
from sapg_core.analysis import USUAL_SLENDERNESS
from sapg_core.running import PROBLEMS
from sapg_core.truss import ALL_EXAMPLES
from sapg_core.units import UNIT_SETS, Units, number

from ..parts.form import Field, field, select
from ..truss.model import TrussModel
from ..truss.parameters import example_title
from ..truss.stating.kinds import COUNT, TRUSS_TYPES, is_as_generated, with_kind
from ..truss.stating.plan import MATERIALS, Kind, Plan
from ..truss.stating.plan_edits import outlined, preset_of, resized, with_material, with_rings
from ..truss.stating.planning import spacing_of
from .quantities import labelled, parse_points, parse_quantity, points_text, quantity, with_part

_SECTIONS = {
    "tube": "Tubes of any size, D/t = 20",
    "chs": "Standard tubes (CHS)",
    "shs": "Square tubes (SHS)",
    "pipe": "US pipes",
    "timber": "Sawn timber",
    "round": "Solid rounds",
    "none": "No buckling check",
}


def _is_a_truss(example: str) -> bool:
    """As far as can be told without building it."""
    return example in ALL_EXAMPLES or example not in PROBLEMS


def source_field(model: TrussModel) -> Field:
    kind = model.draft.present_plan.kind
    examples = {
        name: example_title(name) for name in model.param.example.objects if _is_a_truss(name) or name == model.example
    }
    kinds = {f"kind: {name}": truss_type.title for name, truss_type in TRUSS_TYPES.items()}
    shown = f"kind: {kind.name}" if kind and kind.name in TRUSS_TYPES else model.example

    def choose(name: str) -> None:
        if name in kinds:
            model.start_from(name.removeprefix("kind: "))
        else:
            model.start_from_example(name)

    return select("Start from", shown, {"drawn": examples["drawn"]} | kinds | examples, choose, half=True)


def shape_fields(model: TrussModel, units: Units) -> Iterator[Field]:
    """A kind's own numbers, for as long as they describe it. They would undo what is changed by hand."""
    plan = model.draft.present_plan
    own = {"": "As in the file"} if not plan.units or model.example == "own" else {}
    sets = own | {name: name for name in UNIT_SETS if units}
    yield select("Units", plan.units, sets, partial(_set, model, "units"), half=True)
    if plan.kind and is_as_generated(plan):
        yield from _kind_fields(model, plan.kind, units)
    elif len(model.projection) == 2:
        yield from _outline_fields(model, units)


def _kind_fields(model: TrussModel, kind: Kind, units: Units) -> Iterator[Field]:
    def set_number(at: int, value: float) -> None:
        if (plan := model.draft.present_plan).kind and plan.kind.name == kind.name and is_as_generated(plan):
            changed = Kind(kind.name, with_part(plan.kind.numbers, at, value))
            model.replan(lambda plan: with_kind(plan, changed))

    for at, (asked, value) in enumerate(zip(TRUSS_TYPES[kind.name].numbers, kind.numbers, strict=True)):
        of = "" if asked.kind == COUNT else asked.kind
        yield quantity(
            labelled(asked.label, units, of), value, units, of, partial(set_number, at), signed=True, half=True
        )


def _outline_fields(model: TrussModel, units: Units) -> Iterator[Field]:
    plan, given = model.draft.present_plan, model.draft.given
    extent = np.ptp(plan.rings[0] if plan.rings else model.draft.ground.nodes, axis=0)

    def reshape(change: Callable[[Plan], Plan]) -> None:
        model.replan(lambda plan: change(outlined(plan, given)))

    def resize(axis: int, size: float) -> None:
        reshape(lambda plan: resized(plan, axis, size))

    def set_corners(text: str) -> None:
        if not (rings := parse_points("A corner", text, units, 2)):
            raise InputError("Give the outline on one line, as 0 0; 6 0; 6 3; 0 3, and each hole on a line of its own.")
        model.replan(lambda plan: with_rings(plan, rings))

    if not plan.sketch:
        automatic = f"auto: {number(spacing_of(plan) / units['length'].size)}" if plan.rings else "as given"
        yield quantity(
            units.label("Spacing", "length"), plan.spacing, units, "length",
            lambda spacing: reshape(lambda plan: plan._replace(spacing=spacing)), blank=automatic, half=True,
        )  # fmt: skip
    for axis, name in enumerate(("Width", "Height")):
        yield quantity(units.label(name, "length"), extent[axis], units, "length", partial(resize, axis), half=True)
    if plan.rings:
        label = units.label("Corners: x y; x y; … then a line for each hole", "length")
        yield field("lines", label, points_text(plan.rings, units), set_corners, key="corners")


def material_fields(
    model: TrussModel, units: Units, *, typed: bool, on_typed: Callable[[bool], None]
) -> Iterator[Field]:
    plan, base = model.draft.present_plan, model.draft.base
    material = plan.material
    name = "typed" if typed else preset_of(material) or "typed"

    def choose(name: str) -> None:
        on_typed(name == "typed")
        if name != "typed":
            model.replan(lambda plan: with_material(plan, name))

    def set_value(key: str, value: Any) -> None:
        model.replan(lambda plan: plan._replace(material=plan.material._replace(**{key: value})))

    def set_safety(factor: float) -> None:
        if factor < 1:
            raise InputError(f"The factor of safety is {factor:g}. Give 1 for factored loads, and otherwise more.")
        set_value("safety", factor)

    options = {name: name.capitalize() for name in MATERIALS if units} | {"typed": "Typed values"}
    yield select("Material", name, options, choose, half=True)
    weighs = material.density is not None or base.density is not None
    yield field(
        "checkbox", "Self-weight", plan.has_weight and weighs,
        partial(_set, model, "has_weight"), half=True, disabled=not (weighs and units),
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
    factor = material.safety or (checks.safety if (checks := model.draft.given.checks) else 1)
    yield quantity("Factor of safety (1 for factored loads)", factor, units, "", set_safety)


def check_fields(model: TrussModel, units: Units) -> Iterator[Field]:
    plan = model.draft.present_plan
    sections = ({"": "As in the file"} if model.draft.given.checks else {}) | _SECTIONS

    yield select("Sections", plan.section, sections, partial(_set, model, "section"))
    yield quantity(
        units.label("Smallest area", "area"), plan.smallest_area, units, "area",
        partial(_set, model, "smallest_area"), blank="none", half=True,
    )  # fmt: skip
    yield _deflection_field(model, units)
    yield _frequency_field(model, units)
    if plan.section != "none":
        yield from _slenderness_fields(model, units)


def _set(model: TrussModel, name: str, value: Any) -> None:
    model.replan(lambda plan: plan._replace(**{name: value}))


def _deflection_field(model: TrussModel, units: Units) -> Field:
    plan, label = model.draft.present_plan, units.label("Deflection", "displacement")

    def entered(text: str) -> None:
        share = deflection = None
        if found := re.fullmatch(r"\s*L\s*/(.*)", text, re.IGNORECASE):
            share = parse_quantity("The share of the span", found[1], units, "", signed=False)
        elif text.strip():
            deflection = parse_quantity(label, text, units, "displacement", signed=False)
        model.replan(lambda plan: plan._replace(deflection=deflection, span_share=share))

    shown = number(plan.deflection / units["displacement"].size, 6) if plan.deflection else ""
    shown = f"L/{plan.span_share:g}" if plan.span_share else shown
    return field("text", label, shown, entered, hint="none, 20 or L/300", half=True)


def _frequency_field(model: TrussModel, units: Units) -> Field:
    label = "Least frequency (Hz)"

    def entered(text: str) -> None:
        typed = (re.sub(r"(?i)hz", "", part) for part in text.split(";") if part.strip())
        _set(model, "frequencies", tuple(parse_quantity(label, part, units, "", signed=False) for part in typed))

    shown = "; ".join(f"{limit:g}" for limit in model.draft.present_plan.frequencies)
    return field("text", label, shown, entered, hint="none, 5, or by mode 7; 15; 20")


def _slenderness_fields(model: TrussModel, units: Units) -> Iterator[Field]:
    struts, ties = model.draft.present_plan.slenderness

    def limit_struts(limit: float | None) -> None:
        model.replan(lambda plan: plan._replace(slenderness=(limit, plan.slenderness[1])))

    def limit_ties(limit: float | None) -> None:
        model.replan(lambda plan: plan._replace(slenderness=(plan.slenderness[0], limit)))

    for_struts, for_ties = (f"{limit:g} when sizing" for limit in USUAL_SLENDERNESS)
    yield quantity("Largest L / r of struts", struts, units, "", limit_struts, blank=for_struts, half=True)
    yield quantity("Largest L / r of ties", ties, units, "", limit_ties, blank=for_ties, half=True)
