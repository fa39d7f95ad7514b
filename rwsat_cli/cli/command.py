"""A command, and its flags as they follow from the declarations of its settings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, make_dataclass
from typing import Any, NamedTuple

import typer
from typer.core import TyperCommand

from rwsat_cli.settings.declarations import Settings, by_group, declared, default_text, flag_of
from rwsat_cli.settings.expressions import Expressions
from rwsat_cli.settings.kinds import Axis, Locations, Switch
from rwsat_cli.settings.parameters import NamedAxes
from rwsat_cli.system.errors import InputError

Flags = dict[str, object]
"""The flags that were given, unchecked, by their settings' names."""


class Operands(NamedTuple):
    metavar: str
    meaning: str
    required: bool = True


@dataclass(frozen=True)
class Command:
    description: str
    example: str
    settings: type[Settings]
    operands: Operands | None
    action: Callable[[Sequence[str], Flags], int | None]
    """It may return an exit code."""

    def call(self, name: str, operands: Sequence[str], flags: Flags) -> int:
        if operands and self.operands is None:
            raise InputError(
                f"{name} takes only flags, not {operands[0]!r}; see rwsat {name} --help"
            )
        if not operands and self.operands and self.operands.required:
            raise InputError(f"{name} needs {self.operands.metavar}, as in: {self.example}")
        given = {key: value for key, value in flags.items() if value not in (None, False)}
        return self.action(operands, given) or 0


class _TextCommand(TyperCommand):
    """Passes the flags on as text, so that a flag and a TOML key are checked by the same code.

    Typer's own conversion would also load a validation library, which doubles the time to start.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        flags, operands, _ = self.make_parser(ctx).parse_args(args)
        if flags.pop("help", False):
            typer.echo(ctx.get_help())
            raise typer.Exit
        ctx.params, ctx.args = flags, operands
        return []


def as_app(name: str, command: Command) -> typer.Typer:
    """Typer reads the flags off a callable's signature, and a dataclass has one for any fields."""
    fields = [(key, *_flag(command.settings, key)) for key in _in_help_order(command.settings)]
    paragraphs = command.description.split("\n\n")
    usage, description = "[OPTIONS]", "\n\n".join(" ".join(one.split()) for one in paragraphs)
    if command.operands:
        usage += f" {command.operands.metavar}"
        description += f"\n\n{command.operands.meaning}"
    app = typer.Typer(add_completion=False, rich_markup_mode="rich")
    app.command(
        name,
        cls=_TextCommand,
        help=description,
        options_metavar=usage,
        epilog=f"Example: {command.example}",
    )(make_dataclass("Flags", fields))
    return app


def _in_help_order(settings: type[Settings]) -> list[str]:
    return list(dict.fromkeys([*settings.main, *by_group(settings)]))


def _flag(settings: type[Settings], name: str) -> tuple[Any, Any]:
    """Its type and its declaration."""
    setting = declared(settings)[name]
    is_switch = isinstance(setting.kind, Switch)
    words = getattr(getattr(setting.kind, "item", setting.kind), "words", ())
    default = default_text(settings, name)
    meaning = setting.meaning + (f" One of {', '.join(words)}." if words else "")
    option = typer.Option(
        False if is_switch else None,
        flag_of(name),
        *filter(None, [setting.short]),
        metavar=setting.kind.metavar or " ",
        help=meaning + (f" [dim]Default: {default}.[/dim]" if default else ""),
        show_default=False,
        rich_help_panel=None if name in settings.main or not settings.main else setting.group,
    )
    is_repeatable = isinstance(setting.kind, Axis | Expressions | Locations | NamedAxes)
    return bool if is_switch else list[str] | None if is_repeatable else str | None, option
