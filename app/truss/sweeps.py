"""The sweeps that only a truss has: over its volume, and over its ellipse."""

from typing import Any

from sapg_core import InputError
from sapg_core.drawing import largest_force
from sapg_core.solvers import Auto
from sapg_core.sweeps import spaced

from ..race.sweeps import Preset, SweepPlan, around


def _over_volume(model: Any, count: int) -> SweepPlan:
    return _plan(model, {"volume_limit": around(model.volume_limit, 4, count)})


def _over_ellipse(model: Any, count: int) -> SweepPlan:
    if not model.problem.load_cases:
        raise InputError("This problem has no load, and so no ellipse to vary.")
    shorter = "ellipse_b" if model.ellipse_a >= model.ellipse_b else "ellipse_a"
    size = largest_force([model.draft.edited.load_cases[model.case]])
    widths = [float(f"{size * share:.3g}") for share in (0.1, 0.4, 0.8)]
    tilts = spaced(model.tilt, model.tilt + 90, min(count, 7), log=False)
    return _plan(model, {shorter: widths, "tilt": tilts})._replace(keeps_x=True)


def _plan(model: Any, vary: dict[str, list[float]]) -> SweepPlan:
    of_loads = {"small_loads": model.small_loads, "case": model.case} if model.problem.load_cases else {}
    return SweepPlan(model.draft.edited.replace(areas=None), vary, {"method": Auto.name, "tol": model.tol} | of_loads)


PRESETS = {
    "volume": Preset("Volume limit", _over_volume, lambda model: model.is_truss),
    "ellipse": Preset("Ellipse", _over_ellipse, lambda model: model.is_truss),
}
