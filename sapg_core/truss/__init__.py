"""What a user states: nodes, bars, supports, loads, a domain and a volume."""

from .checks import Checks, Slenderness
from .codes import (
    ACT_ALONE,
    CODES,
    KINDS_OF_LOAD,
    combinations_for,
    each_alone,
    kind_of_load,
    never_together,
    usual_combinations,
)
from .combinations import WEIGHT, Combination, Loading, still_combined
from .domain import Domain
from .ellipse import Ellipse, as_ellipse, require_ellipse
from .examples import ALL_EXAMPLES, EXAMPLES, FREQUENCY_EXAMPLES, cantilever, example
from .filling import ROUNDED, fill_domain, usual_spacing
from .geometry import grid, ground_structure, require_node
from .joints import corners, covered_lines, crossing_pairs, way_along
from .labelling import member_name, still_named
from .load_builders import combine_loads, load_ellipse, load_up_to, moved_case, with_small_loads
from .load_matrix import LoadColumns, end_weights, load_columns, self_weight
from .loads import LoadCase
from .masses import MASS_ON_A_PIN, scaled_masses
from .members import Material, Materials, Member, Members, Schedule, euler_load
from .mirrors import Mirror, mirrors_of, why_no_mirror
from .pencil import pencil_of
from .places import nodes_along
from .problem import GRAVITY, LOAD_ON_A_SUPPORT, Problem, require_loads, require_volume
from .ranges import RANGES
from .rules import Rules, StatedRules
from .scope import refuse_out_of_scope
from .sections import HOT_FINISHED, ROUND, Catalogue, Section, Sections, Tube
from .span import PartOfSpan, is_part_of_span
from .stability import mechanisms
from .structure import Truss
from .supports import Hold, Restraints, Supports, hold_parts

__all__ = [
    "ACT_ALONE",
    "ALL_EXAMPLES",
    "CODES",
    "EXAMPLES",
    "FREQUENCY_EXAMPLES",
    "GRAVITY",
    "HOT_FINISHED",
    "KINDS_OF_LOAD",
    "LOAD_ON_A_SUPPORT",
    "MASS_ON_A_PIN",
    "RANGES",
    "ROUND",
    "ROUNDED",
    "WEIGHT",
    "Catalogue",
    "Checks",
    "Combination",
    "Domain",
    "Ellipse",
    "Hold",
    "LoadCase",
    "LoadColumns",
    "Loading",
    "Material",
    "Materials",
    "Member",
    "Members",
    "Mirror",
    "PartOfSpan",
    "Problem",
    "Restraints",
    "Rules",
    "Schedule",
    "Section",
    "Sections",
    "Slenderness",
    "StatedRules",
    "Supports",
    "Truss",
    "Tube",
    "as_ellipse",
    "cantilever",
    "combinations_for",
    "combine_loads",
    "corners",
    "covered_lines",
    "crossing_pairs",
    "each_alone",
    "end_weights",
    "euler_load",
    "example",
    "fill_domain",
    "grid",
    "ground_structure",
    "hold_parts",
    "is_part_of_span",
    "kind_of_load",
    "load_columns",
    "load_ellipse",
    "load_up_to",
    "mechanisms",
    "member_name",
    "mirrors_of",
    "moved_case",
    "never_together",
    "nodes_along",
    "pencil_of",
    "refuse_out_of_scope",
    "require_ellipse",
    "require_loads",
    "require_node",
    "require_volume",
    "scaled_masses",
    "self_weight",
    "still_combined",
    "still_named",
    "usual_combinations",
    "usual_spacing",
    "way_along",
    "why_no_mirror",
    "with_small_loads",
]
