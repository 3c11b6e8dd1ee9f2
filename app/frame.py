"""The HTML around the views, with the paper's run as a loop of stills for while the page is on its way."""

from functools import cache
from pathlib import Path
from typing import Any

from panel.io.resources import get_env

from sapg_core import example, solve
from sapg_core.drawing import sketch

_STILLS = (0, 3, 5, 8, 13, 20, 45, 150)  # iterations


@cache
def frame() -> Any:
    """A Jinja template for the document."""
    problem = example("paper")
    history = solve(problem, "sapg", iterations=_STILLS[-1], history="iterates").history
    stills = [sketch(problem.truss, problem.load_cases, history[k].x, "") for k in _STILLS]
    return get_env().from_string(Path(__file__).with_name("frame.html").read_text(), globals={"stills": stills})
