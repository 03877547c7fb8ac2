"""`exactctm region`."""

from pathlib import Path
from typing import Annotated

import typer

from exactctm.analyses.region import region
from exactctm.cli import common
from exactctm.progress import DEFAULT_TIME_LIMIT


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    x: Annotated[str, typer.Option("--x", metavar="NAME", help="The horizontal inflow.")] = "inflow_1",
    y: Annotated[str, typer.Option("--y", metavar="NAME", help="The vertical inflow.")] = "inflow_2",
    maxima: common.Maxima = None,
    plot: Annotated[
        Path | None, typer.Option(help="Draw to this .png, .svg or .pdf file, or list to a .csv.")
    ] = None,
    csv: Annotated[Path | None, typer.Option("--csv", "--out", help="Write the proved corners here.")] = None,
    method: common.Method = "auto",
    tolerance: Annotated[str, typer.Option(metavar="T", help="The share that may stay undecided.")] = "0.01",
    certificate: common.CertificatePath = None,
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Map the stable, unstable and undecided values of two inflows."""
    tables = [csv]
    if plot and plot.suffix.lower() == ".csv":
        tables, plot = [csv, plot], None
    common.prepare_outputs(certificate, *tables, plot=plot, inputs=[model])
    loaded, ends = reading.load(model), common.read_maxima(maxima)
    with common.progress() as progress:
        result = region(
            loaded,
            x=x,
            y=y,
            max=ends,
            method=method,
            tolerance=tolerance,
            time_limit=time_limit,
            progress=progress,
        )
    common.deliver(result, certificate, as_json, exact, tables=tables, plot=plot)
