"""From an optimum to a few stable members, and on to sized sections."""

from .designing import design
from .in_a_process import search_remotely
from .model import outline_of
from .outcome import Design
from .simplification import Simplification, Step, simplify
from .structure import Structure, as_it_is
from .task import at_a_likely_volume
