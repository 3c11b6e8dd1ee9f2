"""What all views share: when they draw, and the timer that brings them the workers' results."""

import asyncio
import time
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from .worker import jobs_alive

_TICK_SECONDS = 0.015


class Ticker:
    """One for each model. While there is work, it polls the model and draws the views that are out of date.

    Drawing here alone merges a burst of changes into one frame, and keeps it under the document's lock.
    """

    def __init__(self, model: Any) -> None:
        self.ready: Callable[[], bool] = lambda: True  # whether the browser can take another frame
        self.after_frame: Callable[[], None] = lambda: None
        self.autostart = True
        self._model = model
        self._stale: dict[View, None] = {}
        document = pn.state.curdoc
        self._document = document if document and document.session_context else None
        self._scheduled = self._is_wanted = self._connected = False
        self._rested_at = 0.0
        for source in (model, *model.studies):
            source.param.watch(lambda _: self.wake(), "running")

    @classmethod
    def of(cls, model: Any) -> "Ticker":
        if not hasattr(model, "_ticker"):
            model._ticker = cls(model)  # kept on the model, so that the two are freed together
        return model._ticker

    def request(self, view: "View") -> None:
        self._stale[view] = None
        if not self.wake():
            self._draw()

    def wake(self) -> bool:
        """Schedule a tick. Returns False without an event loop, where none would ever come."""
        self._is_wanted = True
        if self._scheduled:
            return True
        delay = max(_TICK_SECONDS * max(1, jobs_alive() / 2), self._rested_at - time.monotonic())  # a tick is not free
        if self._document:
            if self._document.session_context:
                self._document.add_timeout_callback(self._tick, delay * 1000)
        else:
            try:
                asyncio.get_running_loop().call_later(delay, self._tick)
            except RuntimeError:
                return False
        self._scheduled = True
        return True

    def _tick(self) -> None:
        try:
            with set_curdoc(self._document):
                if self._visitor_left():
                    self._model.close()
                elif not self.ready() or time.monotonic() < self._rested_at:
                    return
                began = time.monotonic()
                with pn.io.hold(self._document) if self._document else nullcontext():
                    self._is_wanted = self._model.poll()  # drawing may start more work, and so want another
                    if self._stale:
                        self._draw()
                        self.after_frame()
                # In a crowd each visitor gets fewer frames, so that drawing leaves the solvers most of the time.
                is_moving = any(result.iterations for result in self._model.results.values())
                rests = max(2, 10 * (jobs_alive() - 1) * is_moving)
                self._rested_at = began + min((time.monotonic() - began) * rests, max(3, jobs_alive() / 8))
        finally:
            self._scheduled = False
            if self._is_wanted or self._stale:
                self.wake()

    def _draw(self) -> None:
        while self._stale:
            view = next(iter(self._stale))
            del self._stale[view]
            view.draw_if_it_can()
            if not self._document:
                pn.io.push_notebook(view.layout)

    def _visitor_left(self) -> bool:
        """Panel's own hook fires half a minute late."""
        session = getattr(self._document and self._document.session_context, "session", None)
        connected = bool(session and session.connection_count)
        was, self._connected = self._connected, connected or self._connected
        return was and not connected


class View(pn.viewable.Viewer):
    """`build` makes the figures once. `draw` changes their data whenever a `watched` parameter has changed."""

    watched: tuple[str, ...] = ()
    needs_truss = False  # such a view stands still while the model has another problem

    def __init__(self, model: Any) -> None:
        super().__init__()
        self.model = model
        self._ticker = Ticker.of(model)
        self._hidden = False
        self.layout = self.build()
        self.draw_if_it_can()
        if watched := [name for name in (*self.watched, *["example"] * self.needs_truss) if name in model.param]:
            model.param.watch(self.refresh, watched)

    def build(self) -> Any:
        raise NotImplementedError

    def draw(self) -> None:
        pass

    def draw_if_it_can(self) -> None:
        if not self.needs_truss or self.model.is_truss:
            self.draw()

    def refresh(self, *_: Any) -> None:
        if not self._hidden:
            self._ticker.request(self)

    def set_hidden(self, hidden: bool) -> None:
        """A hidden view draws nothing, and catches up when it is shown again."""
        if hidden != self._hidden:
            self._hidden = hidden
            self.refresh()

    def __panel__(self) -> Any:
        if not self._ticker.autostart:
            return self.layout
        greeting = Greeting(width=0, height=0, margin=0)
        greeting.param.watch(self._arrived, "arrived")
        return pn.Column(self.layout, greeting, sizing_mode="stretch_width", margin=0)

    def _arrived(self, _: Any) -> None:
        """Run once the view is on screen. A notebook drops the frames that are sent before that."""
        if self.model.running and not self.model.paused:
            self.model.start()
        self.model.live = True


class Greeting(JSComponent):
    arrived = param.Boolean(False)

    _esm = "export function render({ model }) { setTimeout(() => (model.arrived = true), 200) }"
