"""A small Viewer for each thing on screen. Each takes a TrussModel, and works alone in a notebook.

`__all__` is public. The names imported `as` themselves are for the page alone.
"""

from .bars import BarTable
from .base import Ticker as Ticker, View as View
from .browser import BrowserLink as BrowserLink
from .chart import ConvergenceChart
from .comparison import DesignComparison
from .controls import Controls
from .design import DesignWorkspace
from .form import Form as Form, choice as choice
from .insight import MethodInsight
from .modes import Vibration
from .playback import Playback
from .polar import RobustnessPlot
from .slider import Slider
from .status import Messages as Messages, StatusTable
from .style import card_row as card_row
from .sweep import SweepView
from .theory import TheoryView
from .tour import Tour as Tour
from .truss import TrussPlot
from .two_unknowns import TwoUnknowns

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
