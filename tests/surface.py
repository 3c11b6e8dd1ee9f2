"""Everything that a program can be written against, as a set of short facts.

`python -m tests.surface` adds today's documented facts to data/promised.txt. Nothing is ever taken out of that file.
"""

import inspect
import json
import re
import warnings
from pathlib import Path

from click.testing import CliRunner

import sapg_app
import sapg_app.views
import sapg_core
from sapg_app.model.links import NAMES as LINK_NAMES
from sapg_core.cli import main
from sapg_core.files import FORMATS
from sapg_core.sweeps import VARIABLES

PROMISED = Path(__file__).parent / "data" / "promised.txt"
MANUAL = Path(__file__).parent.parent / "docs"
MODULES = (sapg_core, sapg_core.optimize, sapg_app, sapg_app.views)
JSON_COMMANDS = ("solve paper", "analyze paper")


def surface():
    with warnings.catch_warnings(action="ignore"):
        return {*_names(), *_members(), *_command_line(), *_json_keys(), *_choices()}


def _names():
    for module in MODULES:
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path
            if inspect.isfunction(value) or (inspect.isclass(value) and _is_ours(value.__init__)):
                yield from _arguments(path, value)
            if inspect.isclass(value) and issubclass(value, BaseException):
                yield from (f"{path} is a {base.__name__}" for base in value.__mro__[1:-2])


def _members():
    """Of live objects, since a constructor sets some attributes."""
    model = sapg_app.TrussModel(iterations=2)
    problem = model.problem
    result = sapg_core.solve(problem)
    analysis = sapg_core.analyze(problem, result.areas)
    optimize = sapg_core.optimize
    for value in (
        *(problem, problem.truss, problem.load_cases[0], analysis, analysis.worst, sapg_core.InputError("")),
        *(result, result.certificate, result.history, result.history[0], sapg_core.start_run(problem)),
        *(sapg_core.RobustCompliance(problem), sapg_core.suggest_settings(problem), sapg_core.start_run(problem).state),
        *(sapg_core.SAPG(), sapg_core.SPG(), sapg_core.Subgradient(), sapg_core.Extrapolating()),
        *(optimize.Box(0, 1), optimize.Ball(), optimize.Simplex(), optimize.VolumeSet([1], 1, 0)),
        *(optimize.chebyshev_fit(), model, model.sweep, model.robustness),
    ):
        kind = type(value)
        own = {name for base in kind.__mro__ if _is_ours(base) for name in vars(base)} | set(
            getattr(value, "__dict__", ())
        )
        for name in (name for name in own if not name.startswith("_")):
            yield f"{kind.__name__}.{name}"
            if inspect.ismethod(member := getattr(value, name)):
                yield from _arguments(f"{kind.__name__}.{name}", member)


def _arguments(path, function):
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{path} takes {parameter.kind.description} arguments"
            continue
        yield f"{path}({name})"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{path}({name}) is argument {place}"
        if parameter.default is not parameter.empty:
            plain = isinstance(parameter.default, str | int | float | None)
            yield f"{path}({name}) " + (f"defaults to {parameter.default!r}" if plain else "is optional")


def _command_line():
    for name, command in main.commands.items():
        for parameter in command.params:
            for flag in parameter.opts:
                yield f"sapg {name} {flag}"
                yield from (f"sapg {name} {flag} {choice}" for choice in getattr(parameter.type, "choices", ()))


def _json_keys():
    for line in JSON_COMMANDS:
        yield from _keys(
            f"sapg {line.split()[0]} --json: ", json.loads(CliRunner().invoke(main, f"{line} --json").stdout)
        )


def _keys(prefix, value):
    if isinstance(value, list) and value:
        yield from _keys(prefix, value[0])
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield prefix + key
            yield from _keys(f"{prefix}{key}.", inner)


def _choices():
    yield from (f"example {name}" for name in sapg_core.EXAMPLES)
    yield from (f"status {status.name} {status}" for status in sapg_core.Status)
    yield from (f"export {kind}" for kind in FORMATS)
    yield from (f"sweep varies {name}" for name in VARIABLES)
    for name in LINK_NAMES:
        yield f"link {name}"
        choices = getattr(sapg_app.TrussModel.param.objects().get(name), "objects", ())
        yield from (f"link {name}={choice}" for choice in choices)


def _is_ours(value):
    return getattr(value, "__module__", "").startswith("sapg_")


def is_documented(fact):
    """An object has members that only this project's own packages use. The manual says which are for everyone."""
    member = re.match(r"[A-Z]\w+\.(\w+)", fact)
    return not member or any(re.search(rf"`{member[1]}\b", page.read_text()) for page in MANUAL.glob("*.md"))


if __name__ == "__main__":
    promised = set(PROMISED.read_text().splitlines()) | set(filter(is_documented, surface()))
    PROMISED.write_text("".join(f"{fact}\n" for fact in sorted(promised)))
