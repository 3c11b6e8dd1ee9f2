"""Everything that a program can be written against, as a set of short facts.

`python -m tests.surface COMMIT` adds the facts of that release to data/promised.txt. Nothing is ever taken out of it.
This file is run against the release's own code, so it must not count on names that an earlier release lacks.
"""

import ast
import inspect
import json
import os
import pkgutil
import re
import subprocess
import sys
import tempfile
import textwrap
import typing
import warnings
from functools import cache, cached_property
from pathlib import Path

import click
from click.testing import CliRunner

import sapg_app
import sapg_app.views
import sapg_core
from sapg_core.cli import main

ROOT = Path(__file__).parent.parent
PROMISED = ROOT / "tests" / "data" / "promised.txt"
MODULES = (sapg_core, sapg_core.optimize, sapg_app, sapg_app.views)
JSON_COMMANDS = ("solve paper", "analyze paper")
PROTOCOLS = ("__call__", "__contains__", "__getitem__", "__iter__", "__len__", "_repr_html_", "_repr_svg_")


def surface(leads_on=lambda name: True):
    """`leads_on` tells, from a member's name, whether the class that it hands out counts too."""
    with warnings.catch_warnings(action="ignore"):
        return {*_names(), *_members(leads_on), *_command_line(), *_json_keys(), *_choices()}


def released():
    """All members of the exported classes count. Another class counts only if the manual shows the way to it."""
    pages = [page for page in Path("docs").glob("*.md") if page.stem != "architecture"]  # which names internals
    manual = "".join(page.read_text("utf-8") for page in pages)
    return surface(lambda name: name in PROTOCOLS or re.search(rf"`(\w+\.)*{name}\b", manual))


def promised():
    return {line for line in PROMISED.read_text("utf-8").splitlines() if not line.startswith("#")}


def surface_at(commit):
    """In another process, which imports that commit's packages in place of ours."""
    with tempfile.TemporaryDirectory() as folder:
        for source, package in (("sapg_core", "sapg_core"), ("app", "sapg_app"), ("docs", "docs")):
            archive = _output("git", "archive", f"--prefix={package}/", f"{commit}:{source}", cwd=ROOT)
            _output("tar", "-x", input=archive, cwd=folder)
        code = f"import runpy; print(*runpy.run_path({__file__!r})['released'](), sep='\\n')"
        env = os.environ | {"PYTHONPATH": folder, "PYTHONUTF8": "1"}
        return set(_output(sys.executable, "-c", code, cwd=folder, env=env).decode().splitlines())


def _output(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, **options).stdout


def _public():
    return {f"{module.__name__}.{name}": getattr(module, name) for module in MODULES for name in module.__all__}


def _names():
    for path, value in _public().items():
        yield path
        if inspect.isfunction(value) or (inspect.isclass(value) and _is_ours(value.__init__)):
            yield from _arguments(path, inspect.signature(value).parameters.values())
        if inspect.isclass(value) and issubclass(value, BaseException):
            yield from (f"{path} is a {base.__name__}" for base in value.__mro__[1:-2])


def _members(leads_on):
    """Of each public class, and of each class that those and the public functions lead to."""
    samples, seen = _samples(leads_on), set()
    waiting = [*(kind for value in _public().values() for kind in _handed_out(value)), *map(type, samples)]
    while waiting:
        if (kind := waiting.pop()) in seen:
            continue
        seen.add(kind)
        for base in getattr(kind, "__orig_bases__", ()):  # a History is a tuple[Record, ...]
            waiting += [item for part in typing.get_args(base) for item in _classes_in(part, kind)]
        for name, hint in _attributes(kind).items():
            yield f"{kind.__name__}.{name}"
            member = inspect.getattr_static(kind, name, None)
            if not name.startswith("_") and (
                inspect.isfunction(member) or isinstance(member, classmethod | staticmethod)
            ):
                parameters = list(inspect.signature(getattr(kind, name)).parameters.values())
                takes_self = inspect.isfunction(member)
                yield from _arguments(f"{kind.__name__}.{name}", parameters[1:] if takes_self else parameters)
            if leads_on(name):
                waiting += [*_classes_in(hint, kind), *_handed_out(member)]
    for sample in samples:
        for name, member in getattr(sample, "__dict__", {}).items():
            if inspect.ismethod(member) and not name.startswith("_"):
                yield from _arguments(f"{type(sample).__name__}.{name}", inspect.signature(member).parameters.values())


