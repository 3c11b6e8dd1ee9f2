"""What a layout must keep to: its room, and the fabricator's rules."""

from .keeping import PASSING_CLEARANCE, angle_limits, keeps_rules, tied_moves
from .placement import grazes, is_firm, misplaced, room_for, shortest_members, taken_back
from .symmetry import evened, mirror_sets, symmetric_moves, with_images

__all__ = [
    "PASSING_CLEARANCE",
    "angle_limits",
    "evened",
    "grazes",
    "is_firm",
    "keeps_rules",
    "mirror_sets",
    "misplaced",
    "room_for",
    "shortest_members",
    "symmetric_moves",
    "taken_back",
    "tied_moves",
    "with_images",
]
