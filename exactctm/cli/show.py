"""`exactctm show`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from exactctm.cli import common
from exactctm.errors import InputError
from exactctm.io.writer import model_text, save
from exactctm.reports.blocks import Report
from exactctm.reports.model import named_values, report, shown_json


@common.reads_model
def command(
    path: common.ModelPath,
    reading: common.Reading,
    as_json: common.AsJson = False,
    as_toml: Annotated[bool, typer.Option("--toml", help="Print it as one clean model file.")] = False,
    out: Annotated[
        Path | None, typer.Option("--out", help="Also save it to this .toml or .json file.")
    ] = None,
    plot: common.PlotPath = None,
) -> None:
    """Print a model exactly as it was understood, and draw its demand."""
    if as_json and as_toml:
        raise InputError("give --json or --toml, not both")
    common.prepare_outputs(out, plot=plot, inputs=[path])
    model = reading.load(path)
    if out:
        save(model, out)
    if as_json:
        common.print_json(shown_json(model))
    elif as_toml:
        sys.stdout.flush()
        sys.stdout.buffer.write(model_text(model, "toml").encode())  # TOML is UTF-8 on any console
        sys.stdout.buffer.flush()
    else:
        summary = report(model, exact=True)
        print(Report(summary.headline, [*summary.blocks, *named_values(model)]).text(), flush=True)
    if plot:
        model.plot(plot)
