"""Sweeps around the present inputs, run in the visitor's helper process."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

import numpy as np
import param

from sapg_core import InputError, SapgError, sweep
from sapg_core.errors import collect_warnings
from sapg_core.running import METHODS, adapter_of, is_built_in, profile_of, suited, with_settings
from sapg_core.sweeps import Values, csv_table, figures_of, has_a_cause, spaced

from ..limits import MAX_SECONDS, MAX_SWEEP_RUNS, Allowance
from ..parts.worker import Worker
from .declared import Declared, declared, own_values
from .methods import live_methods
from .runs import Optimum

TUNING = "tuning"  # the sweep over declared settings
NO_AXIS = "none"

_REACH = 1e3  # to either side of the present value, for a setting that has no range


class SweepPlan(NamedTuple):
    problem: Any
    vary: dict[str, list[Any]]
    options: Values
    keeps_x: bool = False  # 144 large answers would not fit a visitor's share of memory


class Preset(NamedTuple):
    """A further kind of sweep."""

    title: str
    plan: Callable[[Any, int], SweepPlan]  # of the model, and the count of values
    applies: Callable[[Any], bool]


class SweepStudy(param.Parameterized):
    kind = param.Selector(default=TUNING, objects=[TUNING], label="Sweep")
    count = param.Integer(7, bounds=(2, int(MAX_SWEEP_RUNS**0.5)), label="Values per axis")
    method = param.String("", doc="Whose settings are swept. By default, the visitor's own method, or the first.")
    across = param.String("", doc="A setting's name in full. By default, the first that can be swept.")
    down = param.String("", doc='The same, or "none". By default, the second.')
    vary = param.Dict({}, doc="The values of the sweep on show.")
    rows = param.List([], doc="Its finished runs.")
    running = param.Boolean(False)
    optimum = param.Number(0.0, doc="The best lower bound on f* that is proven, if all runs have the same problem.")
    message = param.String("")

    def __init__(self, model: Any, allowance: Allowance, presets: Mapping[str, Preset] = {}) -> None:
        super().__init__()
        self._model, self._allowance, self._presets = model, allowance, presets
        self.param.kind.objects = [TUNING, *presets]
        self.axes: dict[str, Declared] = {}  # of the sweep on show, by their names in `vary`
        self._worker: _Worker | None = None
        self._inputs: object = None
        model.param.watch(self._forget_if_outdated, ["revision", "valid"])
        self.param.watch(self._forget, ["kind", "method", "across", "down"])

    @property
    def kinds(self) -> dict[str, str]:
        """The titles of those that suit the problem."""
        return {TUNING: "Settings"} | {
            name: one.title for name, one in self._presets.items() if one.applies(self._model)
        }

    @property
    def swept_method(self) -> str:
        own = [name for name in self._model.methods if not is_built_in(METHODS[name])]
        usual = [self._model.shown_method] if declared(self._model.example) else live_methods()
        return next(name for name in (self.method, *own, *usual) if name in live_methods())

    @property
    def sweepable(self) -> dict[str, Declared]:
        """The numbers of the method and of the problem, by their names in full."""
        found = declared(self.swept_method, self._model.example)
        numbers = [one for one in found if one.setting.kind in (int, float) and not one.setting.choices]
        return {f"{one.owner}.{one.name}": one for one in numbers if one.setting.log or one.setting.low is not None}

    @property
    def chosen_axes(self) -> list[str]:
        names = list(self.sweepable)
        across = [self.across] if self.across in names else names[:1]
        rest = [] if self.down == NO_AXIS else [name for name in names if name not in across]
        return across + ([self.down] if self.down in rest else rest[:1])

    @property
    def planned(self) -> int:
        return math.prod(map(len, self.vary.values())) if self.vary else 0

    def start(self) -> None:
        """Sweep around the present inputs, in the background."""
        self._forget()
        model, is_preset = self._model, self.kind in self.kinds.keys() - {TUNING}
        try:
            model.require_valid()
            plan = self._presets[self.kind].plan(model, self.count) if is_preset else self._tuning_plan()
        except SapgError as error:
            self.message = str(error)
            return
        # The runs share the time that one run of the dashboard may take.
        time_limit = MAX_SECONDS / math.prod(map(len, plan.vary.values()))
        self._worker = _Worker(plan._replace(options=plan.options | {"time_limit": time_limit}))
        self._inputs = self._fixed_inputs()
        self._allowance.claim(self._worker.cancelled)
        self._worker.start()
        self.param.update(vary=plan.vary, running=True, optimum=self._optimum([]))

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
                message = worker.failure or self._account(rows, ended=ended)
                self.param.update(rows=rows, running=not ended, message=message, optimum=self._optimum(rows))
        return self.running

    def take(self, values: Mapping[str, Any]) -> None:
        """Set the model to some values of the sweep, by their names in `vary`."""
        self._model.follow(urlencode({f"{one.owner}.{one.name}": values[name] for name, one in self.axes.items()}))

    def to_csv(self) -> str:
        return csv_table(list(self.vary), self.rows, figures_of(self._model.problem))

    @property
    def has_one_problem(self) -> bool:
        return bool(self.axes) and all(one.owner in METHODS for one in self.axes.values())

    def _tuning_plan(self) -> SweepPlan:
        model, method, sweepable = self._model, self.swept_method, self.sweepable
        if not sweepable:
            raise InputError("Neither this method nor the problem has a number to sweep. Choose another method.")
        names = [one.name for one in sweepable.values()]
        is_plain = {key: names.count(one.name) == 1 and bool(one.setting.key) for key, one in sweepable.items()}
        self.axes = {sweepable[key].name if is_plain[key] else key: sweepable[key] for key in self.chosen_axes}
        present = {one: getattr(model.settings[one.owner], one.name) for one in declared(method, model.example)}
        if method not in model.results:  # it has not yet fitted its settings to the problem
            fitted = suited(with_settings(METHODS[method](), own_values(method, model.run_settings)), model.problem)
            present |= {one: getattr(fitted, one.name) for one in declared(method)}
        vary = {name: _values_around(one, present[one], self.count) for name, one in self.axes.items()}
        fixed = {f"{one.owner}.{one.name}": present[one] for one in present if one not in self.axes.values()}
        options = {"method": method, "iterations": model.iterations}
        if profile_of(METHODS[method]).tol and adapter_of(model.problem).can_prove:
            options["tol"] = model.tol
        if not self.has_one_problem:
            return SweepPlan(model.example, vary, options | fixed)
        of_method = {key: value for key, value in fixed.items() if key.startswith(f"{method}.")}
        return SweepPlan(adapter_of(model.problem).without_start(), vary, options | of_method)

    def _fixed_inputs(self) -> object:
        """All that decides the rows. A change along an axis does not."""
        model, swept = self._model, {one.key for one in self.axes.values()}
        owners = (self.swept_method, model.example) if self.axes else ()
        keys = [one.key for one in declared(*owners) if one.key not in swept]
        settings = {key: model.run_settings[key] for key in keys if model.is_set(key)}
        problem = model.example if self.axes and not self.has_one_problem else id(model.problem)
        return problem, model.valid, settings, model.iterations if self.axes else None, model.tol

    def _optimum(self, rows: list[Values]) -> float:
        proven = self._model.optimum if type(self._model.optimum) is Optimum else None
        bounds = [*([proven.value] if proven else []), *(row["lower_bound"] for row in rows)]
        return max(filter(math.isfinite, bounds), default=0.0) if self.has_one_problem else 0.0

    def _account(self, rows: list[Values], *, ended: bool) -> str:
        stopped = [f"Stopped after {len(rows)} of {self.planned} runs."] if ended and len(rows) < self.planned else []
        causes = [row["message"] for row in rows if has_a_cause(row)]
        return " ".join([*stopped, *([f"{len(causes)} of {len(rows)} runs failed. {causes[0]}"] if causes else [])])

    def _forget_if_outdated(self, *_: Any) -> None:
        if (self._worker or self.message) and self._fixed_inputs() != self._inputs:
            self._forget()

    def _forget(self, *_: Any) -> None:
        if self._worker:
            self._worker.cancelled.set()
        self._worker, self.axes = None, {}
        self.param.update(vary={}, rows=[], optimum=0.0, running=False, message="")


def around(value: float, factor: float, count: int) -> list[float]:
    return [float(f"{v:.3g}") for v in spaced(value / factor, value * factor, count, log=True)]


def _values_around(one: Declared, value: float, count: int) -> list[Any]:
    """Over its whole range, if it has one."""
    low, high, setting = one.setting.low, one.setting.high, one.setting
    if low is None or high is None:
        return around(value or 1.0, _REACH, count)
    values = [round(v) if setting.kind is int else float(f"{v:.3g}") for v in spaced(low, high, count, log=setting.log)]
    return list(dict.fromkeys(setting.kind(min(max(v, low), high)) for v in values))


class _Worker(Worker):
    def __init__(self, plan: SweepPlan) -> None:
        super().__init__("sapg-sweep")
        self.rows: list[Values] = []
        self._plan = plan

    def run(self) -> None:
        problem, vary, options, _ = self._plan
        with self.reporting("sweep", "Try again, or try fewer values."), collect_warnings():
            sweep(problem, vary, jobs=1, progress=False, callback=self._keep, cancel=self.cancelled, **options)

    def _keep(self, row: Values) -> None:
        for name in row.keys() & {"x", "areas"}:
            row[name] = np.array(row[name]) if row[name] and self._plan.keeps_x else None
        self.rows.append(row)
