"""One component for any number of controls. It serves the tables of Design, and tools above pictures."""

import asyncio
import base64
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import panel as pn
import param
from panel.custom import JSComponent

Field = dict[str, Any]


class Refusal(Exception):
    """An action raises it to turn down what was entered. Its words appear under the field."""


class File(NamedTuple):
    """An action returns it to have the browser save a file. `contents` runs in a thread."""

    name: str
    contents: Callable[[], bytes]


class Form(JSComponent):
    """Draws fields, and a table of them. A field's `action` gets what the visitor entered.

    With `bar`, the fields stand in a row. Each action runs inside `attempt`, which may catch its errors.
    """

    fields = param.List([])
    headers = param.List([])
    rows = param.List([])
    version = param.Integer(0)

    _esm = Path(__file__).with_name("form.js")  # in full, or a subclass would look for it in its own folder
    _bundle = _esm  # it is plain JavaScript, which the browser would otherwise compile anew for each form
    _stylesheets: ClassVar[list[str]] = [Path(__file__).with_name("form.css").read_text()]

    def __init__(
        self, attempt: Callable[[Callable[[], None]], None] | None = None, *, bar: bool = False, **options: Any
    ) -> None:
        usual = {"sizing_mode": "stretch_width", "margin": (4, 10), "css_classes": ["bar"] if bar else []}
        super().__init__(**usual | options)
        self._attempt = attempt or (lambda action: action())
        self._actions: dict[str, Callable[[Any], File | None]] = {}

    def show(
        self, fields: Iterable[Field], headers: Sequence[str | Field] = (), rows: Iterable[Sequence[Field]] = ()
    ) -> None:
        self._actions = {}
        wanted = {
            "fields": [self._described(field) for field in fields],
            "headers": [head if isinstance(head, str) else self._described(head) for head in headers],
            "rows": [[self._described(field) for field in row] for row in rows],
        }
        if changed := {name: value for name, value in wanted.items() if value != getattr(self, name)}:
            self.param.update(changed)

    def take_back(self) -> None:
        """Show the fields' values again, in place of something entered that was refused."""
        self.version += 1

    def tell(self, key: str, **news: Any) -> None:
        self._send_msg({"key": key, **news})

    def _described(self, field: Field) -> Field:
        """What the browser gets of a field. Its action stays here."""
        described = dict(field)
        if action := described.pop("action", None):
            self._actions[field["key"]] = action
        if "fields" in field:
            described["fields"] = [self._described(inner) for inner in field["fields"]]
        return described

    def _handle_msg(self, message: Any) -> None:
        key, entered = message
        if key in self._actions:  # the field may have gone since
            self._attempt(partial(self._act, key, entered))

    def _act(self, key: str, entered: Any) -> None:
        try:
            answer = self._actions[key](entered)
        except Refusal as refusal:
            self.tell(key, fault=str(refusal))
        else:
            if isinstance(answer, File):
                pn.state.execute(partial(self._save, key, answer))

    async def _save(self, key: str, file: File) -> None:
        contents = await asyncio.to_thread(file.contents)
        self.tell(key, name=file.name, contents=base64.b64encode(contents).decode())
