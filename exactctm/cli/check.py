"""`exactctm check`."""

from typing import Annotated

import typer

from exactctm.certificates import check
from exactctm.cli.common import AsJson, Columns, ExactValues, Inflow, Settings, emit, read_model
from exactctm.errors import InputError


def command(
    certificate: Annotated[str, typer.Argument(metavar="CERTIFICATE", help="A certificate file.")],
    model: Annotated[str | None, typer.Option(help="Also require that it is about this model.")] = None,
    inflow: Inflow = None,
    settings: Settings = None,
    columns: Columns = None,
    exact: ExactValues = False,
    as_json: AsJson = False,
) -> None:
    """Verify a certificate, and print the model and the claim that it proves."""
    if model is None and (inflow or settings or columns):
        raise InputError("--inflow, --set and --column change the model of --model, which is not given")
    result = check(certificate, None if model is None else read_model(model, inflow, settings, columns))
    emit(result, as_json, exact)
    if not result.valid:
        raise typer.Exit(1)
