"""The command line. Each command parses its options, calls one public function and shows the result."""

import io
import os
import sys
import warnings
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from exactctm import __version__
from exactctm.errors import InputError
from exactctm.reports import escape

# By purpose, as `--help` lists them. Each is a module of this package with a function `command`.
_PURPOSES = {
    "Describe a road": ("example", "show", "fit"),
    "Prove": ("certify", "limit", "meter", "throughput", "region", "sweep", "check"),
    "Estimate by simulation": ("day", "delay", "reliability", "compare", "simulate"),
    "Put it all on one page": ("report",),
    "Get formulas, and check the paper": ("derive", "sensitivity", "audit"),
}
COMMANDS = tuple(name for names in _PURPOSES.values() for name in names)


class _Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Each command with the whole first paragraph of its help, which Typer would cut to one line."""
        width = max(map(len, COMMANDS))
        for purpose, names in _PURPOSES.items():
            summaries = [(self.commands[name].help or "").split("\n\n")[0] for name in names]
            with formatter.section(purpose):
                formatter.write_dl(
                    [(name.ljust(width), " ".join(text.split())) for name, text in zip(names, summaries)]
                )


class _Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Typer puts a required argument in braces, which reads as a template left unfilled."""
        return [piece.strip("{}") for piece in super().collect_usage_pieces(ctx)]


def _version(asked: bool) -> None:
    if asked:
        print(f"exactctm {__version__}")
        raise typer.Exit


def _options(
    version: bool = typer.Option(False, "--version", callback=_version, help="Print the version."),
) -> None:
    """Prove, in exact arithmetic, whether the queue on an incident-prone freeway stays bounded."""


def _warning_line(message: Warning | str, *_: object, **__: object) -> str:
    """In place of Python's form, which quotes a line of source."""
    return f"warning: {escape.terminal(str(message))}\n"


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=escape.SPELL_OUT)
    warnings.formatwarning = _warning_line
    app = typer.Typer(
        cls=_Commands,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for name in [name for name in COMMANDS if [name] == arguments[:1]] or COMMANDS:
        app.command(name, cls=_Command)(import_module(f"exactctm.cli.{name}").command)
    try:
        app(arguments, prog_name="exactctm")
    except InputError as error:
        lines = [escape.terminal(str(line)) for line in error.args]
        print("error: " + "\n".join(lines), file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
