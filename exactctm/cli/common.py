"""The options, input and output that the commands share."""

import inspect
import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Protocol

import typer

from exactctm.errors import InputError
from exactctm.io.files import require_writable
from exactctm.model.corridor import Model
from exactctm.model.numbers import quoted
from exactctm.model.settings import assignments as assignments
from exactctm.progress import Progress
from exactctm.reports import escape
from exactctm.reports.plots.figures import plot_format

ModelPath = Annotated[str, typer.Argument(metavar="MODEL", help="A model file or a cell table.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, with exact numbers.")]
ExactValues = Annotated[bool, typer.Option("--exact", help="Print exact values in place of short decimals.")]
TimeLimit = Annotated[
    float, typer.Option("--time-limit", metavar="S", help="Seconds allowed for the search.")
]
Tolerance = Annotated[
    str, typer.Option("--tolerance", metavar="T", help="The wanted (upper - lower) / upper.")
]
Method = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="auto|paper|min-cut",
        help="'paper' uses the paper's two theorems only. 'min-cut' uses Theorem 1 and the min-cut theorem, "
        "and needs no search.",
    ),
]
CertificatePath = Annotated[Path | None, typer.Option("--certificate", help="Write the certificate here.")]
Maxima = Annotated[
    list[str] | None, typer.Option("--max", metavar="NAME=VALUE", help="End an inflow's axis here.")
]
PlotPath = Annotated[Path | None, typer.Option("--plot", help="Draw to this .png, .svg or .pdf file.")]

_QUIET_SECONDS = 2.0


class Result(Protocol):
    def to_json(self) -> dict[str, Any]: ...
    def text(self, *, exact: bool = False) -> str: ...


def read_maxima(entries: Sequence[str] | None) -> dict[str, str]:
    return assignments(
        "--max", [part for entry in entries or () for part in re.split(r",(?=\s*inflow)", entry)]
    )


def pairs(option: str, form: str, entries: Sequence[str] | None) -> dict[str, list[str]]:
    """The values that a repeated option gives for each key. A value may itself hold an equals sign."""
    values: dict[str, list[str]] = {}
    for entry in entries or ():
        key, _, value = (part.strip() for part in entry.partition("="))
        if not key or not value:
            raise InputError(f"{option} {quoted(entry)}: expected {form}")
        values.setdefault(key, []).append(value)
    return values


@dataclass(frozen=True)
class Reading:
    """How a model is to be read. Each field is an option of every command that has `@reads_model`."""

    inflow: Annotated[
        str | None, typer.Option("--inflow", metavar="R1,R2,...", help="One inflow for each cell.")
    ] = None
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Replace a parameter, or an entry such as inflow_2. NAME*=1.1 multiplies it.",
        ),
    ] = None
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column", metavar="FIELD=HEADER", help="Read a table's column as this field, or ignore=HEADER."
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        typer.Option(
            "--where", metavar="COLUMN=VALUE", help="Read only a table's rows that have this value."
        ),
    ] = None
    strict: Annotated[bool, typer.Option("--strict", help="Refuse a file that gives a warning.")] = False

    def load(self, path: str) -> Model:
        """Load a model with the options applied, and print its notes on standard error."""
        from exactctm.io.readers import load

        _refuse_an_examples_name(path)
        model = load(
            path,
            values=assignments("--set", self.settings),
            inflow=None if self.inflow is None else self.inflow.split(","),
            columns=pairs("--column", "FIELD=HEADER", self.columns) or None,
            where=pairs("--where", "COLUMN=VALUE", self.where) or None,
            strict=self.strict,
        )
        _print_notes(model)
        return model

    def check_projects(self, path: Path) -> None:
        """Read a file of projects, and print the notes of the models that it names on standard error."""
        from exactctm.io.readers.projects import read_projects

        for project in read_projects(path, self.strict).projects:
            if project.model is None:
                continue
            _print_notes(project.model)
            if self.settings or self.inflow:
                note = f"{project.place}: --set and --inflow do not apply to its model, {project.model_file}"
                print(f"note: {escape.terminal(note)}", file=sys.stderr)

    def require_unset(self, names: Iterable[str], option: str) -> None:
        """Refuse a name that `option` varies and `--set` or `--inflow` fixes."""
        fixed = assignments("--set", self.settings)
        for name in names:
            if name in fixed or (self.inflow is not None and re.fullmatch(r"inflow_\d+", name)):
                raise InputError(
                    f"{name} is set twice, by {'--set' if name in fixed else '--inflow'} and by {option}"
                )


