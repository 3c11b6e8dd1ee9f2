"""Design's large picture. It draws its contents, and sends back finished gestures."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar

import param
from panel.custom import JSComponent


class Picture(JSComponent):
    contents = param.Dict({})
    tool = param.String("")
    selected = param.List([], doc="The ends of members, or the place of a node, to highlight.")

    _esm = "picture.js"
    _stylesheets: ClassVar[list[str]] = [Path(__file__).with_name("picture.css").read_text()]

    def __init__(self, on_gesture: Callable[..., None], **options: Any) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, **options)
        self._on_gesture = on_gesture

    def _handle_msg(self, gesture: Any) -> None:
        self._on_gesture([tuple(map(float, point)) for point in gesture["points"]], adds=bool(gesture.get("adds")))
