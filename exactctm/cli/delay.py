"""`exactctm delay`."""

from typing import Annotated

import typer

from exactctm.analyses.delay import delay
from exactctm.cli import common
from exactctm.progress import DEFAULT_TIME_LIMIT


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    share: Annotated[
        str,
        typer.Option("--share", metavar="S", help="Give the delay that is passed this share of the time."),
    ] = "0.01",
    no_estimate: Annotated[
        bool, typer.Option("--no-estimate", help="Give the proved bounds only, without simulating.")
    ] = False,
    tolerance: Annotated[
        str,
        typer.Option("--tolerance", metavar="T", help="The interval's wanted half-width, over the estimate."),
    ] = "0.05",
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Picks the random path of incidents.")] = 0,
    certificate: common.CertificatePath = None,
    plot: common.PlotPath = None,
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Bound and estimate the delay: in all, by hour and by cell, and how much of it incidents cause.

    Ctrl-C stops the run and reports what is known so far.
    """
    common.prepare_outputs(certificate, plot=plot, inputs=[model])
    loaded = reading.load(model)
    with common.progress() as progress:
        result = delay(
            loaded,
            share=share,
            estimate=not no_estimate,
            tolerance=tolerance,
            seed=seed,
            time_limit=time_limit,
            progress=progress,
        )
    common.deliver(result, certificate, as_json, exact, plot=plot)
