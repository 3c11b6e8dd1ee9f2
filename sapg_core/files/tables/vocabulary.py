"""Every name that tables may use. Case, spacing, punctuation and the FILLERS make no difference."""

import re
from functools import lru_cache
from typing import NamedTuple

FILLERS = {"id", "no", "nr", "num", "number", "label", "name", "coord", "coordinate", "position", "pos", "the", "of"}
REQUIRED = "required"  # as the setting units: every quantity must name its own


class Column(NamedTuple):
    names: str  # parted by commas
    kind: str | None = None  # of quantity; "" for a number without a unit, and None for text


def _by_axis(key: str, names: str, kind: str | None) -> dict[str, Column]:
    return {key.replace("#", axis): Column(names.replace("#", axis), kind) for axis in "xyz"}


_NODE = "node, nodes, joint, joints, point, points, at node, knoten"
_POINT = _by_axis("#", "#, node #, joint #", "length")
_LINE_END = _by_axis("#2", "#2, to #, # end, end #", "length")
_HOLDS = {
    "fixed": Column("fixed, fix, fixity, support, support type, restraint, restraints, restrained, constraint, dof"),
    **_by_axis("held #", "fix #, fixed #, # fixed, # fix, restrain #, restraint #, restrained #, # restraint, "
               "# restrained, hold #, held #, support #, # support, constraint #, constrained #", None),
    **_by_axis("free #", "free #, # free", None),
    **_by_axis("flag #", "u#, d#, t#, dof #, bc #", None),
    **_by_axis("r#", "r#", None),
    **_by_axis("n#", "n#, normal #", ""),
}  # fmt: skip
_FORCES = {
    **_by_axis("f#", "f#, p#, force #, # force, load #, # load, force f#, load f#", "force"),
    "horizontal": Column("horizontal, horizontal force, horizontal load, h, fh", "force"),
    "vertical": Column("vertical, vertical force, vertical load, v, fv", "force"),
    "case": Column("case, load case, lc, loading, combination, load combination, load pattern, load pat, situation, "
                   "design situation, lastfall, cas de charge"),
    "axis": Column("axis, semi axis, load axis"),
    "acts": Column("acts"),
}  # fmt: skip
_AREA = "area, a, cross section area, cross sectional area, section area, area a, csa, ax"
_MODULUS = (
    "youngs modulus, e, modulus, young modulus, young, elastic modulus, e modulus, modulus elasticity, youngs "
    "modulus e, e mod"
)
_DENSITY = "density, rho, ρ, mass density"
_UNIT_WEIGHT = "unit weight, specific weight, weight density, weight"
_INERTIA = "inertia, i, i min, moment inertia, second moment area, second moment"
# About each axis. The least counts.
INERTIAS = {f"inertia {axis}": Column(f"i{axis}, i{axis}{axis}", "inertia") for axis in "xyzuv"}
_DEFLECTION = ", ".join(
    pattern.replace("#", word)
    for word in ("displacement", "deflection")
    for pattern in (
        "#",
        "# limit",
        "max #",
        "maximum #",
        "# max",
        "allowable #",
        "allowed #",
        "permissible #",
        "limit #",
    )
)
_END = "#, # node, node #, # joint, joint #, # point"


def _ends(*words: str) -> Column:
    return Column(", ".join(_END.replace("#", word) for word in words))


