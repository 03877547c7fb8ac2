from typing import Annotated

import typer

from exactctm.cli import common
from exactctm.errors import InputError

AsLatex = Annotated[bool, typer.Option("--latex", help="Print a LaTeX document, in the paper's notation.")]
AsFragment = Annotated[
    bool, typer.Option("--fragment", help="With --latex: print only equations, to paste into a paper.")
]
Notations = Annotated[
    list[str] | None,
    typer.Option(
        "--notation", metavar="NAME=SYMBOL", help=r"With --latex: your own symbol, as in drop='\Delta'."
    ),
]


def require_one_format(as_json: bool, latex: bool, fragment: bool, notation: list[str] | None) -> None:
    if as_json and latex:
        raise InputError("--latex and --json: choose one")
    if (fragment or notation) and not latex:
        raise InputError(f"{'--fragment' if fragment else '--notation'} shapes LaTeX: add --latex")


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    of: Annotated[
        list[str] | None,
        typer.Option("--of", metavar="QUANTITY", help="Such as cut_margin or gamma_1. Default: all."),
    ] = None,
    symbols: Annotated[
        list[str] | None,
        typer.Option("--symbols", metavar="NAMES", help="Such as drop,inflow_1. Default: all."),
    ] = None,
    latex: AsLatex = False,
    fragment: AsFragment = False,
    notation: Notations = None,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Give the theorems' quantities as formulas in chosen symbols."""
    from exactctm.analyses.derive import derive

    require_one_format(as_json, latex, fragment, notation)
    chosen = common.assignments("--notation", notation)
    result = derive(
        reading.load(model),
        ",".join(of) if of else None,
        ",".join(symbols) if symbols else None,
    )
    if latex:
        print(result.latex(fragment=fragment, exact=exact, notation=chosen), flush=True)
    else:
        common.emit(result, as_json, exact)
