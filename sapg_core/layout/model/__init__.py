"""A layout in the making: its problem, its room, its mechanics, and the changes that can be made to it."""

from .brief import ROUGH_GAP, SAME_PLACE, Brief, Layout, whole_layout
from .moves import BraceStrut, Drop, Move, Swap, after, reductions
from .region import outline_of
from .statics import Response, Statics
from .stock import usable
from .workbench import EXACTLY, Link, Workbench
