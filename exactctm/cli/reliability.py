"""`exactctm reliability`."""

from typing import Annotated

import typer

from exactctm.analyses.reliability import reliability
from exactctm.cli import common
from exactctm.progress import DEFAULT_TIME_LIMIT


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    window: Annotated[
        str | None,
        typer.Option("--window", metavar="HH:MM-HH:MM", help="Count the trips that start in these hours."),
    ] = None,
    trip: Annotated[
        str | None, typer.Option("--trip", metavar="FROM..TO", help="The trip's first and last cell.")
    ] = None,
    tolerance: Annotated[
        str,
        typer.Option("--tolerance", metavar="T", help="An interval's wanted half-width, over its index."),
    ] = "0.05",
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Picks the random path of incidents.")] = 0,
    plot: common.PlotPath = None,
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: common.AsJson = False,
) -> None:
    """Estimate how dependable travel time is: the planning time index, LOTTR and the field's other indices.

    Ctrl-C stops the run and reports what is known so far.
    """
    common.prepare_outputs(plot=plot, inputs=[model])
    loaded = reading.load(model)
    with common.progress() as progress:
        result = reliability(
            loaded,
            window=window,
            trip=trip,
            tolerance=tolerance,
            seed=seed,
            time_limit=time_limit,
            progress=progress,
        )
    common.deliver(result, None, as_json, plot=plot)
