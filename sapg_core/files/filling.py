"""Which filling a file's domain gets."""

from collections.abc import Callable

import numpy as np

from ..errors import NoNodeError, UnstableError, collect_warnings, warn
from ..truss import Problem, Rules, nodes_along


def with_a_working_filling(build: Callable[[bool], Problem]) -> Problem:
    """`build` is told whether to fill `along_edges`. The plain grid goes first, so stored files keep their problems."""
    try:
        with collect_warnings() as said:
            problem = build(False)
        for line in problem.rules.keep if isinstance(problem.rules, Rules) else ():
            for end in np.array(line):
                nodes_along("An end of a kept line", problem.truss.nodes, end, end)
    except (UnstableError, NoNodeError):
        problem, said = None, []
    for message in said:
        warn(message)
    return problem or build(True)
