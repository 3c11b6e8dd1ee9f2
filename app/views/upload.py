"""A button for uploads. It checks the size in the browser, since too large a message would cut the connection."""

import asyncio
import base64
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from sapg_core import TooLargeError

from ..limits import MAX_UPLOAD_BYTES
from ..model import TrussModel, read_upload, require_upload_size

_STYLE = """
label {
  display: block; padding: 5px 10px; font-size: 13px; font-weight: 500; white-space: nowrap; cursor: pointer;
  border: 1px solid #8888; border-radius: 4px;
}
label:hover, label:focus-within { border-color: currentColor; }
input { position: absolute; width: 1px; opacity: 0; }
"""


class Upload(JSComponent):
    limit = param.Integer(MAX_UPLOAD_BYTES)

    _esm = "upload.js"
    _stylesheets: ClassVar[list[str]] = [_STYLE]

    def __init__(self, model: TrussModel, **options: Any) -> None:
        super().__init__(**options)
        self._truss_model = model

    def _handle_msg(self, message: Any) -> None:
        try:
            require_upload_size(message["size"])
        except TooLargeError as error:
            self._truss_model.receive(error, [])
        else:
            open_files(self._truss_model, message["files"], on_opened=lambda: self._send_msg("opened"))


def open_files(
    model: TrussModel, encoded: Any, changes: str = "", on_opened: Callable[[], None] = lambda: None
) -> None:
    """Read them in a thread, and then apply a link's changes."""

    async def opening() -> None:
        files, before = {name: base64.b64decode(data) for name, data in encoded}, model.draft
        model.receive(*await asyncio.to_thread(read_upload, files))
        if model.draft is not before:
            on_opened()
        if changes:
            model.follow(changes)

    pn.state.execute(opening)
