"""A `CriticalValue` in words."""

from collections.abc import Mapping
from fractions import Fraction

from exactctm.analyses.critical import CriticalValue
from exactctm.model.access import template_of
from exactctm.progress import Stop
from exactctm.reports.balance import beyond_proof
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import percent, shown
from exactctm.reports.range_verdict import range_text

_DIGITS = 10  # as in the table, so that a narrow bracket keeps two different ends


def report(result: CriticalValue, exact: bool) -> Report:
    blocks: list[Block] = [Table([result.name, "verdict"], _rows(result, exact))]
    if result.changes == 1:
        blocks.append(f"The bracket is {percent(result.width)} wide.")
    if present := _present_value(result, exact):
        blocks.append(present)
    if result.reason and result.width and result.width > result.tolerance:
        blocks.append(f"The tolerance of {percent(result.tolerance)} was not reached: {result.reason}.")
    elif result.reason:
        blocks.append(f"Part of the range stays undecided: {result.reason}.")
    if result.stop is Stop.METHOD:
        blocks += beyond_proof(result.model)
    return Report(_headline(result, exact), blocks)


def statement(result: CriticalValue, exact: bool, notation: Mapping[str, str] | None) -> Report:
    from exactctm.reports.statements import of_critical_value  # loaded only here, to keep the command quick

    return of_critical_value(result, exact, notation)


def _headline(result: CriticalValue, exact: bool) -> str:
    whole = f"{result.name} in {range_text(result.range, exact, proved=True)}"
    if result.changes > 1:
        return f"SEVERAL CHANGES: the verdict changes at least {result.changes} times for {whole}"
    if not result.proved:
        return f"UNDECIDED: no verdict is proved for any {whole}"
    first = result.proved[0].verdict
    if result.bracket:
        low = shown(result.bracket[0], exact, "down", _DIGITS)
        high = shown(result.bracket[1], exact, "up", _DIGITS)
        return f"CRITICAL VALUE: the road turns {_other(first)} as {result.name} rises from {low} to {high}"
    if result.reached:
        return f"NO CHANGE: the road is {first} for every {whole}"
    return f"PARTLY UNDECIDED: some of {whole} is proved {first}, and none is proved {_other(first)}"


def _other(verdict: str) -> str:
    return "unstable" if verdict == "stable" else "stable"


def _rows(result: CriticalValue, exact: bool) -> list[list[str]]:
    """The whole range from low to high, with what is proved and what lies between."""
    rows = []
    edge, before = result.range[0], None
    for one in result.proved:
        if edge < one.low:
            meaning = "changes here" if before == _other(one.verdict) else "undecided"
            rows.append([range_text((edge, one.low), exact, proved=False), meaning])
        rows.append([range_text((one.low, one.high), exact, proved=True), one.verdict])
        edge, before = one.high, one.verdict
    if edge < result.range[1]:
        rows.append([range_text((edge, result.range[1]), exact, proved=False), "undecided"])
    return rows


def _present_value(result: CriticalValue, exact: bool) -> str | None:
    value: Fraction = template_of(result.model).value(result.name)
    today = f"The model's own value, {shown(value, exact)},"
    if not result.range[0] <= value <= result.range[1]:
        return f"{today} lies outside the range."
    verdicts = (f"{today} is {one.verdict}." for one in result.proved if one.low <= value <= one.high)
    return next(verdicts, f"{today} is not decided.")
