"""A truss as a problem to run: its objectives, their certificates, and the methods that serve trusses alone."""

from ..running import METHODS, Result, Run, name_of, relative_gap, solve, start_run
from .adapter import ELLIPSE, TrussAdapter
from .auto import Auto
from .certificate import Certificate
from .compliance import RobustCompliance
from .conic import Conic
from .frequency import FrequencyCertificate, InverseFrequency
from .mechanics import Mechanics
from .offset import balanced
from .tuning import baseline_step, suggest_settings
