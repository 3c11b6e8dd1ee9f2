"""Problem + method → Result: the objective, its certificate, the methods and the loop that drives them."""

from .certificate import Certificate
from .compliance import RobustCompliance
from .frequency import FrequencyCertificate, InverseFrequency
from .mechanics import Mechanics
from .methods import METHODS, choose_method
from .offset import balanced
from .race import Entries, Race, RemoteRace, Results, Targets, is_large, with_problem
from .result import Result, relative_gap
from .run import Limits, Run
from .solving import solve, start_run
from .supervision import name_of
from .tuning import baseline_step, plain_start, suggest_settings

__all__ = [
    "METHODS",
    "Certificate",
    "Entries",
    "FrequencyCertificate",
    "InverseFrequency",
    "Limits",
    "Mechanics",
    "Race",
    "RemoteRace",
    "Result",
    "Results",
    "RobustCompliance",
    "Run",
    "Targets",
    "balanced",
    "baseline_step",
    "choose_method",
    "is_large",
    "name_of",
    "plain_start",
    "relative_gap",
    "solve",
    "start_run",
    "suggest_settings",
    "with_problem",
]
