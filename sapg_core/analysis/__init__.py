"""A design's response to its loads, and whether it passes its checks."""

from .beam_column import beam_deformations, beam_stiffnesses
from .case import CaseResponse, Equilibrium
from .conformity import ANGLE_ROUNDING, USUAL_SLENDERNESS, RuleOutcome, RulesInForce
from .crooked import CROOKEDNESS
from .envelope import SIDES
from .inspection import NO_FORCE
from .member_check import (
    PLATEAU,
    Demands,
    compressive_resistance,
    resistances,
    slenderness,
    slenderness_limits,
    utilisations,
)
from .modes import MODES_SCOPE, Mode
from .out_of_plane import upright_axes
from .response import CAVEAT, Analysis, analyze, braced_as_needed
from .trials import spread_mixes, trial_forces
from .verdict import LAST_PASS, MemberResult, Verdict
