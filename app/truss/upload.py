"""Opening a visitor's files."""

import asyncio
import base64
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn

from sapg_core import SapgError, TooLargeError

from ..limits import MAX_UPLOAD_BYTES
from ..parts.form import Field, Form, field, fold
from .model import TrussModel
from .stating.uploads import read_upload, require_upload_size

_LABEL = "Upload a truss"
_SUFFIXES = ".json,.xlsx,.xlsm,.xls,.ods,.zip,.dxf,.csv,.tsv,.txt,.dat"


def upload_field(model: TrussModel, form: Form) -> Field:
    def receive(sent: Any) -> None:
        try:
            require_upload_size(sent["size"])
        except TooLargeError as error:
            model.receive(error, [])
        else:
            open_files(model, decoded(sent["files"]), on_opened=lambda: form.tell(_LABEL))

    return field("upload", _LABEL, action=receive, accept=_SUFFIXES, limit=MAX_UPLOAD_BYTES)


def reading_fields(model: TrussModel, form: Form) -> list[Field]:
    """The account of an upload that is open or was refused, and a box to say what its parts are."""
    upload = model.last_upload
    if upload is None or not (model.example == "own" or (model.error and isinstance(upload.outcome, SapgError))):
        return []

    def read_again(meanings: str) -> None:
        open_files(model, upload.files, meanings, on_opened=lambda: form.tell(_LABEL))

    label = "Say what a file, column, setting or layer is"
    box = field("lines", label, upload.meanings, read_again, hint="Last=fy [kN]\ncalc.csv=note")
    return [fold("How it was read", [field("note", upload.account, key="account", look="account"), box])]


def decoded(files: Any) -> dict[str, bytes]:
    """From what a browser sends."""
    return {name: base64.b64decode(data) for name, data in files}


def open_files(
    model: TrussModel,
    files: Mapping[str, bytes],
    meanings: str = "",
    changes: str = "",
    on_opened: Callable[[], None] = lambda: None,
) -> None:
    """Read them in a thread, and then apply a link's changes."""

    async def opening() -> None:
        before = model.draft
        model.take_upload(await asyncio.to_thread(read_upload, files, meanings))
        if model.draft is not before:
            on_opened()
        if changes:
            model.follow(changes)

    pn.state.execute(opening)
