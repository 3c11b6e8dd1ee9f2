"""The dashboard's model: a race, on a truss that can be edited or on any registered problem."""

from typing import Any

import numpy as np

from sapg_core import Analysis, NumericalError
from sapg_core.analysis import Equilibrium
from sapg_core.drawing import projection
from sapg_core.units import UNITLESS, Units

from ..race.inputs import Inputs
from .directions import direction_mixes
from .editing import Editing
from .links import TrussLinks
from .problems import Trusses
from .robustness import RobustnessStudy
from .scenes import SCENES, with_its_scene
from .searches import DesignStudy
from .stating.statement import Statement
from .sweeps import PRESETS


class TrussModel(Editing):
    """Set parameters, then `run()` and read `results`. It is a `RaceModel` that opens on the paper's truss."""

    robustness: Any = None
    design: Any = None

    _problems_kind, _links_kind, _sweep_presets = Trusses, TrussLinks, PRESETS

    def __init__(self, problem: Any = None, **values: Any) -> None:
        self._analysis: Analysis | None = None
        self._before_tour: Inputs | None = None
        live = values.pop("live", False)
        super().__init__(problem, **values)
        self.robustness, self.design = RobustnessStudy(self, self._allowance), DesignStudy(self, self._allowance)
        self.live = live

    @property
    def is_truss(self) -> bool:
        return isinstance(self.statement, Statement)

    @property
    def baselines(self) -> Any:
        """The part that fits their steps to the truss."""
        return self._problems.baselines  # type: ignore[attr-defined]

    def follow(self, link: str) -> list[str]:
        return super().follow(with_its_scene(link.lstrip("?")))

    def move_in_tour(self, scenes: int) -> None:
        """Go on by so many scenes, or back. The first and the last are as far as it goes."""
        if 1 <= self.tour + scenes <= len(SCENES):
            if not self.tour:
                self._before_tour = self._history.current
            self.follow(f"tour={self.tour + scenes}")

    def leave_tour(self) -> None:
        """Go back to what the visitor had before it. After a scene's link, that scene stays."""
        inputs, self._before_tour = self._before_tour or self._history.current, None
        self._apply(lambda _: self._problems.changed(inputs, {"tour": None}))

    @property
    def studies(self) -> list[Any]:
        return [*super().studies, self.robustness, *self.design.searches]

    def poll(self) -> bool:
        is_busy = self.robustness.poll() | super().poll()
        return self.design.poll() or is_busy

    def close(self) -> None:
        self.robustness.cancel()
        self.design.close()
        super().close()

    def analysis(self) -> Analysis | None:
        """Of the design on show."""
        if (result := self.on_show.get(self.shown_method)) is None or not self.is_truss:
            return None
        if not (self._analysis and self._analysis.areas is result.x):
            try:
                self._analysis = Analysis(result.problem, result.x)
            except NumericalError:
                return None
        return self._analysis

    def equilibrium(self) -> Equilibrium | None:
        """The design on show, under its worst load or the chosen direction."""
        if not (self.is_truss and self.problem.load_cases):
            return None
        if not ((analysis := self.analysis()) and self.use_direction):
            return analysis.worst if analysis else None
        mix = direction_mixes(self.draft.edited.load_cases[self.case], np.array([self.direction]))[0]
        return analysis.under(self.case, np.pad(mix, (0, len(self.problem.load_cases[self.case].forces) - len(mix))))

    @property
    def has_ellipse(self) -> bool:
        """Whether the selected load case is one that the ellipse's sliders can shape."""
        return bool(self.draft.load and self.draft.load.ellipse)

    @property
    def units(self) -> Units:
        return self.draft.base.units if self.is_truss else UNITLESS

    @property
    def objective_unit(self) -> str:
        return "s²" if self.is_truss and self.problem.goal == "frequency" else "J"

    @property
    def projection(self) -> np.ndarray:
        """The matrix that takes the problem's points to the page."""
        return projection(self.draft.ground.dimension, self.azimuth, self.elevation)
