"""From a statement to the plan that describes it."""

from typing import TYPE_CHECKING, Any

import numpy as np

from sapg_core.units import IMPLIED_SI

from .member_table import member_table_of
from .plan import EITHER_WAY, EVERY_CASE, MATERIALS, STEADY, Brace, Force, Grade, Mass, Plan, Support

if TYPE_CHECKING:
    from .statement import Statement


def plan_of(statement: "Statement") -> Plan:
    """The plan that describes it as it is now."""
    plan = statement.plan or _settings_of(statement)
    if statement.has_own_volume:
        plan = plan._replace(volume=statement.volume_limit)
    return _with_a_row_for_each(statement, plan) if statement.is_edited or not statement.plan else plan


def _with_a_row_for_each(statement: "Statement", plan: Plan) -> Plan:
    """Support, force and mass."""
    points = list(map(tuple, statement.ground.nodes.tolist()))
    supports = tuple(Support(points[node], None, hold) for node, hold in statement.supports.items())  # type: ignore[arg-type]
    loads: list[Force] = []
    names = [EVERY_CASE, *(case.name for case in statement.load_cases)]
    for number, case in enumerate(statement.load_cases, start=1):
        name, axes = case.name if names.count(case.name) == 1 else f"{case.name} {number}", case.axes
        is_lone = [len(axis) for axis in axes] == [1]
        parts = {STEADY: case.steady} | {EITHER_WAY if is_lone else f"axis {n}": axis for n, axis in enumerate(axes, 1)}
        loads += [
            Force(name, acts, points[node], None, tuple(f))
            for acts, by_node in parts.items()
            for node, f in by_node.items()
        ]
    masses = tuple(Mass(points[node], None, mass) for node, mass in statement.masses.items())
    return plan._replace(supports=supports, loads=tuple(loads), masses=masses, has_dead_mass=False)


def _settings_of(statement: "Statement") -> Plan:
    base = statement.base
    checks, steel = base.checks, MATERIALS["steel"]
    is_steel = base.units and np.allclose(base.truss.youngs_modulus, steel.modulus or 0, rtol=0.1)
    usual = steel if is_steel else Grade(None, None, None, None)
    material = usual._replace(modulus=None, density=usual.density if base.density is None else None)
    if checks:
        tension, compression = (None if np.ndim(each) else each for each in (checks.tension, checks.compression))
        material = material._replace(tension=tension, compression=compression, safety=checks.safety)  # type: ignore[arg-type]
    points = base.truss.nodes.tolist()
    return Plan(
        rings=(),
        spacing=None,
        units="m, kN" if base.units is IMPLIED_SI else "",
        material=material,
        has_weight=base.gravity is not None,
        section="" if checks else _usual_section(statement, is_steel=bool(is_steel)),
        deflection=checks.displacement if checks else None,
        span_share=getattr(checks and checks.displacement, "divisor", None),
        sketch=member_table_of(base) if statement.has_members else None,
        volume=statement.volume_limit,
        frequencies=checks.frequencies if checks else (),
        smallest_area=checks.smallest_area if checks else None,
        slenderness=(*checks.slenderness,) if checks and checks.slenderness else (None, None),
        braces=None if base.braced is None else tuple(Brace(tuple(points[node]), None) for node in base.braced),
    )


def _usual_section(statement: "Statement", *, is_steel: bool) -> Any:
    """Members that give only their areas are solid rounds, as they are for `sapg analyze`."""
    if statement.has_members and statement.base.areas is not None:
        return "round"
    return "chs" if is_steel else "tube"
