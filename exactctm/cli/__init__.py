"""The command line. Each command parses its options, calls one public function and shows the result."""

import io
import os
import sys
from importlib import import_module

import typer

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
    "throughput",
    "region",
    "derive",
    "sensitivity",
    "simulate",
    "audit",
    "sweep",
)


def _version(asked: bool) -> None:
    if asked:
        print(f"exactctm {__version__}")
        raise typer.Exit


def _options(
    version: bool = typer.Option(False, "--version", callback=_version, help="Print the version."),
) -> None:
    """Prove, in exact arithmetic, whether the queue on an incident-prone freeway stays bounded."""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=escape.SPELL_OUT)
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_options)
    for name in [name for name in COMMANDS if [name] == arguments[:1]] or COMMANDS:
        app.command(name)(import_module(f"exactctm.cli.{name}").command)
    try:
        app(arguments, prog_name="exactctm")
    except InputError as error:
        lines = [escape.terminal(str(line)) for line in error.args]
        print("error: " + "\n".join(lines), file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
