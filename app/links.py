"""The model's state as the query of an address, and back."""

import json
import math
from typing import Any
from urllib.parse import parse_qsl, urlencode

import param

from sapg_core import InputError, Problem
from sapg_core.errors import collect_warnings, did_you_mean
from sapg_core.files import parse_document, problem_document, problem_from_document
from sapg_core.truss import as_ellipse

from .editor import ProblemEditor
from .inputs import DISPLAY, ELLIPSE, RUN, SHAPE, SOURCE, Inputs
from .sources import ellipse_values

_NAMES = (*SOURCE, "edits", "case", *SHAPE, *RUN, *DISPLAY)  # in the order in which they apply
_OF_THE_PAGE = ("theme",)
_EDITABLE = ("supports", "load_cases")


def to_query(model: ProblemEditor) -> str:
    """Whatever differs from the example as it opens. Empty for an upload, which no link can carry."""
    if model.example == "own":
        return ""
    defaults = {name: Inputs.param[name].default for name in _NAMES if name != "edits"} | model.opened_with
    edits = _edits(model)
    shape = ellipse_values(model.draft.edited if "load_cases" in edits else model.draft.origin, model.case)
    defaults |= shape or {name: getattr(model, name) for name in ELLIPSE}
    values = {name: getattr(model, name) for name in defaults if getattr(model, name) != defaults[name]}
    texts = {name: _text(value) for name, value in values.items()}
    return urlencode(texts | ({"edits": json.dumps(edits, separators=(",", ":"))} if edits else {}), safe=",:")


def apply_query(model: ProblemEditor, query: str) -> list[str]:
    """Apply every good value. Returns a message for each bad one, which names it."""
    given = dict(parse_qsl(query.lstrip("?"), keep_blank_values=True))
    faults = [
        f"{name}: there is no such setting. {did_you_mean(name, _NAMES)}"
        for name in given
        if name not in (*_NAMES, *_OF_THE_PAGE)
    ]
    values = {}
    for name in filter(given.__contains__, _NAMES):
        try:
            values[name] = given[name] if name == "edits" else _value(model.param[name], given[name])
        except ValueError as error:
            faults.append(f"{name}={given[name][:40]}: {error}")
    # The grid's sizes make sense together alone, and so do the semi-axes. If they fail, try them one by one.
    for group in (SOURCE, ("edits",), ("case",), SHAPE, (*RUN, *DISPLAY)):
        batch = {name: values[name] for name in group if name in values}
        if batch and (fault := _apply(model, batch)):
            tried = {name: _apply(model, {name: value}) if len(batch) > 1 else fault for name, value in batch.items()}
            faults += [f"{name}={given[name][:40]}: {fault}" for name, fault in tried.items() if fault]
    return [f"The link has a bad value, which is left out. {fault}" for fault in faults]


def _apply(model: ProblemEditor, values: dict[str, Any]) -> str:
    if "edits" in values:
        model.edit(lambda problem: (_edited(problem, values["edits"]), 0))
    else:
        model.param.update(values)
    fault = model.error
    if not model.valid:
        model.undo()
    model.param.update(error="", marked=[])
    return fault


def _edits(model: ProblemEditor) -> dict[str, Any]:
    origin, edited = model.draft.origin, model.draft.edited

    def loads(problem: Problem) -> list[Any]:
        """The sliders carry the shape of the selected ellipse."""
        return [
            (
                case.name,
                (ellipse.node, ellipse.plane) if index == model.case and (ellipse := as_ellipse(case)) else case.axes,
            )
            for index, case in enumerate(problem.load_cases)
        ]

    changed = {"supports": edited.truss.supports != origin.truss.supports, "load_cases": loads(edited) != loads(origin)}
    document = problem_document(edited) if any(changed.values()) else {}
    return {key: document[key] for key in _EDITABLE if changed[key]}


def _edited(problem: Problem, text: str) -> Problem:
    try:
        edits = json.loads(text)
        if edits.keys() - set(_EDITABLE):
            raise ValueError(text)
    except (ValueError, AttributeError, RecursionError):
        raise InputError("These are not edits that the dashboard wrote. Copy the whole link.") from None
    with collect_warnings():
        edited = problem_from_document(parse_document(json.dumps(problem_document(problem) | edits)))
    return problem.replace(truss=edited.truss, load_cases=edited.load_cases)


def _text(value: Any) -> str:
    if isinstance(value, float):
        short = f"{value:g}".replace("e+", "e")
        return short if float(short) == value else repr(value).replace("e+", "e")
    return ",".join(value) if isinstance(value, list) else str(value).lower()


def _value(parameter: Any, text: str) -> Any:
    if isinstance(parameter, param.Number):
        return parse_number(parameter, text)
    if isinstance(parameter, param.Boolean):
        return _choice(text.lower(), ["true", "false", "1", "0"]) in ("true", "1")
    if isinstance(parameter, param.ListSelector):
        items = (item.strip("[]\"' ") for item in text.split(","))  # a JSON list will do as well
        return list(dict.fromkeys(_choice(item, parameter.objects) for item in items if item))
    return _choice(text, parameter.objects)


def _choice(text: str, choices: list[str]) -> str:
    if text not in choices:
        raise ValueError(did_you_mean(text, choices))
    return text


def parse_number(parameter: Any, text: str) -> float:
    """A typed number within the parameter's bounds. The ValueError says what would do."""
    whole = isinstance(parameter, param.Integer)
    low, high = parameter.bounds[0], parameter.bounds[1] or math.inf
    try:
        number = float(text.strip().replace("e ", "e+"))  # in an address, + stands for a space
    except ValueError:
        number = math.nan
    if not (math.isfinite(number) and low <= number <= high and (number.is_integer() or not whole)):
        span = f"from {low:g} to {high:g}" if high < 1e100 else "above zero" if low else "that is zero or more"
        raise ValueError(f"Give a {'whole ' * whole}number {span}.")
    return int(number) if whole else number
