"""`exactctm meter`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from exactctm.analyses.meter import meter
from exactctm.cli import common
from exactctm.io.writer import save
from exactctm.model.access import require_listed
from exactctm.progress import DEFAULT_TIME_LIMIT


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the model with rates that make it stable.")
    ] = None,
    certificate: common.CertificatePath = None,
    plot: common.PlotPath = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="auto|paper|min-cut",
            help="For the limit without meters. By default 'auto' on a small road, else 'min-cut'.",
        ),
    ] = None,
    tolerance: common.Tolerance = "0.01",
    time_limit: common.TimeLimit = DEFAULT_TIME_LIMIT,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Prove whether ramp metering can keep the road stable, and up to what demand."""
    common.prepare_outputs(certificate, out, plot=plot, inputs=[model])
    loaded = reading.load(model)
    if out and loaded.day is None:
        require_listed(loaded, "--out: rates go by mode")
    with common.progress() as progress:
        result = meter(loaded, method=method, tolerance=tolerance, time_limit=time_limit, progress=progress)
    try:
        if out and result.plan is not None:
            save(result.plan, out)
        elif out:
            print(f"note: {out} was not written, because no rates are proved stable", file=sys.stderr)
    finally:
        common.deliver(result, certificate, as_json, exact, plot=plot)
