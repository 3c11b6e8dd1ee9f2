"""`auto`: Newton steps along a path of smoothed problems, with nothing to tune. See docs/method.md."""

from .path import Auto
from .preconditioners import newton_work
