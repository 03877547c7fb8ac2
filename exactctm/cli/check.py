"""`exactctm check`."""

from typing import Annotated

import typer

from exactctm.certificates import check
from exactctm.cli.common import AsJson, ExactValues, Reading, emit, reads_model
from exactctm.errors import InputError


@reads_model
def command(
    certificate: Annotated[str, typer.Argument(metavar="CERTIFICATE", help="A certificate file.")],
    reading: Reading,
    model: Annotated[str | None, typer.Option(help="Also require that it is about this model.")] = None,
    exact: ExactValues = False,
    as_json: AsJson = False,
) -> None:
    """Verify a certificate, and print the model and the claim that it proves."""
    if model is None and reading != Reading():
        raise InputError(
            "--inflow, --set, --column, --where and --strict apply to --model, which is not given"
        )
    result = check(certificate, None if model is None else reading.load(model))
    emit(result, as_json, exact)
    if not result.valid:
        raise typer.Exit(1)