COLUMNS = {
    "nodes": {"id": Column(f"id, no, nr, number, label, name, #, n, {_NODE}"), **_POINT, **_HOLDS, **_FORCES},
    "bars": {
        "from": _ends("from", "start", "begin", "first", "i", "ni", "n1", "node 1", "joint 1", "end 1", "node a"),
        "to": _ends("to", "end", "second", "j", "nj", "n2", "node 2", "joint 2", "end 2", "node b"),
        **_by_axis("#1", "#1, #i, #a, start #, # start, from #, # from", "length"),
        **_by_axis("#2", "#2, #j, #b, end #, # end, to #, # to", "length"),
        "area": Column(_AREA, "area"),
        "inertia": Column(_INERTIA.replace(" i,", ""), "inertia"),
        **INERTIAS,
        "youngs_modulus": Column(_MODULUS, "modulus"),
        "density": Column(_DENSITY, "density"),
        "section": Column("section, cross section, profile, size"),
        "group": Column("group, member group"),
        "tension": Column("allowable tension, allowed tension, tensile strength", "stress"),
        "compression": Column("allowable compression, allowed compression, compressive strength", "stress"),
    },
    "supports": {
        "node": Column(f"id, {_NODE}"),
        **_POINT,
        **_LINE_END,
        **_HOLDS,
        "fixed": Column(_HOLDS["fixed"].names + ", type, kind, condition, direction, directions"),
    },
    "loads": {"node": Column(_NODE), **_POINT, **_FORCES},
    "masses": {"node": Column(_NODE), **_POINT, "mass": Column("mass, added mass, point mass, lumped mass", "mass")},
    "settings": {
        "name": Column("name, setting, parameter, property, key, item, quantity, variable"),
        "value": Column("value", ""),
    },
    "sections": {
        "name": Column("name, section, designation, profile, size"),
        "area": Column(_AREA, "area"),
        "inertia": Column(_INERTIA, "inertia"),
        **INERTIAS,
        "diameter": Column("diameter, d, outer diameter, outside diameter, od", "diameter"),
        "wall": Column("wall, t, thickness, wall thickness", "diameter"),
        "width": Column("width", "diameter"),
        "depth": Column("depth", "diameter"),
        "imperfection": Column("imperfection", ""),
        "curve": Column("curve, buckling curve, column curve"),
    },
    "domain": {"x": _POINT["x"], "y": _POINT["y"], "hole": Column("hole")},
    "braced": {"node": Column(_NODE), **_POINT, **_LINE_END},
    "keep": {**_POINT, **_LINE_END},
    "combinations": {
        "name": Column("name, combination, load combination, combo, id, no"),
        "use": Column("use, limit state, type"),
        "case": Column("case, load case"),
        "factor": Column("factor, load factor", ""),
    },
}  # fmt: skip

# A header must have one column of each group.
NEEDED = {
    "nodes": [["id"], ["x"], ["y", "z"]],
    "bars": [["from", "x1"], ["to", "x2"]],
    "supports": [["node", "x"], [*_HOLDS, "y", "z"]],
    "loads": [["node", "x"], ["fx", "fy", "fz", "horizontal", "vertical"]],
    "masses": [["node", "x"], ["mass"]],
    "settings": [["name"], ["value"]],
    "sections": [["area", "diameter", "width"], ["inertia", *INERTIAS, "wall", "depth"]],
    "domain": [["x"], ["y"]],
    "braced": [["node", "x"]],
    "keep": [["x"], ["x2"]],
    "combinations": [["name"]],
}
BY_NAME_ALONE = {"domain", "braced", "keep", "combinations", "masses"}  # tables whose headers could be those of others
TITLES = {
    "nodes": "node, nodes, joint, joints, points, coordinates, coords, geometry",
    "bars": "bar, bars, member, members, element, elements, connectivity",
    "supports": "support, supports, restraints, constraints, boundary, bc, bcs, fixities",
    "loads": "load, loads, loading, loadings, forces, loadcases",
    "masses": "masses",
    "settings": "settings, setting, parameters, params, properties, material, config, options",
    "sections": "sections, catalogue, catalog, profiles",
    "domain": "domain, outline",
    "braced": "braced",
    "keep": "keep",
    "combinations": "combinations, combination, combos, combo",
}
SETTINGS = {
    "youngs_modulus": Column(_MODULUS, "modulus"),
    "volume_limit": Column("volume limit, volume, v, v0, v max, max volume, maximum volume", "volume"),
    "min_area": Column("min area, minimum area, a min", "area"),
    "area": Column(_AREA, "area"),
    "max_bar_length": Column("max bar length, maximum bar length, longest bar", "length"),
    "spacing": Column("spacing, grid spacing", "length"),
    "density": Column(_DENSITY, "density"),
    "unit_weight": Column(_UNIT_WEIGHT, "density"),
    "gravity": Column("gravity, g", "acceleration"),
    **_by_axis("gravity_#", "gravity #, g#", "acceleration"),
    "stress": Column("stress, allowable stress, allowed stress, stress limit", "stress"),
    "tension": Column("tension, allowable tension, allowed tension", "stress"),
    "compression": Column("compression, allowable compression, allowed compression", "stress"),
    "displacement": Column(_DEFLECTION, "displacement"),
    "smallest_area": Column("smallest area", "area"),
    "imperfection": Column("imperfection, alpha, α", ""),
    "safety": Column("safety, safety factor, factor of safety, fos", ""),
    "slenderness": Column("slenderness, slenderness limit", ""),
    "slenderness_compression": Column("slenderness compression, slenderness in compression", ""),
    "slenderness_tension": Column("slenderness tension, slenderness in tension", ""),
    "buckling": Column("buckling"),
    "frequency": Column("frequency, min frequency, minimum frequency, least frequency, frequency limit"),
    "goal": Column("goal"),
    "rules": Column("rules"),
    "symmetry": Column("symmetry"),
    "crossings": Column("crossings"),
    "least_angle": Column("least angle, least angle deg, least angle degrees, min angle, minimum angle", ""),
    "most_sections": Column("most sections, max sections", ""),
    "tube": Column("tube, d t", ""),
    "format": Column("format", ""),
    "section": Column("section"),
    "name": Column("name, title"),
    "units": Column("units, unit, unit system"),
}  # fmt: skip

