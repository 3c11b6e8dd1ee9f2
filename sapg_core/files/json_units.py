"""Units in a JSON file: under the key `units`, or beside a number, as in "210 GPa"."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from pydantic import BaseModel

from ..errors import InputError, did_you_mean
from ..units import KINDS, UnitResolver, listed_units, require_unit, split_quantity
from .schema import Document

_KIND_OF_KEY = {
    **dict.fromkeys(("nodes", "outline", "holes", "spacing", "max_bar_length", "at", "along", "keep"), "length"),
    **dict.fromkeys(("areas", "min_area", "smallest_area", "area"), "area"),
    **dict.fromkeys(("tension", "compression"), "stress"),
    **dict.fromkeys(("diameter", "wall", "width", "depth"), "diameter"),
    **{kind: kind for kind in ("force", "density", "displacement", "inertia", "mass")},
    **{"youngs_modulus": "modulus", "volume_limit": "volume", "gravity": "acceleration"},
}
_OTHER_NAMES = {
    "e": "modulus",
    "pressure": "stress",
    "lengths": "length",
    "forces": "force",
    "load": "force",
    "loads": "force",
    "masses": "mass",
}
_MAINLY = {"load_cases": "force", "domain": "outline", "masses": "mass"}
_WITHIN = (
    "domain",
    "masses",
    "supports",
    "braced",
    "load_cases",
    "steady",
    "axes",
    "checks",
    "section",
    "catalogue",
    "rules",
)
_DEEPEST = 8  # lists within lists: no problem has more, and the schema refuses the rest
_TOO_LARGE_TO_SCALE = 1e200  # JSON's integers have no limit, and would overflow. They are refused later.


def to_si(document: dict[str, Any], resolver: UnitResolver) -> dict[str, Any]:
    """The document in SI, without its `units`. What is not a number is left for the schema to refuse."""
    stated = document.get("units", {})
    if isinstance(stated, list) and all(isinstance(unit, str) for unit in stated):
        stated = ", ".join(stated)
    if isinstance(stated, str):
        resolver.state_system(listed_units(stated, "units"))
    elif not isinstance(stated, dict):
        raise InputError('units is not an object. Write it like {"length": "mm", "force": "kN"}.')
    for name, unit in stated.items() if isinstance(stated, dict) else ():
        if (kind := name if name in KINDS else _KIND_OF_KEY.get(name) or _OTHER_NAMES.get(name)) is None:
            raise InputError(f"units has no quantity {name!r}. {did_you_mean(name, KINDS)}")
        resolver.by_kind[kind] = require_unit(str(unit), kind, f"units.{name}").symbol
    return _converted({key: value for key, value in document.items() if key != "units"}, resolver)


def units_by_key(document: Document, resolver: UnitResolver) -> Iterator[tuple[str, str]]:
    """Each key that a file has, and each of its checks, with the units that its numbers were read in."""
    for key in _stated(document):
        for inner in _stated(document.checks) if key == "checks" and document.checks else [key]:
            quantity = _MAINLY.get(inner, inner)
            units = resolver.units_of(_quantity_name(quantity)) if quantity in _KIND_OF_KEY else ""
            yield (key if inner == key else f"{key}.{inner}"), units


def _stated(model: BaseModel) -> list[str]:
    return [key for key in type(model).model_fields if key in model.model_fields_set]


def _quantity_name(key: str) -> str:
    return {"length": "coordinates", "force": "forces"}.get(_KIND_OF_KEY[key], key)


def _converted(value: Any, resolver: UnitResolver, depth: int = 0) -> Any:
    if isinstance(value, list) and depth < _DEEPEST:
        return [_converted(item, resolver, depth + 1) for item in value]
    if not isinstance(value, dict):
        return value
    return {
        key: _scaled(item, key, resolver)
        if key in _KIND_OF_KEY
        else _converted(item, resolver, depth + 1)
        if key in _WITHIN
        else _in_hertz(item)
        if key == "frequency"
        else item
        for key, item in value.items()
    }


def _in_hertz(value: Any) -> Any:
    """A frequency has no other unit, but may name that."""
    if isinstance(value, list):
        return [each if isinstance(each, list) else _in_hertz(each) for each in value]
    with suppress(ValueError):
        if isinstance(value, str) and value.strip().lower().endswith("hz"):
            return float(value.strip()[:-2])
    return value


def _scaled(value: Any, key: str, resolver: UnitResolver) -> Any:
    kind = _KIND_OF_KEY[key]
    bare: list[float] = []  # the size of a number without a unit, once there is one
    name = _quantity_name(key)

    def scaled(item: Any, depth: int) -> Any:
        if type(item) in (int, float):
            if item and not bare:
                bare.append(resolver.size(kind, name, key))
            return item * bare[0] if item and bare[0] != 1 and abs(item) < _TOO_LARGE_TO_SCALE else item
        if isinstance(item, list) and depth < 3:
            return [scaled(inner, depth + 1) for inner in item]
        if isinstance(item, str) and (parts := split_quantity(item))[1]:
            size = resolver.size(kind, name, key, parts[1])
            with suppress(ValueError):
                return float(parts[0]) * size
        return item

    return scaled(value, 0)
