from typing import Annotated

import typer

from exactctm.cli.common import AsJson, ExactValues, Inflow, ModelPath, Settings, emit, read_model
from exactctm.errors import InputError

AsLatex = Annotated[bool, typer.Option("--latex", help="Print a LaTeX document, in the paper's notation.")]


def require_one_format(as_json: bool, latex: bool) -> None:
    if as_json and latex:
        raise InputError("--latex and --json: choose one")


def command(
    model: ModelPath,
    of: Annotated[
        list[str] | None,
        typer.Option("--of", metavar="QUANTITY", help="Such as gamma_1 or necessary_margin. Default: all."),
    ] = None,
    symbols: Annotated[
        list[str] | None,
        typer.Option("--symbols", metavar="NAMES", help="Such as drop,inflow_1. Default: all."),
    ] = None,
    latex: AsLatex = False,
    inflow: Inflow = None,
    settings: Settings = None,
    exact: ExactValues = False,
    as_json: AsJson = False,
) -> None:
    """Give the paper's quantities as formulas in chosen symbols."""
    from exactctm.symbolic.derivations import derive

    require_one_format(as_json, latex)
    result = derive(
        read_model(model, inflow, settings),
        ",".join(of) if of else None,
        ",".join(symbols) if symbols else None,
    )
    if latex:
        print(result.latex(), flush=True)
    else:
        emit(result, as_json, exact)