# A name that starts or ends with one of these marks a remark.
MARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "readme"}
# A name that has no other words than these is of a title block. It may hold labels, such as a revision's number.
TITLE_BLOCK = {
    "description", "desc", "info", "about", "cover", "instructions", "ref", "reference", "source", "author", "by",
    "date", "rev", "revision", "version", "project", "job", "client", "page", "checked", "licence", "license", "colour",
    "color", "layer", "tag", "mark", "index", "row", "unnamed", "drawn", "designed", "prepared", "approved", "history",
}  # fmt: skip
ROW_NAMES = {
    "nodes": "name, label",
    "bars": "id, no, nr, number, #, name, label, bar, member, element, elem, beam, frame, rod, strut",
    "supports": "no, #, name, label",
    "loads": "id, no, nr, number, #",
    "masses": "id, no, nr, number, #, name, label",
    "braced": "no, #",
    "keep": "no, #, name, label",
}
# Columns whose whole name says that they cannot change a truss, and why.
IDLE_COLUMNS = {
    "bars": {
        "length, l, angle": "it follows from the nodes",
        "volume, mass, weight": "it follows from the area and the density, and is no load",
    },
    "supports": {"mx, my, mz, rot, rot x, rot y, rot z, rotation": "the joints are pinned"},
    "sections": {"mass, weight": "it follows from the area and the density"},
}
# Settings that cannot change a truss.
IDLE_SETTINGS = "material, poisson, poissons, poisson ratio, poissons ratio, nu, ν, shear modulus"
RESULT_COLUMNS = (
    "force, max force, max stress, buckling ratio, max tension, max compression, unbraced length, utilisation, "
    "governing, governing case, max tension case, max compression case, checked force, resistance, "
    "slenderness, warnings"
)
RESULT_SHEETS = ("design", "summary", "worst loads", "reactions", "cut list", "trade-off", "modes")
# A column of text under one of these could change the answer.
WEIGHTY = {
    "type", "kind", "material", "grade", "section", "profile", "size", "direction", "dir", "sense", "active",
    "include", "enabled", "use", "status", "release", "hinge", "case", "load", "support", "category", "nature",
    "action", "scenario", "pattern", "combo", "factor", "unit", "units", "fixed", "restraint",
}  # fmt: skip
# Patterns for what a title or a note may state.
_DOWN = r"\bdown(?:wards?)?\b|↓|\bunten\b"
STATEMENTS = {
    "positive": r"\bpos(?:itive?)?\b|\bplus\b|(?<![\w+])\+(?:ve\b|[xyz]\b|(?!\s*\w)|(?=\s*down))",
    "negative": r"\bneg(?:ative?)?\b|\bminus\b|(?<!\w)[-−](?:ve|[xyz])\b|\([-−]\)",
    "down": _DOWN,
    "against": rf"{_DOWN}|\bgravity\b|\bleft(?:wards?)?\b|←",
    "along": r"\bup(?:wards?|lift)?\b|\bright(?:wards?)?\b(?!.hand)|[↑→]",
    "scale": r"\b10\s*(?:(?:\^|\*\*)\s*[-+]?\d|[²³⁶⁹⁻])|(?<![\w\s])\s*[x×*]\s*10+\b|[a-z]{2}\s+[x×*]\s*10+\b"
    r"|\b(?:thousands|millions)\b|(?<!\d)['’]000|(?:\bin\s+|[(\[])(?:10{2,}|1e\+?\d)\s*(?:k?N|lbf?|Pa|psi)\b",
    "factor": r"(?:\bfactor(?:s|ed)?\b|\bmultipl\w+|\b(?:gamma|fos|[ls]f)\b|γ)[^\d,;]{0,25}"
    r"(?!1(?:[.,]0+)?(?![.,]?\d))\d"
    r"|\b(?:loads?|forces?)\s*[x×*]\s*\d|\d\s*[x×*]\s*(?:loads?|forces?)\b|\d\s+(?:\w+\s)?factor\b",
    "quantity": r"\b(?:loads?|forces?|dimensions?|lengths?|coordinates?|areas?|stress(?:es)?|modul(?:us|i)|(?-i:E))\b",
    "unknown unit": r"(?:\b(?:loads?|forces?|units?)\b.{0,20}\bin\s+(?:\w+\s)?|[(\[])"
    r"(?:tons?|(?-i:T)|kp|Mp|klb|kilos?)\b",
    "amount": r"\d\s*(?:%|per ?cent\b|(?:[kM]?N|kips?|lbf?s?|tf?|tonnes?|tons?|kg)\b)|\bsettle\w*\b.*\d",
    "included": r"(?<!not )\b(?:already|incl(?:ude[sd]?|uding)?)\b",
}

