"""The page's line to its browser: pacing frames, writing the address, keys, and work that returns after a break."""

import time
from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from sapg_core import SapgError

from ..parts.view import View
from .parameters import DISPLAY
from .upload import decoded, open_files

_PATIENCE_SECONDS = 1.0  # a tab in the background paints nothing, and gets a frame this often


class BrowserLine(JSComponent):
    sent = param.Integer(0)
    query = param.String("")
    changes = param.String("", doc="What is to be applied to an upload, once that is open again.")
    meanings = param.String("", doc="What was said of the upload's parts.")
    has_upload = param.Boolean(False)
    touring = param.Boolean(False)
    workspace = param.String("learn")
    place = param.String("", doc="The workspace and its step: what Back returns to.")
    arrangements = param.Integer(0, doc="Counts the times that the page has been arranged.")

    _esm = "browser.js"

    def __init__(self, on_message: Callable[[Any], None], **options: Any) -> None:
        super().__init__(**options)
        self._on_message = on_message

    def _handle_msg(self, message: Any) -> None:
        self._on_message(message)


class BrowserLink(View):
    """Painting is slower than solving. A frame is sent only once the last is painted, so none queue up."""

    watched = ("statement", "revision", *DISPLAY)

    def build(self) -> Any:
        self.line = BrowserLine(self._heard, width=0, height=0, margin=0)
        self._sent_at, self._seen = 0.0, 0
        self._ticker.ready, self._ticker.after_frame = self._ready, self._count_frame
        return self.line

    def draw(self) -> None:
        model, has_upload = self.model, self.model.example == "own"
        query = f"workspace={model.workspace}" if has_upload and model.workspace != "learn" else model.link
        self.line.param.update(place=f"{model.workspace} {model.stage}", query=query)
        self.line.param.update(has_upload=has_upload, changes=model.changes if has_upload else "")
        if model.last_upload and not isinstance(model.last_upload.outcome, SapgError):
            self.line.meanings = model.last_upload.meanings
        self.line.param.update(workspace=model.workspace, touring=bool(model.tour) and model.workspace == "learn")

    def page_arranged(self) -> None:
        self.line.arrangements += 1

    def _heard(self, message: Any) -> None:
        # Not a synced parameter: Panel would hold that back for 50 ms, and with it any click that follows.
        if "seen" in message:
            self._seen = message["seen"]
        elif "step" in message:
            (self.model.redo if message["step"] == "redo" else self.model.undo)()
        elif "place" in message:
            workspace, stage = message["place"].split()
            self.model.param.update(workspace=workspace, stage=stage)
        elif "scenes" in message:
            self.model.move_in_tour(1 if message["scenes"] > 0 else -1)
        else:
            open_files(self.model, decoded(message["files"]), message.get("meanings", ""), message["changes"])

    def _ready(self) -> bool:
        return self._seen == self.line.sent or time.monotonic() > self._sent_at + _PATIENCE_SECONDS

    def _count_frame(self) -> None:
        self.line.sent += 1
        self._sent_at = time.monotonic()
