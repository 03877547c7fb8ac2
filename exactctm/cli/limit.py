"""`exactctm limit`."""

from typing import Annotated

import typer

from exactctm.analyses.limit import limit
from exactctm.cli import common
from exactctm.cli.certify import read_span
from exactctm.progress import DEFAULT_TIME_LIMIT


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=LOW..HIGH", help="Find where the verdict changes as this name moves."),
    ] = None,
    tolerance: common.Tolerance = "0.01",
    method: common.Method = "auto",
    certificate: common.CertificatePath = None,
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Bracket the largest stable upstream inflow, or with --vary the critical value of any name.

    If the model has a day, the bracket is on demand_factor, which multiplies all its demand.
    """
    common.prepare_outputs(certificate, inputs=[model])
    entries = common.assignments("--vary", vary)
    ranges = {name: read_span(f"--vary {name}", text) for name, text in entries.items()}
    reading.require_unset(ranges, "--vary")
    loaded = reading.load(model)
    with common.progress() as progress:
        result = limit(
            loaded,
            vary=ranges or None,
            tolerance=tolerance,
            method=method,
            time_limit=time_limit,
            progress=progress,
        )
    common.deliver(result, certificate, as_json, exact)
