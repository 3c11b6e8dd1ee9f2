"""A user's file of methods and problems: loading it, sending its code to other processes, and knowing it again."""

import hashlib
import importlib.util
import inspect
import os
import re
import sys
import threading
from contextlib import suppress
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from ..errors import InputError, warn
from .mistakes import blaming, is_the_users, place_of_function
from .registry import METHODS, PROBLEMS, is_built_in

_loaded: dict[Path, ModuleType] = {}
_pickling = threading.Lock()  # cloudpickle's list of modules to send whole belongs to the process


def load_file(file: str | os.PathLike[str]) -> None:
    """Run it once, as an import would. It may import the files beside it."""
    path = Path(file).resolve()
    if path in _loaded or _file_of(sys.modules.get(path.stem)) == path:
        return
    if path.suffix != ".py" or not path.is_file():
        raise InputError(f"There is no Python file {file}. Give --with the path of a .py file.")
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # last, so that it hides no other module
    name, before = _module_name(path), METHODS | PROBLEMS
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        with blaming("The file"):
            # Compiled afresh: Python's cache takes an edit of equal length within one second for no edit.
            exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    _loaded[path] = module
    if before == METHODS | PROBLEMS:
        warn(f"{path.name} registers nothing. Put @sapg.register above each method and problem.")


def _module_name(path: Path) -> str:
    """Its own, unless that is another module's."""
    with suppress(ImportError, ValueError):
        found = importlib.util.find_spec(path.stem) if path.stem.isidentifier() else None
        if found and found.origin and Path(found.origin).resolve() == path:
            return path.stem
    return f"plugin_{len(_loaded)}"


def _file_of(module: ModuleType | None) -> Path | None:
    return Path(file).resolve() if (file := getattr(module, "__file__", None)) else None


class Portable:
    """A value that takes its user's code along if it is sent to another process, which then needs no file."""

    def __init__(self, value: Any, *owners: Any) -> None:
        self.value, self._owners = value, owners

    def __reduce__(self) -> tuple[Any, ...]:
        modules = {module for owner in self._owners for module in _own_modules(owner)}
        with _pickling:
            added = [one for one in modules if one.__name__ not in cloudpickle.list_registry_pickle_by_value()]
            for module in added:
                cloudpickle.register_pickle_by_value(module)
            try:
                return _arrived, (cloudpickle.dumps(self.value),)
            finally:
                for module in added:
                    cloudpickle.unregister_pickle_by_value(module)


def _arrived(data: bytes) -> Portable:
    return Portable(cloudpickle.loads(data))


def _own_classes(owner: Any) -> list[type]:
    """Its class and bases, as far as the user wrote them."""
    kinds = (owner if isinstance(owner, type) else type(owner)).__mro__
    return [kind for kind in kinds if not is_built_in(kind) and any(map(place_of_function, vars(kind).values()))]


def _own_modules(owner: Any) -> list[ModuleType]:
    """Those of its classes, and the user's other modules that they take anything from."""
    found = list(dict.fromkeys(filter(None, (sys.modules.get(kind.__module__) for kind in _own_classes(owner)))))
    for module in found:  # it grows on the way
        for used in list(vars(module).values()):
            is_code = inspect.ismodule(used) or inspect.isclass(used) or inspect.isfunction(used)
            home = inspect.getmodule(used) if is_code else None
            if home and home not in found and _is_own_file(home):
                found.append(home)
    return found


def _is_own_file(module: ModuleType) -> bool:
    file = _file_of(module)
    return bool(file and file.suffix == ".py" and module.__name__ != "__main__" and is_the_users(str(file)))


def code_digest(owner: Any) -> str:
    """It changes with the user's files that this comes from, or in a notebook with its class. Empty for our own."""
    modules = _own_modules(owner)
    files = {_file_of(module) for module in modules if _is_own_file(module)}
    for module in modules:  # `from beside import NUMBER` leaves no trace but the line itself
        file = _file_of(module)
        if file in files and file and file.is_file():
            names = re.findall(r"(?m)^\s*(?:from|import) +(\w+)", file.read_text(errors="replace"))
            files |= {file.with_name(f"{name}.py") for name in names}
    parts = [file.read_bytes() for file in sorted(filter(None, files)) if file.is_file()]
    for kind in _own_classes(owner):
        if _file_of(sys.modules.get(kind.__module__)) not in files:
            parts += [_bytes_of(value.__code__) for value in vars(kind).values() if inspect.isfunction(value)]
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16] if parts else ""


def _bytes_of(code: CodeType) -> bytes:
    constants = (_bytes_of(one) if isinstance(one, CodeType) else repr(one).encode() for one in code.co_consts)
    return b"".join([code.co_code, repr(code.co_names).encode(), *constants])
