"""What a layout must keep to: its region, and the fabricator's rules."""

from .keeping import PASSING_CLEARANCE, angle_limits, keeps_rules, tied_moves
from .placement import MoveLimits, grazes, is_rigid, misplaced, move_limits, taken_back
from .regularity import EXACT, irregular_joints, regularities
from .symmetry import evened, mirror_sets, symmetric_moves, with_images
