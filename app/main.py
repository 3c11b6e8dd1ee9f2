"""`panel serve app` runs this for each visitor."""

from .page import TITLE, visit

visit().servable(title=TITLE)
