"""The dashboard's three sweeps, run in the visitor's helper process."""

import math
import threading
from typing import Any

import numpy as np
import param

from sapg_core import Problem, SapgError, sweep
from sapg_core.drawing import largest_force
from sapg_core.errors import collect_warnings
from sapg_core.sweeps import Values, csv_table, figures_of, spaced

from ..limits import MAX_SECONDS, MAX_SWEEP_RUNS, Allowance
from .parameters import Parameters

KINDS = {"tuning": "mu0 × L", "volume": "Volume limit", "ellipse": "Ellipse"}


class SweepStudy(param.Parameterized):
    kind = param.Selector(default="tuning", objects=list(KINDS), label="Sweep")
    count = param.Integer(7, bounds=(2, int(MAX_SWEEP_RUNS**0.5)), label="Values per axis")
    vary = param.Dict({}, doc="The values of the sweep on show.")
    rows = param.List([], doc="Its finished runs.")
    running = param.Boolean(False)
    optimum = param.Number(0.0, doc="The best lower bound on f* that the model or the sweep has proven.")
    message = param.String("")

    def __init__(self, model: Parameters, allowance: Allowance) -> None:
        super().__init__()
        self._model, self._allowance = model, allowance
        self._worker: _Worker | None = None
        model.param.watch(self._forget, ["problem", "valid"])
        self.param.watch(self._forget, "kind")

    @property
    def planned(self) -> int:
        return math.prod(map(len, self.vary.values())) if self.vary else 0

    def start(self) -> None:
        """Sweep around the present inputs, in the background."""
        self._forget()
        model = self._model
        if not model.valid:
            self.message = model.error
            return
        if self.kind == "ellipse" and not model.problem.load_cases:
            self.message = "This problem has no load, and so no ellipse to vary."
            return
        vary, options = self._plan()
        self._worker = _Worker(model.draft.edited.replace(areas=None), vary, options)
        self._allowance.claim(self._worker.cancelled)
        self._worker.start()
        self.param.update(vary=vary, running=True, optimum=getattr(model.optimum, "value", 0.0))

    def run(self) -> list[Values]:
        """Sweep, and wait for the rows."""
        self.start()
        if self._worker:
            self._worker.join()
        self.poll()
        return self.rows

    def cancel(self) -> None:
        if self._worker:
            self._worker.cancelled.set()
        self.poll()

    def poll(self) -> bool:
        if (worker := self._worker) and self.running:
            ended = worker.cancelled.is_set() or not worker.is_alive()
            if ended or len(worker.rows) > len(self.rows):
                rows = list(worker.rows)
                stopped = (
                    f"Stopped after {len(rows)} of {self.planned} runs." if ended and len(rows) < self.planned else ""
                )
                known = getattr(self._model.optimum, "value", 0.0)
                self.optimum = (
                    max([self.optimum, known, *(row["lower_bound"] for row in rows)]) if self.kind == "tuning" else 0.0
                )
                self.param.update(rows=rows, running=not ended, message=worker.failure or stopped)
        return self.running

    def to_csv(self) -> str:
        return csv_table(list(self.vary), self.rows, figures_of(self._model.problem))

    def _plan(self) -> tuple[dict[str, list[float]], Values]:
        model, count = self._model, self.count

        def around(value: float, factor: float) -> list[float]:
            return [float(f"{v:.3g}") for v in spaced(value / factor, value * factor, count, log=True)]

        options: Values = {"method": "auto", "tol": model.tol}
        if self.kind == "tuning":
            vary = {"mu0": around(model.mu0, 1e3), "L": around(model.L, 1e3)}
            options = {"method": "sapg", "iterations": model.iterations}
        elif self.kind == "volume":
            vary = {"volume_limit": around(model.volume_limit, 4)}
        else:
            shorter = "ellipse_b" if model.ellipse_a >= model.ellipse_b else "ellipse_a"
            size = largest_force([model.draft.edited.load_cases[model.case]])
            vary = {
                shorter: [float(f"{size * share:.3g}") for share in (0.1, 0.4, 0.8)],
                "tilt": spaced(model.tilt, model.tilt + 90, min(count, 7), log=False),
            }
        # The runs share the time that one run of the dashboard may take.
        time_limit = MAX_SECONDS / math.prod(map(len, vary.values()))
        of_loads = {"small_loads": model.small_loads, "case": model.case} if model.problem.load_cases else {}
        return vary, options | of_loads | {"time_limit": time_limit}

    def _forget(self, *_: Any) -> None:
        if self._worker:
            self._worker.cancelled.set()
        self._worker = None
        self.param.update(vary={}, rows=[], optimum=0.0, running=False, message="")


class _Worker(threading.Thread):
    def __init__(self, problem: Problem, vary: dict[str, list[float]], options: Values) -> None:
        super().__init__(name="sapg-sweep", daemon=True)
        self.rows: list[Values] = []
        self.failure = ""
        self.cancelled = threading.Event()
        self._problem, self._vary, self._options = problem, vary, options

    def run(self) -> None:
        try:
            with collect_warnings():
                sweep(
                    self._problem,
                    self._vary,
                    jobs=1,
                    progress=False,
                    callback=self._keep,
                    cancel=self.cancelled,
                    **self._options,
                )
        except SapgError as error:
            self.failure = str(error)

    def _keep(self, row: Values) -> None:
        # Only the ellipses draw a design, and 144 large ones would not fit a visitor's share of memory.
        row["areas"] = np.array(row["areas"]) if row["areas"] and "tilt" in row else None
        self.rows.append(row)
