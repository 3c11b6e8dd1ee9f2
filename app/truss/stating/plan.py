"""A problem as an engineer describes it: by shapes, places and a material, not by node numbers. All in SI."""

import base64
import json
import zlib
from typing import Annotated, Literal, NamedTuple

from pydantic import ConfigDict, Field, TypeAdapter

from sapg_core import Combination, InputError
from sapg_core.units import UNIT_SETS

from .member_table import MemberTable, Point

Ring = tuple[tuple[float, float], ...]
Positive = Annotated[float, Field(gt=0)]

STEADY, UP_TO, EITHER_WAY, ANY_DIRECTION = ACTS = ("steady", "up to", "either way", "any direction")
EVERY_CASE = "all"
_MOST_LINK_BYTES = 200_000


class Support(NamedTuple):
    start: Point
    end: Point | None  # for one along a line
    hold: str | Point | tuple[str | Point, ...]


class Brace(NamedTuple):
    """Where a plane truss is held out of its plane."""

    start: Point
    end: Point | None


class Force(NamedTuple):
    case: str
    acts: str  # one of ACTS, or "axis 1", "axis 2", … of the case's one ellipsoid
    start: Point
    end: Point | None
    force: Point  # along a line, for each length; in any direction, the semi-axes
    spacing: Positive | None = None  # of the purlins along a line. With None, every node on it takes its share.


class Mass(NamedTuple):
    """It vibrates, and adds no load."""

    start: Point
    end: Point | None
    mass: Positive  # along a line, for each length
    spacing: Positive | None = None  # as for a Force


Item = Support | Brace | Force | Mass  # what is at a point, or along a line


class Grade(NamedTuple):
    """The material of all members. None leaves what the given problem has: nothing, or a value for each bar."""

    modulus: Positive | None
    density: Positive | None
    tension: Positive | None
    compression: Positive | None
    safety: Annotated[float, Field(ge=1)] | None = None


# Typical strengths of S235, 6061-T6 and C24, with factors of safety for loads that are not factored.
MATERIALS = {
    "steel": Grade(210e9, 7850, 235e6, 235e6, 1.5),
    "aluminium": Grade(70e9, 2700, 240e6, 240e6, 1.7),
    "timber": Grade(11e9, 420, 14e6, 21e6, 2.3),
}
# In links from before `safety`, a preset has its factor in its stresses, where it does not reach buckling.
_FACTOR_TAKEN_OUT = {
    Grade(210e9, 7850, 160e6, 160e6): MATERIALS["steel"]._replace(safety=235 / 160),
    Grade(70e9, 2700, 140e6, 140e6): MATERIALS["aluminium"]._replace(safety=240 / 140),
    Grade(11e9, 420, 6e6, 9e6): MATERIALS["timber"]._replace(safety=21 / 9),
    Grade(None, None, 160e6, 160e6): Grade(None, None, 235e6, 235e6, 235 / 160),
    Grade(None, 7850, 160e6, 160e6): Grade(None, 7850, 235e6, 235e6, 235 / 160),
}


class Fabrication(NamedTuple):
    """The arguments of Rules."""

    symmetry: bool | None = None
    crossings: bool | None = None
    least_angle: float | None = None
    most_sections: int | None = None
    keep: tuple[tuple[Point, Point], ...] = ()
    is_off: bool = False  # then there is no rule, not even a default


class Combined(NamedTuple):
    """A Combination."""

    name: str
    use: Literal["strength", "service"]
    factors: tuple[tuple[str, float], ...]

    @classmethod
    def of(cls, combination: Combination) -> "Combined":
        return cls(combination.name, combination.use, tuple(combination.factors.items()))


class Kind(NamedTuple):
    """What a plan was generated from."""

    name: str
    numbers: tuple[float, ...]


class Plan(NamedTuple):
    """The stored description by shapes and places, from which `planning.statement_of` generates a Statement.

    It is the format of a link's `plan=`, which holds the fields in this order: a new one goes last, with a default.
    """

    rings: tuple[Ring, ...]  # the outline, and then the holes; none for the given problem's own nodes and bars
    spacing: Positive | None  # None is chosen to suit the size
    units: str  # one of UNIT_SETS, or empty for those of the given problem
    material: Grade
    supports: tuple[Support, ...] = ()
    loads: tuple[Force, ...] = ()
    has_weight: bool = True
    section: Literal["", "round", "tube", "chs", "shs", "pipe", "timber", "none"] = "tube"  # "": the given problem's
    deflection: Positive | None = None
    volume: Positive | None = None  # None is about what the stresses need
    smallest_area: Positive | None = None
    slenderness: tuple[Positive | None, Positive | None] = (None, None)  # of struts, and of ties
    braces: tuple[Brace, ...] | None = None  # None lets the design choose; with none, only its supports are held
    sketch: MemberTable | None = None  # the visitor's own members, in place of a ground structure
    rules: Fabrication | None = None  # None for the given problem's
    code: Literal["", "en1990", "asce7"] = ""  # whose usual combinations follow the load cases
    combinations: tuple[Combined, ...] | None = None  # without a code; None for the given problem's
    span_share: Positive | None = None  # 300 for a deflection limit of L/300, in place of `deflection`
    kind: Kind | None = None
    masses: tuple[Mass, ...] = ()
    frequencies: tuple[Positive, ...] = ()  # the least for each mode, in Hz
    has_dead_mass: bool = False  # whether its dead loads vibrate too, beside `masses`


BLANK = Plan((((0, 0), (6, 0), (6, 3), (0, 3)),), None, "m, kN", MATERIALS["steel"], section="chs")
_ADAPTER = TypeAdapter(Plan, config=ConfigDict(allow_inf_nan=False, defer_build=True))


def to_text(plan: Plan) -> str:
    """For a link."""
    data = zlib.compress(json.dumps(plan, separators=(",", ":")).encode(), 9)
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def from_text(text: str) -> Plan:
    try:
        data = zlib.decompressobj().decompress(base64.urlsafe_b64decode(text + "=="), _MOST_LINK_BYTES)
        plan = _ADAPTER.validate_json(data)
        if plan.units not in ("", *UNIT_SETS):
            raise ValueError(plan.units)
        if plan.sketch and not plan.sketch.is_sound:
            raise ValueError(plan.sketch)
    except (ValueError, zlib.error):
        raise InputError("This is not a plan that the dashboard wrote. Copy the whole link.") from None
    if isinstance(fields := json.loads(data), list) and len(fields) <= Plan._fields.index("slenderness"):
        return plan._replace(material=_FACTOR_TAKEN_OUT.get(plan.material, plan.material))
    return plan
