"""What a layout must keep to: its room, and the fabricator's rules."""

from .placement import crossings, is_firm, misplaced, room_for, shortest_members, taken_back

__all__ = ["crossings", "is_firm", "misplaced", "room_for", "shortest_members", "taken_back"]
