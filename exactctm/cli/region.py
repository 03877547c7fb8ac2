"""`exactctm region`."""

from pathlib import Path
from typing import Annotated

import typer

from exactctm.analyses.region import region
from exactctm.cli import common
from exactctm.progress import DEFAULT_TIME_LIMIT
from exactctm.reports.plots.figures import plot_format


def command(
    model: common.ModelPath,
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
    inflow: common.Inflow = None,
    settings: common.Settings = None,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Map the stable, unstable and undecided values of two inflows."""
    common.prepare_outputs(certificate, plot, csv, inputs=[model])
    tables = [csv] if csv else []
    if plot and plot.suffix.lower() == ".csv":
        tables, plot = [*tables, plot], None
    elif plot:
        plot_format(plot)
    loaded, ends = common.read_model(model, inflow, settings), common.read_maxima(maxima)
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
    for path in tables:
        result.save_csv(path)
    if plot:
        result.plot(plot)
    common.deliver(result, certificate, as_json, exact)
