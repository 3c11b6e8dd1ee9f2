"""What `sapg serve` runs."""

from collections.abc import Sequence

import panel as pn

from sapg_core import InputError

from .limits import Allowance
from .page import TITLE, visit


def serve(port: int, address: str, origins: Sequence[str], show: bool) -> None:
    own = [f"{host}:{port}" for host in ("localhost", "127.0.0.1")] if port else []
    try:
        pn.serve({"app": visit}, port=port, address=address, websocket_origin=[*origins, *own], show=show, title=TITLE)
    except OSError as error:
        raise InputError(f"Cannot listen on {address}:{port} ({error.strerror}). Choose another --port.") from None
    finally:
        Allowance.revoke_all()
