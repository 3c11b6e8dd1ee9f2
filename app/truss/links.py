"""A draft and its settings as the query of an address, and back."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlencode

import param

from sapg_core import SapgError
from sapg_core.errors import did_you_mean
from sapg_core.files import parts_document, read_parts

from ..parts.numbers import parse_number
from ..race.baselines import STEPS
from ..race.parameters import DISPLAY, RUN, Parameters
from .stating import edits
from .stating.plan import BLANK, from_text, to_text
from .stating.planning import statement_of
from .stating.source import Source
from .stating.statement import ELLIPSE, Statement

# The grid's sizes make sense together alone, and so do the semi-axes. The groups apply in this order.
_GROUPS = (Source._fields, ("plan",), ("edits",), ("case",), (*ELLIPSE, "volume_limit", "small_loads", "added_mass"))
_SETTINGS = (*RUN, *DISPLAY)
NAMES = (*(name for group in _GROUPS for name in group), "unfinished", *_SETTINGS)
_OF_THE_PAGE = ("theme",)


class Reading(NamedTuple):
    draft: Statement
    settings: dict[str, Any]
    faults: list[str]


def to_query(model: Parameters, following: set[str]) -> str:
    """Whatever differs from the example, or the upload, as it opens.

    A step that is not `following` was set on purpose.
    """
    draft = model.draft
    parts = _edited_parts(draft)
    defaults = {name: Parameters.param[name].default for name in NAMES if name in Parameters.param} | model.opened_with
    unshaped = edits.set_parts(draft, load_cases=draft.load_cases) if "load_cases" in parts else draft.opened
    defaults |= {name: edits.select(unshaped, draft.case).values[name] for name in ELLIPSE}
    defaults |= {name: getattr(model, name) if name in following else None for name in STEPS.values()}
    texts = {name: _text(getattr(model, name)) for name in defaults if getattr(model, name) != defaults[name]}
    if draft.plan and (draft.source.example, draft.plan) != ("drawn", BLANK):
        texts["plan"] = to_text(draft.plan)
    if draft.source.example == "own":
        del texts["example"]
    if parts:
        texts["edits"] = json.dumps(parts, separators=(",", ":"))
    if not draft.is_complete:
        texts["unfinished"] = "true"
    return urlencode(texts, safe=",:")


def read_query(query: str, draft: Statement) -> Reading:
    """Apply a query to a draft. A value that would break the problem is left out, unless the link says `unfinished`."""
    given = dict(parse_qsl(query.lstrip("?"), keep_blank_values=True))
    unknown = [name for name in given if name not in (*NAMES, *_OF_THE_PAGE)]
    faults = [f"{name}: there is no such setting. {did_you_mean(name, NAMES)}" for name in unknown]
    values = {}
    for name in filter(given.__contains__, NAMES):
        try:
            values[name] = _reader(name)(given[name])
        except ValueError as error:
            faults.append(f"{name}={given[name][:40]}: {error}")
    apply = partial(_applied, unfinished=values.get("unfinished", False))
    for group in _GROUPS:
        batch = {name: values[name] for name in group if name in values}
        try:
            draft = apply(draft, batch)
        except SapgError:
            for name, value in batch.items():
                try:
                    draft = apply(draft, {name: value})
                except SapgError as error:
                    faults.append(f"{name}={given[name][:40]}: {error}")
    settings = {name: values[name] for name in _SETTINGS if name in values}
    return Reading(draft, settings, [f"The link has a bad value, which is left out. {fault}" for fault in faults])


def _applied(draft: Statement, values: dict[str, Any], *, unfinished: bool) -> Statement:
    was_complete = draft.is_complete
    if "plan" in values:
        return statement_of(draft.source, draft.given, from_text(values["plan"]))
    if "edits" in values:
        draft = edits.set_parts(draft, **read_parts(values["edits"], draft.ground.nodes))
    else:
        draft = edits.set_values(draft, values)
    if values and not unfinished and was_complete and "example" not in values and (fault := draft.fault):
        raise fault
    return draft


def _edited_parts(draft: Statement) -> dict[str, Any]:
    def loads(statement: Statement) -> list[Any]:
        """The sliders carry the shape of the selected ellipse."""
        return [
            (case.name, case.steady, (ellipse.node, ellipse.plane) if ellipse and index == draft.case else case.axes)
            for index, (case, ellipse) in enumerate(statement.loads)
        ]

    now, then = draft, draft.opened
    changed = {"supports": now.supports != then.supports, "load_cases": loads(now) != loads(then)}
    return {key: part for key, part in parts_document(now.supports, now.load_cases).items() if changed[key]}


def _reader(name: str) -> Callable[[str], Any]:
    if name in ("edits", "plan"):
        return str
    return partial(_value, param.Boolean() if name == "unfinished" else Parameters.param[name])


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
