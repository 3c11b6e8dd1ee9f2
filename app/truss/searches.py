"""Simplifying and sizing for Design, in the visitor's helper process."""

import time
from functools import partial
from typing import Any

import param

from sapg_core import Problem, SapgError, Simplification, design, simplify
from sapg_core.errors import collect_warnings
from sapg_core.layout import Step, Structure, as_it_is, search_remotely

from ..limits import MAX_SECONDS, Allowance
from ..parts.worker import Worker
from .parameters import TrussParameters
from .stating.planning import properties

_QUICK = 2e6  # members² × loads tried: a check that takes under a second, and so need not leave the server


class Search(param.Parameterized):
    """One search at a time. Its answer stays only as long as its question does."""

    found = param.Parameter(None)
    running = param.Boolean(False)
    message = param.String("", doc="Its progress, or why it found nothing.")
    best = param.Parameter(None, doc="While it runs: the points, ends and areas of the best passing design so far.")

    def __init__(self, allowance: Allowance) -> None:
        super().__init__()
        self.is_asked = False
        self._allowance = allowance
        self._worker: _Worker | None = None

    def start(self, search: partial[Any]) -> None:
        self.forget()
        self.is_asked, self._worker = True, _Worker(search)
        self._allowance.claim(self._worker.cancelled)
        self._worker.start()
        self.param.update(running=True, message="starting")

    def stop(self) -> None:
        """Ask for the best so far."""
        if self._worker:
            self._worker.finish_by = 0.0

    def forget(self) -> None:
        if self._worker:
            self._worker.cancelled.set()
        self.is_asked, self._worker = False, None
        self.param.update(found=None, running=False, message="", best=None)

    def poll(self) -> bool:
        if (worker := self._worker) and self.running:
            if worker.cancelled.is_set():  # another job took the helper over
                self.forget()
            elif worker.is_alive():
                news = worker.news
                if news != self.message:
                    self.param.update(message=str(news), best=getattr(news, "best", None))
            else:
                self.param.update(found=worker.found, running=False, message=worker.failure)
        return self.running


class _Worker(Worker):
    def __init__(self, search: partial[Any]) -> None:
        super().__init__("sapg-search")
        self.news, self.found = "starting", None
        self.finish_by = time.monotonic() + MAX_SECONDS
        self._search = search

    def run(self) -> None:
        with self.reporting("search", "Try a coarser spacing."):
            if not self.cancelled.wait(0.1):  # a process is slow to start, so let the inputs come to rest
                tell = partial(setattr, self, "news")
                self.found = search_remotely(self._search, tell, self._is_due, self.cancelled)  # type: ignore[assignment]

    def _is_due(self) -> bool:
        """True once."""
        is_due = time.monotonic() > self.finish_by
        self.finish_by = float("inf") if is_due else self.finish_by
        return is_due


class DesignStudy:
    """It runs whichever search the present step of Design needs."""

    def __init__(self, model: TrussParameters, allowance: Allowance) -> None:
        self._model = model
        self.simplifying, self.sizing, self.checking = Search(allowance), Search(allowance), Search(allowance)
        self._problem: Problem | None = None
        model.param.watch(lambda *_: self.cancel(), ["problem", "valid"])
        model.param.watch(self._forget_sizes, ["layout", "members"])

    @property
    def searches(self) -> tuple[Search, ...]:
        return self.simplifying, self.sizing, self.checking

    @property
    def problem(self) -> Problem:
        """The model's, with the material, checks and units that Design shows."""
        draft = self._model.draft
        if draft.plan:
            return self._model.problem
        if self._problem is None:
            with collect_warnings():
                self._problem = self._model.problem.replace(**properties(draft.present_plan, draft.given))
        return self._problem

    @property
    def can_check(self) -> bool:
        """Whether the visitor has a truss of their own, with sections and strengths."""
        is_whole = self._model.valid and self._model.draft.has_members
        return is_whole and self.problem.areas is not None and self.problem.checks is not None

    def check(self) -> Structure | None:
        """The visitor's truss as it is. A large one goes to the helper process, and is None until that answers."""
        if self.can_check and not self.checking.is_asked and self._is_quick:
            self.checking.is_asked = True
            try:
                with collect_warnings(), param.parameterized.discard_events(self.checking):  # the caller gets it now
                    self.checking.found = as_it_is(self.problem)
            except SapgError as error:
                self.checking.message = str(error)
        return self.checking.found

    @property
    def _is_quick(self) -> bool:
        axes = sum(1 + 4 * len(loading.case.forces) ** 2 for loading in self.problem.loadings)
        return axes * len(self.problem.truss.bars) ** 2 <= _QUICK

    @property
    def step(self) -> Step | None:
        """The one that `members` chooses, or None for the optimum."""
        found: Simplification | None = self.simplifying.found
        if not (found and self._model.members):
            return None
        return next((step for step in found.steps if step.members <= self._model.members), found.steps[-1])

    def poll(self) -> bool:
        busy, model = self.simplifying.poll() | self.sizing.poll() | self.checking.poll(), self._model
        if model.workspace != "design" or not (model.valid and model.live) or model.running:
            return busy
        if self.can_check and not (self.checking.is_asked or self._is_quick or busy):
            self.checking.start(partial(as_it_is, self.problem))
        if self.checking.running or model.stage == "state" or (model.stage == "check" and model.layout == "mine"):
            return busy or self.checking.running
        can_simplify = model.problem.goal == "compliance"
        chosen = model.layout == "chosen" and can_simplify
        if can_simplify and (model.stage == "optimise" or chosen) and not self.simplifying.is_asked:
            self.simplifying.start(partial(simplify, self.problem))
        elif model.stage == "check" and not self.sizing.is_asked and (self.simplifying.found or not chosen):
            problem = (self.step or self.simplifying.found).problem if chosen else self.problem
            self.sizing.start(partial(design, problem, keep_layout=model.layout != "lightest"))
        return self.simplifying.running or self.sizing.running

    def cancel(self) -> None:
        self._problem = None
        self.checking.forget()
        self.simplifying.forget()
        self.sizing.forget()

    def close(self) -> None:
        """Cancel, and start nothing more until the problem changes."""
        self.cancel()
        self.simplifying.is_asked = self.sizing.is_asked = self.checking.is_asked = True

    def _forget_sizes(self, *events: Any) -> None:
        if self._model.layout == "chosen" or any(event.name == "layout" for event in events):
            self.sizing.forget()
