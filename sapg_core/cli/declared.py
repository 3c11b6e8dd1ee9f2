"""The flags and the help that come from declared settings, and `sapg list`."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import click

from ..drawing import printable
from ..errors import InputError, did_you_mean
from ..running import METHODS, PROBLEMS, Setting, hint_of, load_file, settings_of
from ..truss import ALL_EXAMPLES
from .program import main, with_option

_FLAG = "flag_"  # starts the name under which click hands over a setting's flag


class WithPlugins(click.Command):
    """It loads the files of --with before it reads the rest, which may name what they register."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        for word, following in zip(args, [*args[1:], None], strict=False):
            flag, equals, file = word.partition("=")
            if flag == "--with" and (equals or following):
                load_file(file if equals else str(following))
        self.add_flags()
        return super().parse_args(ctx, args)

    def add_flags(self) -> None:
        pass


class WithSettings(WithPlugins):
    """Each registered setting has a flag, unless the command has one of that name."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._own = self.params
        self.add_flags()

    def add_flags(self) -> None:
        taken = {"--help", *(flag for option in self._own for flag in option.opts)}
        owners: dict[str, dict[str, Setting]] = {}
        for owner, kind in (METHODS | PROBLEMS).items():
            for name, setting in settings_of(kind).items():
                owners.setdefault(name, {})[owner] = setting
        flags = {name: f"--{name.replace('_', '-')}" for name in owners}
        self.params = self._own + [
            click.Option([flag, _FLAG + name], metavar="VALUE", help=_help(owners[name]))
            for name, flag in flags.items()
            if flag not in taken
        ]


def take_settings(options: dict[str, Any]) -> dict[str, str]:
    """Those of --set and of the settings' own flags."""
    del options["files"]
    flags = {name.removeprefix(_FLAG): options.pop(name) for name in list(options) if name.startswith(_FLAG)}
    given = [f"{name}={value}" for name, value in flags.items() if value is not None]
    return pairs([*given, *options.pop("assignments")], "--set", "mu0=0.1")


def pairs(items: Iterable[str], flag: str, example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items:
        name, equals, text = (part.strip() for part in item.partition("="))
        if not equals or name in found:
            raise InputError(f"{flag} {item} is not NAME=VALUE, or repeats a name. Write it like {flag} {example}.")
        found[name] = text
    return found


def is_registered(source: str) -> bool:
    """Whether it names a problem that `load_problem` does not know. That reads our own trusses, and files."""
    if source not in PROBLEMS and not Path(source).exists():
        raise InputError(
            f"There is no file, folder or example {source!r}. {did_you_mean(source, PROBLEMS)} "
            "A problem of your own needs --with FILE.py."
        )
    return source in PROBLEMS and source not in ALL_EXAMPLES


@main.command("list", cls=WithPlugins)
@with_option
def list_command(files: tuple[str, ...]) -> None:
    """Show the methods and the problems, with their settings."""
    for heading, known in (("Methods", METHODS), ("Problems", PROBLEMS)):
        click.echo(heading)
        width = max(map(len, known)) + 1
        for name, kind in known.items():
            click.echo(printable(f"  {name:<{width}} {hint_of(kind)}".rstrip()))
            for key, setting in settings_of(kind).items():
                click.echo(
                    printable(f"{'':<{width + 5}}{key} = {_shown(setting)}: {setting.allowed}. {setting.help}".rstrip())
                )


def _help(owners: Mapping[str, Setting]) -> str:
    first = next(iter(owners.values()))
    defaults = ", ".join(f"{owner} {_shown(setting)}" for owner, setting in owners.items())
    return f"{first.help} Default: {defaults}.".lstrip()


def _shown(setting: Setting) -> str:
    return f"{setting.default:g}" if setting.kind is float else str(setting.default)
