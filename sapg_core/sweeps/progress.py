"""Speaking up while the progress bar is on screen."""

import sys

from tqdm import tqdm

from ..errors import warn


def warn_above_bar(message: str) -> None:
    with tqdm.external_write_mode(file=sys.stderr):
        warn(message)
