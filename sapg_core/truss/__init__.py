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
from .combinations import WEIGHT, Combination, still_combined
from .domain import Domain
from .ellipse import Ellipse, as_ellipse, require_ellipse
from .examples import ALL_EXAMPLES, EXAMPLES, FREQUENCY_EXAMPLES, cantilever, example
from .filling import ROUNDED, fill_domain, usual_spacing
from .geometry import grid, ground_structure, require_node
from .joints import corners, covered_lines, crossing_pairs, way_along
from .labelling import member_name, still_named
from .load_builders import combine_loads, load_ellipse, load_up_to, moved_case, with_small_loads
from .load_matrix import end_weights, load_columns, self_weight
from .loads import LoadCase
from .masses import MASS_ON_A_PIN, scaled_masses
from .members import Materials, Member, Members, Schedule, euler_load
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
