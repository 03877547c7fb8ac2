from typing import Annotated

import typer

from exactctm.cli.common import AsJson, ExactValues, Inflow, ModelPath, Settings, emit, read_model
from exactctm.cli.derive import AsLatex, require_one_format
from exactctm.errors import InputError


def command(
    model: ModelPath,
    of: Annotated[str, typer.Option("--of", metavar="QUANTITY", help="Such as Gamma_1 or necessary_margin.")],
    wrt: Annotated[
        str | None, typer.Option("--wrt", metavar="NAME", help="Such as inflow_2. Default: rank all values.")
    ] = None,
    latex: AsLatex = False,
    inflow: Inflow = None,
    settings: Settings = None,
    exact: ExactValues = False,
    as_json: AsJson = False,
) -> None:
    """Give a quantity's exact left and right derivatives, or rank all values by elasticity."""
    from exactctm.symbolic.sensitivities import sensitivity

    require_one_format(as_json, latex)
    if not latex:
        emit(sensitivity(read_model(model, inflow, settings), of, wrt), as_json, exact)
    elif wrt is None:
        raise InputError("--latex: a ranking has no formula; add --wrt NAME")
    else:
        print(sensitivity(read_model(model, inflow, settings), of, wrt).latex(), flush=True)
