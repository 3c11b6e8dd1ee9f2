"""The methods and the problems that are known by name. Ours are registered as anyone's are."""

import dataclasses
import inspect
import re
from typing import Any, TypeVar

from ..errors import InputError, did_you_mean
from ..optimize import Method
from .settings import settings_of

METHODS: dict[str, Any] = {}
PROBLEMS: dict[str, Any] = {}

_Class = TypeVar("_Class", bound=type)


def register(kind: _Class) -> _Class:
    """Make a class known by its `name` to `solve`, sweeps, the command line and the page.

    A method has `states(problem, start)`. A problem has `build()`, which returns an objective or a truss `Problem`,
    and may have `draw(x)`, which returns a HoloViews element. Either declares what can be set with `setting`.
    The first line of its docstring is its hint on the page, where it goes by its `title` if it has one.

    >>> @register
    ... class Median:
    ...     name = "median"
    ...     def build(self):
    ...         return optimize.norm1(optimize.variable(1) - [1, 2, 7]).over(optimize.Box(0, 9))
    >>> round(solve("median").objective, 2)
    6.0
    """
    if not isinstance(kind, type) or hasattr(kind, "states") == hasattr(kind, "build"):
        raise InputError(
            f"{getattr(kind, '__name__', kind)} cannot be registered. Give a class that has either "
            "states(problem, start), for a method, or build(), for a problem."
        )
    name = getattr(kind, "name", None)
    if not (isinstance(name, str) and re.fullmatch(r"\w[\w-]*", name)):
        raise InputError(f'{kind.__name__} needs a name of letters, digits, _ and -, such as name = "my-first".')
    if any(isinstance(value, dataclasses.Field) for value in vars(kind).values()):
        raise InputError(f"{kind.__name__} has settings, but is no dataclass. Put @dataclass right above `class`.")
    if needed := [key for key, one in inspect.signature(kind).parameters.items() if _is_required(one)]:
        raise InputError(f"{kind.__name__} has no default for {needed[0]}. Give it one, with setting(default, …).")
    settings_of(kind)  # so that a faulty one is refused at its own line
    known = METHODS if hasattr(kind, "states") else PROBLEMS
    # A notebook's cell may be run again, and a module reloaded.
    if (rival := (METHODS | PROBLEMS).get(name)) and (name not in known or _origin(rival) != _origin(kind)):
        raise InputError(f"The name {name!r} is taken by {_origin(rival)}. Give {kind.__name__} a name of its own.")
    known[name] = kind
    return kind


def choose_method(method: str | Method) -> Method:
    """The settings object for a name."""
    if isinstance(method, str):
        return _look_up(METHODS, "method", method)()
    if isinstance(method, type) or not hasattr(method, "states"):
        raise InputError(f"The method is {method!r}. Give a name, or settings such as SAPG(mu0=1, L=1e5).")
    return method


def choose_problem(problem: Any) -> Any:
    """The settings object for a name. Anything else stays as it is."""
    return _look_up(PROBLEMS, "problem", problem)() if isinstance(problem, str) else problem


def is_built_in(owner: Any) -> bool:
    """Of a class or of its instance."""
    return (owner if isinstance(owner, type) else type(owner)).__module__.startswith("sapg_core.")


def name_of(owner: Any) -> str:
    return str(getattr(owner, "name", type(owner).__name__))


def title_of(kind: type) -> str:
    """A subclass does not go by its parent's."""
    return str(vars(kind).get("title", name_of(kind)))


def hint_of(kind: type) -> str:
    """The first line of its docstring. A dataclass that has none gets its signature for one."""
    line = (kind.__doc__ or "").strip().partition("\n")[0]
    return "" if line.startswith(f"{kind.__name__}(") else line


def _look_up(known: dict[str, Any], what: str, name: str) -> Any:
    if name not in known:
        raise InputError(f"There is no {what} {name!r}. {did_you_mean(name, known)}")
    return known[name]


def _origin(kind: type) -> str:
    return f"{kind.__module__}.{kind.__name__}"


def _is_required(argument: inspect.Parameter) -> bool:
    return argument.default is argument.empty and argument.kind not in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD)