def _samples(leads_on):
    """Live objects and what they hold, since not every attribute is annotated."""
    model, optimize = sapg_app.TrussModel(iterations=2), sapg_core.optimize
    problem = model.problem
    result = sapg_core.solve(problem)
    objects = [
        *(model, problem, problem.truss, result, sapg_core.analyze(problem, result.areas)),
        *(sapg_core.start_run(problem), sapg_core.RobustCompliance(problem), optimize.chebyshev_fit()),
    ]
    names = [(one, name) for one in objects for name in _attributes(type(one)) if leads_on(name)]
    held = [getattr(one, name, None) for one, name in names if _is_stored(one, name)]
    return [*objects, *(value for value in held if _is_ours(type(value)))]


def _is_stored(sample, name):
    return not isinstance(inspect.getattr_static(type(sample), name, None), property | cached_property)


def _attributes(kind):
    """Each member's name, with its annotation or None."""
    found = {}
    for base in filter(_is_ours, reversed(kind.__mro__)):
        found = dict.fromkeys([*vars(base), *_set_on_self(base)]) | found | inspect.get_annotations(base)
    return {name: hint for name, hint in found.items() if not name.startswith("_") or name in PROTOCOLS}


@cache
def _set_on_self(kind):
    tree = ast.parse(textwrap.dedent(inspect.getsource(kind)))
    stores = (node for node in ast.walk(tree) if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store))
    return {node.attr for node in stores if isinstance(node.value, ast.Name) and node.value.id == "self"}


def _handed_out(value):
    """A class of ours itself, or those that a function, a method or a property returns."""
    if inspect.isclass(value):
        return _classes_in(value, value)
    for inside in ("fget", "func", "__func__"):
        value = getattr(value, inside, value)
    return _classes_in(inspect.get_annotations(value).get("return"), value) if inspect.isroutine(value) else []


def _classes_in(hint, owner):
    if isinstance(hint := getattr(hint, "__forward_arg__", hint), str):
        names = vars(inspect.getmodule(owner))
        parts = [value for name in re.findall(r"\w+", hint) if not isinstance(value := names.get(name), str)]
    else:
        parts, hint = typing.get_args(hint), typing.get_origin(hint) or hint
    itself = [hint] if inspect.isclass(hint) and _is_ours(hint) else []
    return itself + [kind for part in parts for kind in _classes_in(part, owner)]


def _arguments(path, parameters):
    for place, parameter in enumerate(parameters):
        name = parameter.name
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
    yield from (f"sapg {flag}" for parameter in main.params for flag in parameter.opts)
    for name, command in main.commands.items():
        yield f"sapg {name}"
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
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
    for kind in _constant("sapg_core.files:FORMATS", "sapg_core.files.writing:FORMATS"):
        yield f"export {kind}"
    for name in _variables():
        yield f"sweep varies {name}"
    for name in _link_names():
        yield f"link {name}"
        choices = getattr(sapg_app.TrussModel.param.objects().get(name), "objects", ())
        yield from (f"link {name}={choice}" for choice in choices)


def _link_names():
    if not hasattr(sapg_core, "register"):
        return _constant("sapg_app.model.links:NAMES", "sapg_app.links:_NAMES")
    model = sapg_app.TrussModel()
    names = [*model.param, *model.opened_with, "plan", "edits", "unfinished"]
    return [name for name in names if "no such setting" not in "".join(model.follow(f"{name}=?"))]


def _variables():
    if not hasattr(sapg_core, "register"):
        return _constant("sapg_core.sweeps:VARIABLES", "sapg_core.sweeps.plan:VARIABLES")
    running = sapg_core.running
    scope = running.Scope(None, running.METHODS.values(), sapg_core.solvers.TrussAdapter.variables)
    return ["method", *(target.name for target in scope.targets)]


def _constant(now, at_first):
    """From where it is now, or from where the first release had it."""
    try:
        return pkgutil.resolve_name(now)
    except (ImportError, AttributeError):
        return pkgutil.resolve_name(at_first)


def _is_ours(value):
    return (getattr(value, "__module__", None) or "").startswith("sapg_")


@click.command()
@click.argument("commits", nargs=-1, required=True)
def promise(commits):
    """Add the facts of the releases at COMMITS to tests/data/promised.txt."""
    lines = set(PROMISED.read_text("utf-8").splitlines())
    for commit in commits:
        name = _output("git", "rev-parse", "--short=7", f"{commit}^{{commit}}", cwd=ROOT).decode().strip()
        lines |= {f"# Holds the release at {name}.", *surface_at(name)}
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")


if __name__ == "__main__":
    promise()
