"""From an optimum to a few stable members, and on to sized sections."""

from .designing import design
from .drafting import outline_of
from .fewest import Simplification, Step, simplify
from .in_a_process import search_remotely
from .outcome import Design
from .structure import Structure, as_it_is
from .task import at_a_likely_volume
