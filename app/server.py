"""What `sapg serve` runs: one process for each core, on one port."""

import gc
import os
import re
import signal
import sys
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import loky
import panel as pn
import psutil
from bokeh.settings import settings
from panel.io.resources import LOCAL_DIST
from tornado.httpclient import AsyncHTTPClient
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.process import fork_processes
from tornado.web import Application, RedirectHandler, RequestHandler

from sapg_core import InputError
from sapg_core.parallel import end_with

from .limits import MAX_PROCESSES, Allowance
from .page import TITLE, stand_in, visit
from .truss.model import TrussModel


def serve(port: int, address: str, origins: Sequence[str], show: bool, prefix: str = "") -> None:
    try:
        probes = bind_sockets(port, address)  # unshared, so that it fails if another server is there
    except OSError as error:
        raise InputError(f"Cannot listen on {address}:{port} ({error.strerror}). Choose another --port.") from None
    port, prefix = probes[0].getsockname()[1], f"/{prefix.strip('/')}".rstrip("/")
    for probe in probes:
        probe.close()
    # Windows cannot fork, and on macOS it is unsafe once the system's libraries are loaded.
    processes = min(loky.cpu_count(), MAX_PROCESSES) if sys.platform == "linux" else 1
    try:
        with suppress(KeyboardInterrupt):
            _prepare()
            is_first = processes == 1 or _fork(processes) == 0
            own = [f"{host}:{port}" for host in ("localhost", "127.0.0.1")]
            applications: list[Application] = []
            is_serving = False  # Panel walks through the first visit's page for the HTML of every later one
            server = pn.io.server.get_server(
                {"app": lambda: _visit() if is_serving else stand_in()},
                port=0,
                address="localhost",
                websocket_origin=[*origins, *own],
                title=TITLE,
                prefix=prefix,
                extra_patterns=[("/probe", _Probe, {"applications": applications})],
            )
            server.start()
            # Bokeh binds only unshared sockets, so it got a spare port. The visit to app makes the HTML for all others.
            for path in ("probe", "app"):
                spare = f"http://localhost:{server.port}{prefix}/{path}"
                server.io_loop.run_sync(partial(AsyncHTTPClient().fetch, spare))
            [application], is_serving = applications, True
            # A page that is built for its socket looks for its files as if the address had no last slash.
            application.add_handlers(".*", [(f"{re.escape(prefix)}/app/", RedirectHandler, {"url": "../app"})])
            # With a socket each, the system deals visitors out evenly. From a shared one, the idlest takes them all.
            HTTPServer(application).add_sockets(bind_sockets(port, address, reuse_port=processes > 1))
            if is_first:
                url = f"http://{'localhost' if address == '0.0.0.0' else address}:{port}{prefix}/app"
                print(f"Serving at {url}", flush=True)
                if show:
                    threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
            server.io_loop.start()
    finally:
        Allowance.revoke_all()
        with suppress(KeyboardInterrupt):
            for thread in threading.enumerate():
                if thread.name == "sapg-sweep":
                    thread.join(3)  # it is ending its worker


class _Probe(RequestHandler):
    """Bokeh keeps its Tornado application private, but every handler is told of it."""

    def initialize(self, applications: list[Application]) -> None:
        applications[:] = [self.application]

    def get(self) -> None:
        self.set_status(204)


def _prepare() -> None:
    """What all processes share, done once before they part."""
    # The socket that needs a page may reach another process than the address did.
    # So the HTML is the same for all, and a visitor's page is built when their socket opens.
    pn.config.reuse_sessions = True
    pn.config.session_key_func = lambda _: "all"
    settings.perform_error_diagnostics = settings.perform_document_validation = False
    gc.set_threshold(20_000)  # a page is many small objects, and few of them are garbage
    TrussModel().record_for_class()


def _visit() -> Any:
    """Panel learns where its files are when it sends the HTML. Another process may have sent that."""
    assert pn.state.curdoc is not None
    pn.state.curdoc.template_variables["dist_url"] = LOCAL_DIST
    return visit()


def _fork(processes: int) -> int:
    """Returns in each child, with its number. The parent stays here, and replaces any that fails."""
    parent = os.getpid()
    gc.freeze()  # the collector would otherwise touch, and so copy, every page that the processes share
    try:
        number = fork_processes(processes)
    except KeyboardInterrupt:
        children = psutil.Process().children()
        for child in psutil.wait_procs(children, 0.5)[1]:  # from a terminal, they have had it too
            with suppress(psutil.Error):
                child.send_signal(signal.SIGINT)
        psutil.wait_procs(children, 10)  # so that the port is free when this ends
        raise
    end_with(parent)
    return number
