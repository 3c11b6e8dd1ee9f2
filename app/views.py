"""A small Viewer for each thing on screen. Each takes a TrussModel, and works alone in a notebook."""

from .design import DesignWorkspace
from .lessons.theory import TheoryView
from .lessons.two_unknowns import TwoUnknowns
from .parts.slider import Slider
from .race.chart import ConvergenceChart
from .race.insight import MethodInsight
from .race.playback import Playback
from .race.status import StatusTable
from .race.sweep_view import SweepView
from .truss.bars import BarTable
from .truss.comparison import DesignComparison
from .truss.controls import Controls
from .truss.modes import Vibration
from .truss.picture import TrussPlot
from .truss.polar import RobustnessPlot

__all__ = [
    "BarTable",
    "Controls",
    "ConvergenceChart",
    "DesignComparison",
    "DesignWorkspace",
    "MethodInsight",
    "Playback",
    "RobustnessPlot",
    "Slider",
    "StatusTable",
    "SweepView",
    "TheoryView",
    "TrussPlot",
    "TwoUnknowns",
    "Vibration",
]
