"""The robust design beside the one that is optimised for the main load alone."""

from typing import Any

import numpy as np
import param

from sapg_core import Analysis, InputError, LoadCase, Problem, Status
from sapg_core.running import adapter_of

from ..limits import Allowance
from ..race.job import Job, Results, settled
from .directions import direction_mixes
from .parameters import TrussParameters


class RobustnessStudy(param.Parameterized):
    designs = param.Dict({}, doc="The Results named robust and nominal, as they finish.")
    running = param.Boolean(False)

    def __init__(self, model: TrussParameters, allowance: Allowance) -> None:
        super().__init__()
        self._model, self._allowance = model, allowance
        self._job: Job | None = None
        model.param.watch(self._forget, ["problem", "case", "valid"])

    @property
    def is_cheap(self) -> bool:
        """Whether it can run without taking the helper process from a large run."""
        return not adapter_of(self._model.problem).is_large

    def start(self) -> None:
        self._model.require_valid()
        if getattr(self._model.problem, "goal", None) != "compliance":
            raise InputError("Robustness is about the loads on a truss, and this problem is not. Choose another.")
        self.param.update(designs={}, running=True)
        self._solve("robust")

    def run(self) -> Results:
        """Find both designs, and wait for them."""
        self.start()
        while self._job and self.running:
            self._job.join()
            self.poll()
        return self.designs

    def cancel(self) -> None:
        if self._job:
            self._job.cancelled.set()
        self.running = False

    def poll(self) -> bool:
        if self._job and self.running and not self._job.is_alive():
            designs = self.designs | settled(self._job.latest.results)
            go_on = list(designs) == ["robust"] and designs["robust"].status is not Status.CANCELLED
            if go_on:
                self._solve("nominal")
            self.param.update(designs=designs, running=go_on)
        return self.running

    def compliances(self, name: str, degrees: np.ndarray) -> np.ndarray:
        """Of one design, under the loads on the boundary of the selected case."""
        model = self._model
        mixes = direction_mixes(model.draft.edited.load_cases[model.case], degrees)
        flexibility = Analysis(model.draft.edited, self.designs[name].x).flexibility(model.case)
        mixes = np.hstack([np.ones((len(mixes), len(flexibility) - mixes.shape[1])), mixes])  # 1 for a steady load
        return np.sum(mixes @ flexibility * mixes, axis=1)

    def worst_compliance(self, name: str) -> float:
        """Of one design, over all the problem's loads."""
        return Analysis(self._model.problem, self.designs[name].x).objective

    def _solve(self, name: str) -> None:
        problem = self._model.problem.replace(areas=None)
        if name == "nominal":
            problem = _for_main_load(problem, self._model.draft.edited.load_cases[self._model.case])
        self._job = Job(problem, {name: {"history": "none"}}, self._allowance, replaces=self._job, paced=False)

    def _forget(self, *_: Any) -> None:
        self.cancel()
        self.designs = {}


def _for_main_load(problem: Problem, case: LoadCase) -> Problem:
    """The main load of a case is its steady one, or else its longest principal axis."""
    free = problem.truss.restraints.freedoms.at(case.nodes).free_part
    if case.centre is not None and (free(case.centre).any() or problem.gravity is not None):
        return problem.replace(load_cases=LoadCase(name="main load", steady=case.steady), combinations=None)
    if not (axes := free(case.forces)).any():
        return problem
    _, sizes, directions = np.linalg.svd(axes.reshape(len(axes), -1), full_matrices=False)
    main = sizes[0] * directions[0].reshape(len(case.nodes), -1)
    return problem.replace(
        load_cases=LoadCase([list(zip(case.nodes, main, strict=True))], "main load"), combinations=None
    )
