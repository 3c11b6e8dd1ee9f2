"""A layout in the making: its problem, its room, its mechanics, and the changes that can be made to it."""

from .graph import EXACTLY, Edge, LayoutGraph
from .moves import BraceStrut, Drop, Move, Swap, after, reductions
from .region import outline_of
from .sections import usable
from .specification import ROUGH_GAP, SAME_PLACE, Layout, Specification, whole_layout
from .statics import Response, Statics
