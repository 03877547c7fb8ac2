"""The command line. Each command parses its options, calls one public function and shows the result."""

import io
import os
import sys
import warnings
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperCommand

from exactctm import __version__
from exactctm.errors import InputError
from exactctm.reports import escape

# Each is a module of this package with a function `command`.
COMMANDS = (
    "example",
    "show",
    "certify",
    "check",
    "limit",
    "delay",
    "compare",
    "throughput",
    "region",
    "derive",
    "sensitivity",
    "simulate",
    "audit",
    "sweep",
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
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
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
