"""The dashboard. Its models work without widgets; `sapg_app.views` shows them."""

import importlib.util
import sys
from pathlib import Path

if importlib.util.find_spec("sapg_core") is None:  # `panel serve app` in a checkout that is not installed
    sys.path.append(str(Path(__file__).resolve().parent.parent))

from .race.model import RaceModel
from .truss.model import TrussModel

__all__ = ["RaceModel", "TrussModel"]
