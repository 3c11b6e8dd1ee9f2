"""Units: reading them, converting them, and showing numbers in them."""

from .resolver import UnitResolver, listed_units, mentioned_units, unit_words
from .sets import UNIT_SETS, unit_set
from .spelling import KINDS, as_kind, is_unit, require_unit, split_quantity
from .system import IMPLIED_SI, UNITLESS, Units, number
