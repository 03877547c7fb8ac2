"""`exactctm sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from exactctm.analyses.sweep.running import sweep
from exactctm.cli import common
from exactctm.progress import DEFAULT_TIME_LIMIT


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    grid: Annotated[
        list[str], typer.Option(metavar="NAME=START:STOP:COUNT", help="An axis; give one or more.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE.csv", help="Rows go here, and certificates beside it.")],
    more: Annotated[
        list[str] | None, typer.Argument(metavar="[AXIS]...", help="More axes, written as after --grid.")
    ] = None,
    limit: Annotated[
        bool,
        typer.Option("--limit", help="Bracket inflow_1, or a day's demand_factor, in place of a verdict."),
    ] = False,
    delay: Annotated[bool, typer.Option("--delay", help="Bound the delay beside the verdict.")] = False,
    share: Annotated[
        str, typer.Option(metavar="P", help="With --delay: the share of the time for level_bound.")
    ] = "0.01",
    plot: common.PlotPath = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes. [default: all cores]")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler.")] = None,
    method: common.Method = "auto",
    tolerance: common.Tolerance = "0.01",
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Give a verdict, a limit or a bound on delay at each point of a grid.

    Run the same command again to resume.
    """
    common.prepare_outputs(out, plot=plot, inputs=[model])
    axes = common.assignments("--grid", [*grid, *(more or ())])
    reading.require_unset(axes, "--grid")
    loaded = reading.load(model)
    with common.progress() as progress:
        result = sweep(
            loaded,
            axes,
            out,
            limit=limit,
            delay=delay,
            share=share,
            method=method,
            tolerance=tolerance,
            time_limit=time_limit,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    common.deliver(result, None, as_json, exact, plot=plot)
    if not result.complete:
        raise typer.Exit(130)
