"""The shape of a JSON problem file, and plain words for a file that does not have it."""

import json
import re
from collections import Counter
from collections.abc import Callable
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag, ValidationError

from ..errors import InputError, NoModulusError, did_you_mean
from ..limits import MAX_BARS, MAX_NODES, require_within
from ..truss import refuse_out_of_scope

FORMAT = 3  # the newest; a file is written in the oldest format that can hold it

_MOST_ITEMS = 40_000_000

Schema = TypeVar("Schema", bound=BaseModel)
Index = Annotated[float, Field(multiple_of=1)]  # spreadsheets and MATLAB write 3.0
Vector = Annotated[list[float], Field(min_length=2, max_length=3)]
Polygon = Annotated[list[Vector], Field(min_length=3, fail_fast=True)]
PerBar = Annotated[
    Annotated[float, Tag("*one")] | Annotated[list[float], Field(fail_fast=True), Tag("*each")],
    Discriminator(lambda value: "*each" if isinstance(value, list) else "*one"),
]


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Place(_Strict):
    node: Index | None = None
    at: Vector | None = None


class PlaceOrLine(Place):
    along: Annotated[list[Vector], Field(min_length=2, max_length=2)] | None = None


class Support(PlaceOrLine):
    fixed: str | None = None
    normal: Vector | None = None


class Force(Place):
    force: Vector


class Mass(Place):
    mass: float


class Case(_Strict):
    name: str | None = None
    steady: list[Force] = []
    axes: list[list[Force]] = []


class StoredCombination(_Strict):
    name: str
    use: str = "strength"
    factors: dict[str, float]


class Domain(_Strict):
    outline: Polygon
    holes: list[Polygon] = []
    spacing: float | None = None


class ListedSection(_Strict):
    name: str | None = None
    area: float | None = None
    inertia: float | None = None
    diameter: float | None = None
    wall: float | None = None
    width: float | None = None
    depth: float | None = None
    imperfection: float | None = None


class SectionChoice(_Strict):
    tube: float | None = None
    catalogue: list[ListedSection] | None = None


def _as_sections(value: Any) -> Any:
    """A bare list is a catalogue, and a catalogue may be given by its name."""
    if isinstance(value, dict) and value.keys() == {"catalogue"} and isinstance(value["catalogue"], str):
        return value["catalogue"]
    return {"catalogue": value} if isinstance(value, list) else value


class StoredSlenderness(_Strict):
    compression: float | None = None
    tension: float | None = None


class StoredChecks(_Strict):
    tension: PerBar
    compression: PerBar
    displacement: Annotated[
        Annotated[float | None, Tag("*one")] | Annotated[str, Tag("*each")],
        Discriminator(lambda value: "*each" if isinstance(value, str) else "*one"),
    ] = None
    section: Annotated[
        Annotated[str, Tag("*one")] | Annotated[SectionChoice, Tag("*each")],
        Discriminator(lambda value: "*one" if isinstance(value, str) else "*each"),
        BeforeValidator(_as_sections),
    ] = "round"
    imperfection: float | None = None
    smallest_area: float | None = None
    safety: float = 1.0
    slenderness: Annotated[
        Annotated[float | None, Tag("*one")] | Annotated[StoredSlenderness, Tag("*each")],
        Discriminator(lambda value: "*each" if isinstance(value, dict | StoredSlenderness) else "*one"),
    ] = None
    buckling: bool = True
    frequency: PerBar | None = None  # by mode


class StoredRules(_Strict):
    symmetry: bool | None = None
    crossings: bool | None = None
    least_angle: float | None = None
    most_sections: Index | None = None
    keep: list[Annotated[list[Vector], Field(min_length=2, max_length=2)]] = []


class StoredCertificate(_Strict):
    """That of a compliance has the first two, and that of a frequency the last."""

    mixes: list[list[float]] = []
    displacements: list[list[Vector]] = []
    shapes: list[list[Vector]] = []


class StoredResult(_Strict):
    model_config = ConfigDict(extra="allow")
    objective: float
    lower_bound: float
    certificate: StoredCertificate


class Parts(_Strict):
    supports: list[Support] | None = None
    load_cases: list[Case] | None = None


class Document(_Strict):
    format: Index = FORMAT
    name: str = ""
    nodes: Annotated[list[Vector], Field(fail_fast=True)] | None = None
    domain: Domain | None = None
    labels: list[str] | None = None
    bars: Annotated[list[Annotated[list[Index], Field(min_length=2, max_length=2)]], Field(fail_fast=True)] | None = (
        None
    )
    max_bar_length: float | None = None
    supports: list[Support]
    load_cases: list[Case] | None = None
    masses: list[Mass] = []
    goal: str = "compliance"
    combinations: list[StoredCombination] | None = None
    youngs_modulus: PerBar
    density: PerBar | None = None
    gravity: Vector | None = None
    volume_limit: float | None = None
    min_area: float | None = None
    areas: PerBar | None = None
    sections: Annotated[list[str | None], Field(fail_fast=True)] | None = None
    groups: Annotated[list[str | None], Field(fail_fast=True)] | None = None
    braced: list[PlaceOrLine] | None = None
    checks: StoredChecks | None = None
    rules: Annotated[
        Annotated[Literal["none"] | None, Tag("*one")] | Annotated[StoredRules, Tag("*each")],
        Discriminator(lambda value: "*each" if isinstance(value, dict | StoredRules) else "*one"),
    ] = None
    shown_units: dict[str, str] | None = None
    result: StoredResult | None = None
    analysis: dict[str, Any] | None = None  # no part of the problem: only `verify` reads it