CASE_WORDS = r"(?i)\b(?:[usa]ls|el[us]|l[cf]|case|comb\w*|seismic)(?:\b|[\d_])"
USES = {
    **dict.fromkeys(("strength", "uls", "ultimate", "lrfd"), "strength"),
    **dict.fromkeys(("service", "sls", "serviceability"), "service"),
}
CURVES = {"a0": 0.13, "a": 0.21, "b": 0.34, "c": 0.49, "d": 0.76}  # α, by the letters of EN 1993-1-1
PINS = {"pin", "pinned", "fixed", "fix", "hinge", "hinged", "all", "clamped", "encastre", "pinsupport", "fixedsupport"}
ROLLERS = {"roller", "rollers", "rollersupport"}
YES = {"1", "true", "yes", "y", "x", "✓", "t"}
NO = {"", "0", "false", "no", "n", "-", "–", "—", "none"}
HELD, FREE = {"fixed", "fix", "held", "restrained"}, {"free"}
DITTOS = {"ditto", "do", "dito", "dto", "idem", "same", "asabove", "sameasabove"}
DITTO_MARKS = "\"'“”„’″〃,^↑"
TOTALS = {"total", "totals", "sum", "σ", "resultant"}
STEADY, REVERSIBLE = "steady", "either way"
IS_STEADY = {"steady": True, "always": True, "eitherway": False, "bothways": False}


def words_of(text: object) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", re.sub("['’\u200b\ufeff]", "", str(text)))
    return re.findall(r"[^\W_]+|#", spaced.casefold())


@lru_cache(4096)
def key_of(text: object) -> str:
    words = words_of(text)
    return "".join([word for word in words if word not in FILLERS and word != "#"] or words[:1])


def lookup(columns: dict[str, Column]) -> dict[str, str]:
    """From the key of each name to its column."""
    return {key_of(name): column for column, (names, _) in columns.items() for name in names.split(",")}


def keys(names: str) -> set[str]:
    return set(map(key_of, names.split(",")))