def _print_notes(model: Model) -> None:
    for note in model.notes:
        label = "warning" if note in model.warnings else "note"
        print(f"{label}: {escape.terminal(note)}", file=sys.stderr)


def reads_model(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of `Reading` as options. It receives them as its argument `reading`."""
    options = inspect.signature(Reading).parameters
    own = [one for one in inspect.signature(command).parameters.values() if one.name != "reading"]

    def with_options(**arguments: Any) -> None:
        reading = Reading(**{name: arguments.pop(name) for name in options})
        command(reading=reading, **arguments)

    with_options.__doc__ = command.__doc__
    with_options.__signature__ = inspect.Signature([*own, *options.values()])  # type: ignore[attr-defined]
    return with_options


def _refuse_an_examples_name(path: str) -> None:
    if os.path.exists(path):
        return
    from exactctm.examples import example_paths

    if (name := path.removesuffix(".toml")) in example_paths():
        raise InputError(
            f"{path}: cannot be read: the file does not exist. A shipped model has that name; "
            f"save it with: exactctm example {name} > {name}.toml"
        )


def prepare_outputs(*outputs: Path | None, plot: Path | None = None, inputs: Sequence[str] = ()) -> None:
    """Refuse, before any work, an output that cannot be written or would replace another named file."""
    if plot:
        plot_format(plot)
    taken = {os.path.realpath(path) for path in inputs}
    for path in filter(None, (*outputs, plot)):
        require_writable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"{path}: this command already reads or writes that file; choose another name")
        taken.add(os.path.realpath(path))


def print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value), flush=True)


def emit(result: Result, as_json: bool, exact: bool = False) -> None:
    if as_json:
        print_json(result.to_json())
        return
    headline, newline, rest = result.text(exact=exact).partition("\n")
    plain = os.name != "posix" or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    if sys.stdout.isatty() and not plain:
        headline = typer.style(headline, bold=True)
    print(headline + newline + rest, flush=True)


def deliver(
    result: Any,
    certificate: Path | None,
    as_json: bool,
    exact: bool = False,
    *,
    tables: Iterable[Path | None] = (),
    plot: Path | None = None,
) -> None:
    """Save a result's certificate and CSV tables, print the result, and only then plot it.

    Each is done even if an earlier one fails, and drawing, which fails most easily, comes last.
    """
    deliveries: list[Callable[[], object]] = []
    if certificate:
        deliveries.append(partial(_save_certificate, result, certificate))
    deliveries += [partial(result.save_csv, path) for path in tables if path]
    deliveries.append(partial(emit, result, as_json, exact))
    if plot:
        deliveries.append(partial(result.plot, plot))
    with ExitStack() as pending:
        for delivery in reversed(deliveries):  # the stack runs them last in, first out
            pending.callback(delivery)


def _save_certificate(result: Any, path: Path) -> None:
    if result.certificate:
        result.certificate.save(path)
    else:
        print("note: no certificate was written, because no verdict is proved", file=sys.stderr)


@contextmanager
def progress() -> Iterator[Progress]:
    """Progress on standard error: a spinner on a terminal, otherwise a line every few seconds."""
    spinner = None
    last = time.monotonic()

    def say(message: str) -> None:
        nonlocal spinner, last
        message = escape.terminal(message)
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.text import Text

            if spinner is None:
                spinner = Console(stderr=True).status("", spinner="line")
                spinner.start()
            spinner.update(Text(message))
        elif time.monotonic() - last >= _QUIET_SECONDS:
            last = time.monotonic()
            print(message, file=sys.stderr, flush=True)

    try:
        yield say
    finally:
        if spinner is not None:
            spinner.stop()
