"""`exactctm day`."""

from pathlib import Path
from typing import Annotated

import typer

from exactctm.cli import common


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    incidents: Annotated[
        list[str] | None,
        typer.Option(
            "--incident",
            metavar="NAME,HH:MM,MINUTES",
            help="Start one of the model's incidents or modes then, such as one_lane@5,07:30,45. Repeatable.",
        ),
    ] = None,
    period_minutes: Annotated[
        str | None,
        typer.Option(metavar="M", help="Give flows and speeds this often, and not by the day's own periods."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write each period's flows and speeds as CSV.")
    ] = None,
    plot: common.PlotPath = None,
    as_json: common.AsJson = False,
) -> None:
    """Follow one day, with no incident but those given, and draw the speed over place and time."""
    from exactctm.analyses.day import day

    common.prepare_outputs(out, plot=plot, inputs=[model])
    result = day(reading.load(model), incidents or (), period_minutes=period_minutes)
    common.deliver(result, None, as_json, tables=[out], plot=plot)
