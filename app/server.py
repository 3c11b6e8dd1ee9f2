"""What `sapg serve` runs: one process for each core, on one port."""

import gc
import os
import sys
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import suppress

import loky
import panel as pn
from tornado.process import task_id

from sapg_core import InputError
from sapg_core.parallel import end_with

from .limits import MAX_PROCESSES, Allowance
from .page import TITLE, visit


def serve(port: int, address: str, origins: Sequence[str], show: bool, prefix: str = "") -> None:
    own = [f"{host}:{port}" for host in ("localhost", "127.0.0.1")] if port else []
    # They are forked, which Windows cannot do, and which is unsafe on macOS once its libraries are loaded.
    processes, parent = min(loky.cpu_count(), MAX_PROCESSES) if sys.platform == "linux" else 1, os.getpid()
    prefix = f"/{prefix.strip('/')}".rstrip("/")
    gc.freeze()  # the collector would otherwise touch, and so copy, every page that the processes share
    try:
        with suppress(KeyboardInterrupt):
            server = pn.io.server.get_server(
                {"app": visit}, port=port, address=address, websocket_origin=[*origins, *own], title=TITLE,
                prefix=prefix, num_procs=processes,
            )  # fmt: skip
            if os.getpid() != parent:
                end_with(parent)
            if not task_id():
                url = f"http://{'localhost' if address == '0.0.0.0' else address}:{server.port}{prefix}/app"
                print(f"Serving at {url}", flush=True)
                if show:
                    threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
            server.start()
            server.io_loop.start()
    except OSError as error:
        raise InputError(f"Cannot listen on {address}:{port} ({error.strerror}). Choose another --port.") from None
    finally:
        Allowance.revoke_all()
