"""Problem + method → Result: the registry, declared settings, a run and a race. Nothing here knows of trusses."""

from .adapter import Adapter, Prepared, adapter_of, built, fingerprint, is_declared
from .counting import Cost
from .mistakes import Mistake, account_of, blaming, described, place_of
from .naming import ARGUMENTS, PROBLEM, Scope, Target, configured, problem_with, values_for, with_settings
from .own import feasible_start
from .plugins import Portable, code_digest, load_file
from .profile import SECOND_ORDER, Limits, Profile, profile_of, relative_gap
from .race import Entries, Race, RemoteRace, Results, Targets, with_problem
from .registry import (
    METHODS,
    PROBLEMS,
    choose_method,
    choose_problem,
    hint_of,
    is_built_in,
    name_of,
    register,
    title_of,
)
from .result import Result
from .run import Run, next_on_log_scale
from .settings import Setting, setting, settings_of
from .solving import solve, start_run, suited