_KEYS_WITHIN: dict[object, type[BaseModel]] = {
    None: Document,
    "supports": Support,
    "braced": PlaceOrLine,
    "masses": Mass,
    "slenderness": StoredSlenderness,
    "load_cases": Case,
    "combinations": StoredCombination,
    "axes": Force,
    "steady": Force,
    "domain": Domain,
    "checks": StoredChecks,
    "rules": StoredRules,
    "section": SectionChoice,
    "catalogue": ListedSection,
    "certificate": StoredCertificate,
}
_REMEDIES = {
    "finite_number": "Give a finite number, not NaN or infinity.",
    "float_type": 'Give a number, or a number and its unit in quotes, such as "210 GPa".',
    "multiple_of": "Give a whole number.",
    "string_type": "Give text, in quotes.",
    "bool_type": "Give true or false, without quotes.",
    "list_type": "Give a list, in square brackets.",
    "model_type": "Give an object, in braces.",
    "dict_type": "Give an object, in braces.",
}


def parse(shape: type[Schema], text: str, prepare: Callable[[dict[str, Any]], dict[str, Any]] = dict) -> Schema:
    _require_small(text)
    try:
        data = json.loads(text, object_pairs_hook=_tidy_keys)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}). "
            "Look there for a comment, a missing or extra comma, quote or bracket, or a file that was cut short."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            "It is nested too deeply, or has an endless number. Check that it is a problem file."
        ) from None
    if isinstance(data, dict):
        require_known_format(data.get("format", FORMAT))
        data = prepare(data)
    try:
        return shape.model_validate(data)
    except ValidationError as error:
        # A misspelt key is also a missing one. The misspelling is the better news.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        is_of_modulus = (fault["type"], fault["loc"]) == ("missing", ("youngs_modulus",))
        raise (NoModulusError if is_of_modulus else InputError)(_explain(fault)) from None


def _require_small(text: str) -> None:
    """By counting marks, since parsed lists take twenty times the memory of their text."""
    for key, limit in (("bars", MAX_BARS), ("nodes", MAX_NODES)):
        if start := re.search(rf'(?i)"{key}"\s*:\s*\[', text):
            end = text.find('"', start.end())
            require_within(text.count("[", start.end(), end if end > 0 else None), limit, key, "Use fewer.")
    items = text.count(",") + 3 * (text.count("[") + text.count("{"))
    require_within(items, _MOST_ITEMS, "numbers and lists in the file", "Remove what is not part of the truss.")


def require_known_format(version: object) -> None:
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(
            f"Its format is {version}, newer than the format {FORMAT} that this release reads. Upgrade sapg-truss."
        )
    if version not in range(1, FORMAT + 1):
        raise InputError(f"Its format is {version!r}. Give a whole number from 1 to {FORMAT}.")


def _tidy_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    tidy = {key.strip().lower(): value for key, value in pairs}
    if len(tidy) < len(pairs):
        repeated = Counter(key.strip().lower() for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"The key {repeated!r} appears twice in one object. Keep one.")
    return tidy


def _explain(fault: Any) -> str:
    path = [part for part in fault["loc"] if part not in ("*one", "*each")]
    place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".") or "The file"
    if fault["type"] == "missing":
        return f"The key {place} is missing. Add it; `sapg example paper --out paper.json` writes a template."
    if fault["type"] == "extra_forbidden":
        refuse_out_of_scope(
            "".join(place.rpartition(".")[:1]) or "The file", path[-1], at_support=path[0] == "supports"
        )
        if isinstance(fault["input"], str):
            refuse_out_of_scope(place, fault["input"], whole=True)
        parent = next((part for part in reversed(path[:-1]) if isinstance(part, str)), None)
        known = [*_KEYS_WITHIN[parent].model_fields, *(["units"] if parent is None else [])]
        return f"The key {place!r} is unknown. {did_you_mean(path[-1], known)}"
    value = json.dumps(fault["input"])
    if isinstance(fault["input"], dict | list | str) and path[:1] in (["bars"], ["supports"]):
        refuse_out_of_scope(place, value[:200])
    remedy = _REMEDIES.get(fault["type"], fault["msg"].replace(" after validation", "") + ".")
    if fault["type"] == "float_type" and (path[-1:] == ["node"] or path[:1] == ["bars"]):
        remedy = "Give the node's index in nodes, counted from 0, and not its label."
    if fault["type"] == "float_type" and ("frequency" in path or "mass" in path):
        remedy = "Give a number in Hz." if "frequency" in path else 'Give a number, or one such as "500 kg" or "1.5 t".'
    if path == ["rules"]:
        remedy = 'Give an object such as {"least_angle": 30}, or "none".'
    if fault["type"] in ("model_type", "list_type") and path[:1] == ["masses"]:
        remedy = 'Give a list such as [{"node": 3, "mass": 500}].'
    if fault["type"] == "model_type" and path[:1] == ["braced"]:
        remedy = 'Give its place as a support does, such as {"node": 3} or {"at": [2, 0]}.'
    return f"{place} is {value if len(value) < 60 else value[:57] + '…'}. {remedy}"
