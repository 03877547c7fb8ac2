from typing import Annotated

import typer

from exactctm.cli import common
from exactctm.cli.derive import AsFragment, AsLatex, Notations, require_one_format
from exactctm.errors import InputError


@common.reads_model
def command(
    model: common.ModelPath,
    reading: common.Reading,
    of: Annotated[str, typer.Option("--of", metavar="QUANTITY", help="Such as cut_margin or Gamma_1.")],
    wrt: Annotated[
        str | None, typer.Option("--wrt", metavar="NAME", help="Such as inflow_2. Default: rank all values.")
    ] = None,
    latex: AsLatex = False,
    fragment: AsFragment = False,
    notation: Notations = None,
    exact: common.ExactValues = False,
    as_json: common.AsJson = False,
) -> None:
    """Give the exact derivatives of a bound or of one of its terms, or rank all values by elasticity."""
    from exactctm.analyses.sensitivity import sensitivity

    require_one_format(as_json, latex, fragment, notation)
    chosen = common.assignments("--notation", notation)
    if latex and wrt is None:
        raise InputError("--latex: a ranking has no formula; add --wrt NAME")
    road = reading.load(model)
    if latex and wrt is not None:
        print(sensitivity(road, of, wrt).latex(fragment=fragment, exact=exact, notation=chosen), flush=True)
    else:
        common.emit(sensitivity(road, of, wrt), as_json, exact)
