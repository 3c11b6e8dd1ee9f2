"""The methods, by name. A new one is a file of its own and an entry in METHODS."""

import dataclasses
from typing import Any

from ..errors import InputError, did_you_mean, warn
from ..optimize import SAPG, SPG, Adaptive, Extrapolating, Method, Subgradient
from .auto import Auto
from .conic import Conic

METHODS: dict[str, Any] = {kind.name: kind for kind in (Auto, SAPG, SPG, Subgradient, Extrapolating, Conic, Adaptive)}


def choose_method(method: str | Method, **settings: float | None) -> Method:
    """The settings object for a name. A setting that the method does not have is ignored, with a warning."""
    if isinstance(method, str):
        if method not in METHODS:
            raise InputError(f"There is no method {method!r}. {did_you_mean(method, METHODS)}")
        method = METHODS[method]()
    if isinstance(method, str | type) or not hasattr(method, "states"):
        raise InputError(f"The method is {method!r}. Give a name, or settings such as SAPG(mu0=1, L=1e5).")
    given = {name: value for name, value in settings.items() if value is not None}
    for name in [name for name in given if not hasattr(method, name)]:
        users = ", ".join(key for key, kind in METHODS.items() if hasattr(kind, name))
        warn(f"{name} has no effect on the method {method.name}. It is a setting of: {users}.")
        del given[name]
    return dataclasses.replace(method, **given) if given else method  # type: ignore[type-var]
