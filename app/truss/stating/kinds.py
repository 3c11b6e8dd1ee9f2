"""The usual kinds of truss, each as a plan from a few numbers. Lengths are in m, and forces in N."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sapg_core import Checks, InputError

from .member_table import DrawnMember, Line, MemberTable, Point
from .plan import BLANK, STEADY, Fabrication, Force, Kind, Plan, Support

PER_LENGTH, PER_AREA, COUNT = "force per length", "force per area", "count"
_STARTING_SECTIONS = {"chord": "CHS 88.9 x 4", "web": "CHS 48.3 x 3.2"}


class Number(NamedTuple):
    label: str
    kind: str  # of quantity
    usual: float


class TrussType(NamedTuple):
    title: str
    numbers: Sequence[Number]
    build: Callable[..., Plan]  # it gives the geometry and the loads
    span_share: float  # the usual deflection limit is the span over this
    most_panels: int = 24


def _member_table(chords: Iterable[Line], web: Iterable[Line]) -> MemberTable:
    catalogue = Checks(1, 1, section="chs").catalogue
    assert catalogue
    lines = [(line, "chord") for line in chords] + [(line, "web") for line in web]
    tidy = [([tuple(round(part, 9) + 0.0 for part in point) for point in line], role) for line, role in lines]
    places = {point: node for node, point in enumerate(sorted({point for line, _ in tidy for point in line}))}
    members: dict[frozenset[int], DrawnMember] = {}
    for (start, end), role in tidy:
        section = catalogue.ranked[catalogue.place_of(_STARTING_SECTIONS[role])]
        if start != end:
            ends = (places[start], places[end])
            members.setdefault(frozenset(ends), DrawnMember(ends, section.name, section.area))
    return MemberTable(tuple(places), tuple(map(str, range(len(places)))), tuple(members.values()))


def _between(lower: Sequence[Point], upper: Sequence[Point], falls_to_the_right: Callable[[int], bool]) -> MemberTable:
    """Two chords, a post at each station, and a diagonal in each panel. Where the chords meet, some are one."""
    diagonals = [
        (upper[at], lower[at + 1]) if falls_to_the_right(at) else (lower[at], upper[at + 1])
        for at in range(len(lower) - 1)
    ]
    return _member_table(
        [*itertools.pairwise(lower), *itertools.pairwise(upper)], [*zip(lower, upper, strict=True), *diagonals]
    )


def _along(case: str, line: Line, bays: int, force: Point) -> Force:
    return Force(case, STEADY, *line, force, math.dist(*line) / bays)


def _simply_supported(span: float) -> tuple[Support, ...]:
    return Support((0.0, 0.0), None, "xy"), Support((span, 0.0), None, "y")


def _spanning(span: float, depth: float, panels: int, dead: float, live: float) -> Plan:
    """A Pratt truss over its deck, or for a depth below zero, under it."""
    deck, stations = ((0.0, 0.0), (span, 0.0)), np.linspace(0, span, panels + 1).tolist()
    level, other = [(x, 0.0) for x in stations], [(x, depth if 0 < x < span else 0.0) for x in stations]
    return BLANK._replace(
        rings=((*deck, (span, depth), (0.0, depth)),),
        sketch=_between(*((level, other) if depth > 0 else (other, level)), lambda at: at < panels / 2),
        supports=_simply_supported(span),
        loads=(_along("Dead", deck, panels, (0, -dead)), _along("Live", deck, panels, (0, -live))),
        rules=Fabrication(keep=(deck,)),
    )


def _bridge(span: float, depth: float, panels: int, dead: float, live: float) -> Plan:
    """A crowd on half of the deck reverses the diagonals. The two halves together are the whole."""
    plan, half = _spanning(span, depth, _even(panels), dead, live), span / 2
    halves = {"Live left": ((0.0, 0.0), (half, 0.0)), "Live right": ((half, 0.0), (span, 0.0))}
    return plan._replace(
        loads=(plan.loads[0], *(_along(name, line, panels // 2, (0, -live)) for name, line in halves.items()))
    )


def _floor(span: float, depth: float, panels: int, dead: float, live: float) -> Plan:
    return _spanning(span, -depth, panels, dead, live)


def _roof(span: float, rise: float, panels: int, dead: float, snow: float, wind: float) -> Plan:
    """A Howe truss. Snow is on plan. Wind sucks on the slope that it meets, and half as much on the other."""
    stations, ridge = np.linspace(0, span, _even(panels) + 1).tolist(), (span / 2, rise)
    rafters = ((0.0, 0.0), ridge), (ridge, (span, 0.0))
    sine, cosine = np.array([rise, span / 2]) / math.hypot(rise, span / 2)
    forces = {
        "Dead": [(0, -dead)] * 2,
        "Snow": [(0, -snow * cosine)] * 2,
        "Wind left": [(-wind * sine, wind * cosine), (wind * sine / 2, wind * cosine / 2)],
        "Wind right": [(-wind * sine / 2, wind * cosine / 2), (wind * sine, wind * cosine)],
    }
    top = [(x, rise * (1 - abs(2 * x / span - 1))) for x in stations]
    return BLANK._replace(
        rings=(((0.0, 0.0), (span, 0.0), ridge),),
        sketch=_between([(x, 0.0) for x in stations], top, lambda at: at < panels / 2),
        supports=_simply_supported(span),
        loads=tuple(
            _along(case, rafter, panels // 2, tuple(map(float, force)))
            for case, both in forces.items()
            for rafter, force in zip(rafters, both, strict=True)
        ),
        rules=Fabrication(keep=rafters),
    )


def _from_a_wall(reach: float, depth: float, panels: int, loads: Iterable[Force]) -> Plan:
    """With a level top, and tapering to its tip."""
    stations, top = np.linspace(0, reach, panels + 1).tolist(), ((0.0, depth), (reach, depth))
    return BLANK._replace(
        rings=(((0.0, 0.0), (reach, 0.0), top[1], top[0]),),
        sketch=_without_post(
            _between([(x, depth * x / reach) for x in stations], [(x, depth) for x in stations], lambda _: True)
        ),
        supports=(Support((0.0, 0.0), None, "xy"), Support(top[0], None, "xy")),
        loads=tuple(loads),
        rules=Fabrication(keep=(top,)),
    )


def _without_post(table: MemberTable) -> MemberTable:
    """The wall is that."""
    return table._replace(
        members=tuple(each for each in table.members if any(table.points[end][0] for end in each.ends))
    )


def _canopy(reach: float, depth: float, panels: int, dead: float, snow: float, wind: float) -> Plan:
    top = (0.0, depth), (reach, depth)
    loads = (
        _along(case, top, panels, (0, force)) for case, force in (("Dead", -dead), ("Snow", -snow), ("Wind", wind))
    )
    return _from_a_wall(reach, depth, panels, loads)


def _bracket(reach: float, depth: float, panels: int, load: float) -> Plan:
    return _from_a_wall(reach, depth, panels, [Force("Live", STEADY, (reach, depth), None, (0, -load))])


def _mast(height: float, base: float, top: float, panels: int, wind: float, load: float) -> Plan:
    """Four legs, with a ring at each level and a diagonal in each face. The wind may come from any side."""
    corners = ((-1, -1), (1, -1), (1, 1), (-1, 1))
    halves = [(base + (top - base) * level / panels) / 2 for level in range(panels + 1)]
    rings = [[(x * half, y * half, height * level / panels) for x, y in corners] for level, half in enumerate(halves)]
    legs = [line for below, above in itertools.pairwise(rings) for line in zip(below, above, strict=True)]
    web = [(ring[at - 1], ring[at]) for ring in rings[1:] for at in range(4)] + [(rings[-1][0], rings[-1][2])]
    for level, at in itertools.product(range(panels), range(4)):
        first, second = (at - 1, at) if (level + at) % 2 else (at, at - 1)
        web.append((rings[level][first], rings[level + 1][second]))
    whole = tuple(zip(rings[0], rings[-1], strict=True))
    gusts = [
        Force("Wind", f"axis {axis + 1}", *leg, tuple((wind / 4 * np.eye(3)[axis]).tolist()), math.dist(*leg) / panels)
        for axis in (0, 1)
        for leg in whole
    ]
    return BLANK._replace(
        rings=(),
        sketch=_member_table(legs, web),
        supports=tuple(Support(foot, None, "xyz") for foot in rings[0]),
        loads=(*(Force("Dead", STEADY, point, None, (0, 0, -load / 4)) for point in rings[-1]), *gusts),
        rules=Fabrication(keep=whole),
    )


def _space_frame(span: float, depth: float, panels: int, dead: float, snow: float) -> Plan:
    """Square on offset square, held at its four corners. Its loads are for each area."""
    bay = span / panels

    def layer(count: int, shift: float, z: float) -> list[Line]:
        rows = [[((i + shift) * bay, (j + shift) * bay, z) for i in range(count)] for j in range(count)]
        return [line for row in (*rows, *zip(*rows, strict=True)) for line in itertools.pairwise(row)]

    web = [
        (((i + 0.5) * bay, (j + 0.5) * bay, 0.0), ((i + di) * bay, (j + dj) * bay, depth))
        for i, j, di, dj in itertools.product(range(panels), range(panels), (0, 1), (0, 1))
    ]
    holds = {(0.0, 0.0): "xyz", (span, 0.0): "yz", (0.0, span): "xz", (span, span): "z"}
    loads = (
        _along(
            case,
            ((0.0, row * bay, depth), (span, row * bay, depth)),
            panels,
            (0, 0, -load * bay / (1 if 0 < row < panels else 2)),
        )
        for case, load in (("Dead", dead), ("Snow", snow))
        for row in range(panels + 1)
    )
    return BLANK._replace(
        rings=(),
        sketch=_member_table([*layer(panels + 1, 0, depth), *layer(panels, 0.5, 0.0)], web),
        supports=tuple(Support((*corner, depth), None, hold) for corner, hold in holds.items()),
        loads=tuple(loads),
        rules=Fabrication(),
    )


def _even(panels: int) -> int:
    if panels % 2:
        raise InputError(f"Panels is {panels}. Give an even number, so that there is a node in the middle.")
    return panels


def _numbers(lengths: dict[str, float], panels: int, loads: dict[str, float], per: str = PER_LENGTH) -> list[Number]:
    sizes = [Number(label, "length", usual) for label, usual in lengths.items()]
    return [*sizes, Number("Panels", COUNT, panels), *(Number(label, per, usual) for label, usual in loads.items())]


_WEATHER = {"Dead load": 2e3, "Snow": 3e3, "Wind suction": 3e3}
TRUSS_TYPES = {
    "bridge": TrussType(
        "A bridge", _numbers({"Span": 24, "Depth": 2}, 8, {"Dead load": 2e3, "Live load": 6e3}), _bridge, 250
    ),
    "floor": TrussType(
        "A floor", _numbers({"Span": 15, "Depth": 1.2}, 10, {"Dead load": 10e3, "Live load": 8e3}), _floor, 250
    ),
    "roof": TrussType("A pitched roof", _numbers({"Span": 12, "Rise": 3}, 8, _WEATHER), _roof, 250),
    "canopy": TrussType("A canopy", _numbers({"Reach": 6, "Depth": 1.8}, 4, _WEATHER), _canopy, 125),
    "bracket": TrussType("A bracket", _numbers({"Reach": 2, "Depth": 1.2}, 2, {"Load": 20e3}, "force"), _bracket, 125),
    "mast": TrussType(
        "A mast, in 3D",
        [*_numbers({"Height": 18, "Foot": 2.4, "Top": 1}, 8, {"Wind": 800}), Number("Load on top", "force", 10e3)],
        _mast,
        100,
    ),
    "space frame": TrussType(
        "A space frame",
        _numbers({"Span": 10, "Depth": 1.25}, 4, {"Dead load": 400, "Snow": 750}, PER_AREA),
        _space_frame,
        250,
        most_panels=8,  # each way, which is already over 500 members
    ),
}
_OF_A_KIND = ("rings", "sketch", "supports", "loads")


def plan_for(name: str, units: str) -> Plan:
    """With its usual numbers, and the combinations of EN 1990, which carry the factors of safety."""
    truss_type = TRUSS_TYPES[name]
    plan = BLANK._replace(
        units=units, code="en1990", span_share=truss_type.span_share, material=BLANK.material._replace(safety=1.0)
    )
    return with_kind(plan, Kind(name, tuple(number.usual for number in truss_type.numbers)))


def with_kind(plan: Plan, kind: Kind) -> Plan:
    """Its geometry, loads and kept lines, in place of the plan's own."""
    built = _built(kind)
    assert built.rules
    rules = (plan.rules or Fabrication())._replace(keep=built.rules.keep)
    return plan._replace(kind=kind, rules=rules, volume=None, **{name: getattr(built, name) for name in _OF_A_KIND})


def is_as_generated(plan: Plan) -> bool:
    """Only then may its numbers change it: they would undo what was done by hand."""
    truss_type = plan.kind and TRUSS_TYPES.get(plan.kind.name)
    if not (plan.kind and truss_type) or len(plan.kind.numbers) != len(truss_type.numbers):
        return False
    try:
        built = _built(plan.kind)
    except InputError:
        return False
    return all(getattr(built, name) == getattr(plan, name) for name in _OF_A_KIND)


@lru_cache(16)
def _built(kind: Kind) -> Plan:
    truss_type = TRUSS_TYPES[kind.name]
    values: list[float] = []
    for number, value in zip(truss_type.numbers, kind.numbers, strict=True):
        if number.kind == COUNT and value not in range(2, truss_type.most_panels + 1):
            raise InputError(f"{number.label} is {value:g}. Give a whole number from 2 to {truss_type.most_panels}.")
        if number.kind == "length" and not value > 0:
            raise InputError(f"{number.label} is {value:g}. Give a length above zero.")
        values.append(int(value) if number.kind == COUNT else float(value))
    return truss_type.build(*values)
