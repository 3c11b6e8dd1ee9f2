"""`panel serve app` runs this for each visitor."""

from .page import visit

visit().servable()
