"""How a sweep's journal knows its truss again."""

from typing import Any

from ..errors import collect_warnings
from ..running import fingerprint
from ..truss import Problem
from .json_file import problem_document


@fingerprint.register
def _(problem: Problem) -> Any:
    with collect_warnings():  # none of these changes a run, and format 1 did not know of them
        problem = problem.replace(domain=None, checks=None, sections=None, groups=None, braced=None)
    return problem_document(problem)
