"""`exactctm sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from exactctm.analyses.sweep.running import sweep
from exactctm.cli import common
from exactctm.progress import DEFAULT_TIME_LIMIT
from exactctm.reports.plots.figures import plot_format


def command(
    model: common.ModelPath,
    grid: Annotated[
        list[str], typer.Option(metavar="NAME=START:STOP:COUNT", help="An axis; give one or more.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="Rows go here; a sweep resumes from it.")],
    more: Annotated[list[str] | None, typer.Argument(hidden=True, metavar="")] = None,
    limit: Annotated[bool, typer.Option("--limit", help="Bracket inflow_1 in place of a verdict.")] = False,
    plot: common.PlotPath = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes. [default: all cores]")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler.")] = None,
    method: common.Method = "auto",
    tolerance: common.Tolerance = "0.01",
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    inflow: common.Inflow = None,
    settings: common.Settings = None,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Give a verdict, or a limit, at each point of a grid of parameters."""
    common.prepare_outputs(out, plot, inputs=[model])
    if plot:
        plot_format(plot)
    axes = common.assignments("--grid", [*grid, *(more or ())])
    common.require_set_once(axes, inflow, settings, "--grid")
    loaded = common.read_model(model, inflow, settings)
    with common.progress() as progress:
        result = sweep(
            loaded,
            axes,
            out,
            limit=limit,
            method=method,
            tolerance=tolerance,
            time_limit=time_limit,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    if plot:
        result.plot(plot)
    common.emit(result, as_json, exact)
    if not result.complete:
        raise typer.Exit(130)
