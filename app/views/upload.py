"""Opening a visitor's files."""

import asyncio
import base64
from collections.abc import Callable
from typing import Any

import panel as pn

from sapg_core import TooLargeError

from ..limits import MAX_UPLOAD_BYTES
from ..model import TrussModel, read_upload, require_upload_size
from .form import Field, Form, field

_LABEL = "Upload a truss"
_SUFFIXES = ".json,.xlsx,.xls,.ods,.zip,.dxf,.csv,.tsv,.txt"


def upload_field(model: TrussModel, form: Form) -> Field:
    def receive(sent: Any) -> None:
        try:
            require_upload_size(sent["size"])
        except TooLargeError as error:
            model.receive(error, [])
        else:
            open_files(model, sent["files"], on_opened=lambda: form.tell(_LABEL))

    return field("upload", _LABEL, action=receive, accept=_SUFFIXES, limit=MAX_UPLOAD_BYTES)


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
