"""An error in a user's own code, as one sentence with its file and line."""

import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import CodeType, FrameType
from typing import Any

from ..errors import InputError, MethodError, SapgError

Mistake = (Exception, SystemExit)  # what a user's code may raise, short of Ctrl-C

_CORE = Path(__file__).resolve().parents[1]
_NOT_THE_USERS = (
    *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")),
    *(_CORE, _CORE.with_name("app"), _CORE.with_name("sapg_app")),
)


def described(error: BaseException, subject: str, when: str = "") -> str:
    """As in: The run of damped (my_lab.py, line 12) raised ZeroDivisionError at step 5: division by zero."""
    words = error.msg if isinstance(error, SyntaxError) else " ".join(str(error).split())
    deed = "failed" if isinstance(error, SapgError) else f"raised {type(error).__name__}"
    return f"{subject}{place_of(error)} {deed}{when and f' {when}'}{words and f': {words}'}".rstrip(".") + "."


def account_of(error: BaseException, subject: str) -> str:
    """What a run has said of its error, or else the error's own words."""
    if notes := [note for note in getattr(error, "__notes__", ()) if note.startswith("The run of ")]:
        return notes[-1]
    is_plain = isinstance(error, MethodError) or (isinstance(error, SapgError) and not place_of(error))
    return str(error) if is_plain else described(error, subject)


def place_of(error: BaseException) -> str:
    """The innermost line of the user's own that led to it, in brackets. Empty if there is none."""
    if isinstance(error, SyntaxError) and error.filename:
        return _place(error.filename, error.lineno)
    places = [place_of_frame(frame, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    return next(filter(None, reversed(places)), "")


def place_of_frame(frame: FrameType, line: int) -> str:
    return _own_place(frame.f_code, frame.f_globals, line)


def place_of_function(function: Any) -> str:
    code = getattr(function, "__code__", None)
    return _own_place(code, function.__globals__, code.co_firstlineno) if code else ""


def _own_place(code: CodeType, names: dict[str, Any], line: int) -> str:
    """Code that was sent to a worker may have lost the name of its file, which its module still has."""
    file = names.get("__file__", "a cell") if code.co_filename == "<dynamic-code>" else code.co_filename
    return _place(file, line) if is_the_users(file) else ""


def _place(file: str, line: int | None) -> str:
    """Without the folder, which a page's visitors need not see."""
    return f" ({Path(file).name}, line {line})"


@contextmanager
def blaming(subject: str, when: str = "") -> Iterator[None]:
    """Around a call of a user's code, so that whatever it raises is bad input."""
    try:
        yield
    except Mistake as error:
        if isinstance(error, SapgError | MemoryError) and not place_of(error):
            raise
        raise InputError(described(error, subject, when)) from error


def is_the_users(file: str) -> bool:
    is_generated = file.startswith(("<frozen", "<string>")) or file.endswith((".pyx", ".pxd"))
    return not is_generated and not any(Path(file).resolve().is_relative_to(folder) for folder in _NOT_THE_USERS)
