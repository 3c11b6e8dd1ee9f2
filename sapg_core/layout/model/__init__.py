"""The search's model of a truss: its specification, region and mechanics, and the moves that change it."""

from .graph import EXACTLY, Edge, LayoutGraph
from .layout import Layout, whole_layout
from .moves import BraceStrut, Drop, Move, Swap, after, reductions
from .region import outline_of
from .sections import usable
from .specification import ROUGH_GAP, SAME_PLACE, Specification
from .statics import Response, Statics
