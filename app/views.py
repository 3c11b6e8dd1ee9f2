"""A small Viewer for each thing on screen. Each takes a model, and works alone in a notebook."""

from .design import DesignWorkspace
from .lessons.theory import TheoryView
from .lessons.two_unknowns import TwoUnknowns
from .parts.slider import Slider
from .parts.widgets import NumberSlider
from .race.chart import ConvergenceChart
from .race.picture import Picture
from .race.playback import Playback
from .race.status import StatusTable
from .truss.bars import BarTable
from .truss.comparison import DesignComparison
from .truss.controls import Controls
from .truss.insight import MethodInsight
from .truss.modes import Vibration
from .truss.picture import TrussPlot
from .truss.polar import RobustnessPlot
from .truss.sweep_view import SweepView

__all__ = [
    "BarTable",
    "Controls",
    "ConvergenceChart",
    "DesignComparison",
    "DesignWorkspace",
    "MethodInsight",
    "NumberSlider",
    "Picture",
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
