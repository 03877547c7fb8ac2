"""`exactctm throughput`."""

from typing import Annotated

import typer

from exactctm.analyses.throughput import throughput
from exactctm.cli import common
from exactctm.progress import DEFAULT_TIME_LIMIT


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    vary: Annotated[str, typer.Option(metavar="NAMES", help="The inflows that may vary.")] = "inflow_1",
    maxima: common.Maxima = None,
    method: common.Method = "auto",
    tolerance: common.Tolerance = "0.01",
    certificate: common.CertificatePath = None,
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Bracket the most vehicle-distance per hour."""
    common.prepare_outputs(certificate, inputs=[model])
    loaded, ends = reading.load(model), common.read_maxima(maxima)
    with common.progress() as progress:
        result = throughput(
            loaded,
            vary=vary,
            max=ends,
            method=method,
            tolerance=tolerance,
            time_limit=time_limit,
            progress=progress,
        )
    common.deliver(result, certificate, as_json, exact)
