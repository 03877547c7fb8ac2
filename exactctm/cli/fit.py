"""`exactctm fit`."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from exactctm.analyses.fit import fit
from exactctm.analyses.fitted_model import OTHER_KINDS
from exactctm.cli import common
from exactctm.errors import InputError
from exactctm.io.writer import save
from exactctm.reports import escape
from exactctm.reports.fit import report_with_file


@common.reads_model
def command(
    log: Annotated[str, typer.Argument(metavar="LOG", help="A table with one row for each incident.")],
    reading: common.Reading,
    by: Annotated[str | None, typer.Option(metavar="COLUMN", help="Fit each value of it as a kind.")] = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="The first day that the log covers.")
    ] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="DATE", help="The last day, included.")] = None,
    model: Annotated[
        str | None, typer.Option("--model", metavar="MODEL", help="The road to give the incidents to.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save that road with them.")] = None,
    lanes_blocked: Annotated[
        list[str] | None,
        typer.Option(metavar="[KIND=]N", help="The lanes, or 'shoulder', that every kind or one blocks."),
    ] = None,
    remaining: Annotated[
        list[str] | None,
        typer.Option(metavar="[KIND=]SHARE", help="Or the share of capacity that it leaves."),
    ] = None,
    length: Annotated[
        str | None, typer.Option(metavar="L", help="Of the road that the rows cover; by default the model's.")
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="dmy|mdy|ymd", help="Where the dates do not show their order.")
    ] = None,
    max_minutes: Annotated[float | None, typer.Option(metavar="M", help="Leave out longer rows.")] = None,
    keep_repeats: Annotated[
        bool, typer.Option("--keep-repeats", help="Count rows that repeat another exactly.")
    ] = False,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet.")] = None,
    plot: common.PlotPath = None,
    as_json: common.AsJson = False,
) -> None:
    """Estimate incident rates and durations from a log, and give them to a model.

    --where and --column apply to the log, and --set and --inflow to the model.
    """
    if model is None and (out or reading.settings or reading.inflow):
        raise InputError("--out, --set and --inflow need a road: give --model too")
    common.prepare_outputs(out, plot=plot, inputs=[log, model or log])
    result = fit(
        log,
        where=common.pairs("--where", "COLUMN=VALUE", reading.where) or None,
        by=by,
        first=first,
        last=last,
        model=None if model is None else replace(reading, columns=None, where=None).load(model),
        lanes_blocked=_by_kind("--lanes-blocked", lanes_blocked),
        remaining=_by_kind("--remaining", remaining),
        length=length,
        columns=common.pairs("--column", "FIELD=HEADER", reading.columns) or None,
        date_order=date_order,
        max_minutes=max_minutes,
        keep_repeats=keep_repeats,
        sheet=sheet,
        strict=reading.strict,
    )
    for note in result.notes:
        label = "warning" if note in result.warnings else "note"
        print(f"{label}: {escape.terminal(note)}", file=sys.stderr)
    if out and result.model:
        save(result.model, out)
    if as_json:
        common.print_json(result.to_json())
    else:
        print(report_with_file(result, str(out) if out else None).text(), flush=True)
    if plot:
        result.plot(plot)


def _by_kind(option: str, entries: Sequence[str] | None) -> dict[str, str]:
    return common.assignments(option, [x if "=" in x else f"{OTHER_KINDS}={x}" for x in entries or ()])
