"""The report of `fit`: each kind's rate and durations, the rows left out, and how to prove a verdict."""

import shlex

from exactctm.analyses.fit import CONFIDENCE, Fit
from exactctm.model.numbers import listed, written
from exactctm.model.road import DISTANCE_UNITS
from exactctm.reports.blocks import Block, Listing, Report, Table
from exactctm.reports.numbers import count, measured, percent, shown

_ROWS_NAMED = 5


def report(result: Fit, exact: bool) -> Report:
    return _report(result, None)


def report_with_file(result: Fit, path: str | None) -> Report:
    """As the command prints it, where `path` is the file in which the model was saved."""
    own = _report(result, path)
    return Report(own.headline, [*(f"Warning: {warning}" for warning in result.warnings), *own.blocks])


def _report(result: Fit, path: str | None) -> Report:
    used = sum(kind.count for kind in result.kinds)
    headline = f"ESTIMATE: {count(used, 'incident')} in {result.hours} hours, {result.first} to {result.last}"
    return Report(headline, [_kinds(result), *_left_out(result, used), *_model(result, path)])


def _kinds(result: Fit) -> Table:
    rows = [
        [
            kind.name,
            str(kind.count),
            measured(kind.rate, 4),
            " to ".join(measured(end, 4) for end in kind.rate_interval),
            measured(kind.duration_minutes, 4),
            "-" if kind.duration_sd_minutes is None else measured(kind.duration_sd_minutes, 4),
        ]
        for kind in result.kinds
    ]
    interval = f"{percent(CONFIDENCE)} interval"
    return Table(["kind", "count", "rate per hour", interval, "minutes", "deviation"], rows)


def _left_out(result: Fit, used: int) -> list[Block]:
    if not result.left_out:
        return ["Every row is used."]
    rows = [
        [reason, str(len(numbers)), listed(numbers, _ROWS_NAMED)]
        for reason, numbers in result.left_out_rows.items()
    ]
    return [f"Of {count(result.rows, 'row')}, {used} are used.", Table(["left out", "count", "rows"], rows)]


def _model(result: Fit, path: str | None) -> list[Block]:
    if result.model is None or result.length is None:
        return [
            "--model and --out give these incidents to a road, and the ranges with which to prove it stable."
        ]
    length = f"{shown(result.length)} {DISTANCE_UNITS[result.model.units]}"
    settings = [f"{name}={written(low)}..{written(high)}" for name, (low, high) in result.ranges.items()]
    words = ["exactctm", "certify", path or "MODEL", *(word for one in settings for word in ("--set", one))]
    return [
        f"The rows are taken to cover {length} of road evenly; if it is more or less, give --length. "
        f"{f'The model is saved as {path}.' if path else '--out saves the model.'} This asks for a verdict "
        "that is proved for all rates in their intervals, with the rest as estimated:",
        Listing(shlex.join(words), "sh"),
    ]
