"""`exactctm simulate`."""

import math
from typing import Annotated

import typer

from exactctm.cli import common


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    hours: Annotated[str, typer.Option("--hours", metavar="H", help="Hours to simulate.")] = "1000",
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Picks the random mode path.")] = 0,
    saturated: Annotated[
        bool, typer.Option("--saturated", help="Keep cell 1 queued, to estimate the largest stable inflow_1.")
    ] = False,
    start: Annotated[
        str | None, typer.Option("--start", metavar="N1,N2,...", help="One starting density for each cell.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option("--time-limit", metavar="S", help="Stop after this many seconds.")
    ] = None,
    plot: common.PlotPath = None,
    as_json: common.AsJson = False,
) -> None:
    """Estimate long-run flows, queues and delay from a random sample path.

    Ctrl-C stops the run and reports the estimates so far.
    """
    from exactctm.analyses.simulate import simulate

    common.prepare_outputs(plot=plot, inputs=[model])
    loaded = reading.load(model)
    with common.progress() as progress:
        result = simulate(
            loaded,
            hours=hours,
            seed=seed,
            start=None if start is None else start.split(","),
            saturated=saturated,
            time_limit=math.inf if time_limit is None else time_limit,
            progress=progress,
        )
    common.deliver(result, None, as_json, False, plot=plot)
