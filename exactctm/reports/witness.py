"""A `Witness` in words."""

from collections.abc import Mapping

from exactctm.reports.blocks import Report
from exactctm.reports.numbers import shown
from exactctm.search.theorems.witness import Witness

_DIGITS = 12  # the a of neighbouring modes may differ only far down


def report(witness: Witness, exact: bool) -> Report:
    a = ", ".join(shown(x, exact, digits=_DIGITS) for x in witness.a)
    return Report(f"Witness: a = ({a}), b = {shown(witness.b, exact)}.")


def statement(witness: Witness, exact: bool, notation: Mapping[str, str] | None) -> Report:
    from exactctm.reports.statements import of_witness  # loaded only here, to keep `certify` quick

    return of_witness(witness, exact, notation)
