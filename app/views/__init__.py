"""A small Viewer for each thing on screen. Each takes a TrussModel, and works alone in a notebook."""

from .bars import BarTable
from .chart import ConvergenceChart
from .comparison import DesignComparison
from .controls import Controls
from .insight import MethodInsight
from .playback import Playback
from .polar import RobustnessPlot
from .slider import Slider
from .status import StatusTable
from .sweep import SweepView
from .theory import TheoryView
from .truss import TrussPlot

__all__ = [
    "BarTable",
    "Controls",
    "ConvergenceChart",
    "DesignComparison",
    "MethodInsight",
    "Playback",
    "RobustnessPlot",
    "Slider",
    "StatusTable",
    "SweepView",
    "TheoryView",
    "TrussPlot",
]
