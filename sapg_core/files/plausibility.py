"""Values that can be computed with, but can hardly be meant. A wrong unit is the usual cause."""

from collections.abc import Iterator

import numpy as np

from ..truss import Problem, member_name

# In SI.
_SIZES = (1e-3, 1500.0)  # no truss spans farther than about 550 m
_MODULI = (1e8, 2e12)  # from soft plastics to beyond diamond
_DENSITIES = (100.0, 25_000.0)  # from balsa to beyond osmium. Steel's weight, 78.5 kN/m³, is below.
_GRAVITIES = (0.5, 200.0)
_STRAINS = (1e-5, 0.05)  # strength over modulus: steel has 0.001, and glass fibre 0.03
_FARTHEST = 0.2  # of the truss's size: a deflection limit that limits nothing


def questions_about(problem: Problem) -> Iterator[str]:
    """A problem with neither units nor checks may be in any scale, and gets none."""
    truss, units, checks = problem.truss, problem.units, problem.checks
    size = float(np.ptp(truss.nodes, axis=0).max())
    if (units or checks) and problem.areas is not None:
        bar = int(np.argmax(problem.areas / truss.lengths**2))
        if problem.areas[bar] > truss.lengths[bar] ** 2:
            area, length = units.text("area", problem.areas[bar]), units.text("length", truss.lengths[bar])
            yield _question(f"Member {member_name(bar)} is thicker than it is long: {area} on {length}", "its area")
    if checks:
        strains = np.array([np.divide(each, truss.youngs_modulus) for each in (checks.tension, checks.compression)])
        if strains.min() < _STRAINS[0] or strains.max() > _STRAINS[1]:
            odd = strains.min() if strains.min() < _STRAINS[0] else strains.max()
            yield _question(f"The strength is {odd:.2g} times the modulus, which no usual material has", "both")
        if checks.displacement and checks.displacement > _FARTHEST * size:
            limit, across = units.text("displacement", checks.displacement), units.text("length", size)
            yield _question(f"The deflection limit is {limit}, on a truss that is {across} across", "the limit")
    if problem.gravity is not None and problem.gravity[-1] > 0 and not problem.gravity[:-1].any():
        axis = "xyz"[truss.dimension - 1]
        yield f"Gravity acts along +{axis}, which lifts the truss as it is drawn. IS THAT MEANT? Down is negative."
    if not units:
        return
    gravity = None if problem.gravity is None or not problem.gravity.any() else np.linalg.norm(problem.gravity)
    for words, values, (least, most), scale, unit, what in (
        ("The truss measures", size, _SIZES, 1, "m", "the coordinates, or of the drawing ($INSUNITS)"),
        ("The modulus is", truss.youngs_modulus, _MODULI, 1e9, "GPa", "youngs_modulus"),
        ("The density is", problem.density, _DENSITIES, 1, "kg/m³", "density"),
        ("Gravity is", gravity, _GRAVITIES, 1, "m/s²", "gravity"),
    ):
        if values is not None and (np.min(values) < least or np.max(values) > most):
            odd = np.min(values) if np.min(values) < least else np.max(values)
            yield _question(f"{words} {odd / scale:,.6g} {unit}", what)


def _question(finding: str, what: str) -> str:
    return f"{finding}. IS THAT MEANT? Check the unit of {what}."
