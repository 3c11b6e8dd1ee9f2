"""Sections for a given layout, by the search's own mechanics."""

from .catalogue import Picked, Picker
from .confirming import confirmed
from .sizer import Sized, Sizer
from .slopes import LinearChecks, linearised
