"""The page's line to its browser: pacing frames, and writing the address."""

import time
from typing import Any

import param
from panel.custom import JSComponent

from ..model import DISPLAY
from .base import View

_PATIENCE_SECONDS = 1.0  # a tab in the background paints nothing, and gets a frame this often


class BrowserLine(JSComponent):
    sent = param.Integer(0)
    seen = param.Integer(0)
    query = param.String("")

    _esm = "browser.js"


class BrowserLink(View):
    """Painting is slower than solving. A frame is sent only once the last is painted, so none queue up."""

    watched = ("draft", "revision", *DISPLAY)

    def build(self) -> Any:
        self._line = BrowserLine(width=0, height=0, margin=0)
        self._sent_at = 0.0
        self._ticker.ready, self._ticker.after_frame = self._ready, self._count_frame
        return self._line

    def draw(self) -> None:
        self._line.query = self.model.link

    def _ready(self) -> bool:
        return self._line.seen == self._line.sent or time.monotonic() > self._sent_at + _PATIENCE_SECONDS

    def _count_frame(self) -> None:
        self._line.sent += 1
        self._sent_at = time.monotonic()
