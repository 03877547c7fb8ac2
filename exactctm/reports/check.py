"""The report of `check`: the claim, and the model as the checker read it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactctm.certificates import Check, exact_numbers
from exactctm.model.clock import SECONDS_PER_HOUR, clock
from exactctm.model.corridor import Model
from exactctm.model.numbers import written
from exactctm.model.recording import definitions
from exactctm.reports import model as model_report
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import count, shown

_ROWS = 12  # of a long table; --exact lists them all
_PERIODS = 8  # of a day: they fit a line


def report(result: Check, exact: bool) -> Report:
    """Every key of the model is either taken out and shown, or passed on. So none can be overlooked."""
    if not result.valid:
        return Report("REJECTED", [result.reason])
    numbers, claim = exact_numbers(result.content["model"]), result.content["claim"]
    blocks: list[Block] = [result.reason, "The model, as the checker read it:"]
    day, meters = numbers.pop("day", None), numbers.pop("meters", ())
    if "incidents" in numbers:
        blocks += _with_incidents(exact, **numbers)
    else:
        blocks += model_report.report(Model(**numbers), exact).blocks
    if day is not None:
        blocks += _day(exact, **day)
    if meters:
        blocks += [f"It has {count(len(meters), 'meter')}.", *_records(meters, exact)]
    if claim.get("kind") == "range" and claim["entries"]:
        blocks.append(Table(["entry that ranges", "as"], definitions(claim)))
    return Report("VALID", blocks)


def _with_incidents(
    exact: bool, incidents: list[dict[str, Any]], overlap: str, **by_cell: Sequence[Fraction]
) -> list[Block]:
    cells = [[_text(x, exact) for x in (k, *values)] for k, values in enumerate(zip(*by_cell.values()), 1)]
    manner = "independent of each other" if overlap == "independent" else "one at a time"
    return [
        Table(["cell", *by_cell], cells),
        f"It has {count(len(incidents), 'incident')}, {manner}. Stages give their onward and clearing rates.",
        *_records(incidents, exact),
    ]


def _day(
    exact: bool, starts: list[Fraction], factors: list[Fraction], incident_factor: Any, **by_cell: list[Any]
) -> list[Block]:
    """A row for each value that the day gives. It is one number, or a list with one for each period."""
    values = {"incident_factor": incident_factor}
    for key, rows in by_cell.items():
        values |= {f"{key}_{k}": row for k, row in enumerate(rows, 1) if row is not None}
    varying = {name: row for name, row in values.items() if isinstance(row, list)}
    steady = [{"all day": name, "value": row} for name, row in values.items() if name not in varying]
    times = starts if exact else starts[:_PERIODS]
    by_period = [{"by period": name, **dict(zip(map(_time, times), row))} for name, row in varying.items()]
    sentence = (
        f"Its day has {count(len(starts), 'period')}, and replaces the cells' own inflows and ratios. Each "
        f"day multiplies all demand by one of these, with equal chances: {_text(factors, exact)}."
    )
    if len(times) < len(starts):
        sentence += " --exact lists every period."
    return [sentence, *_records(by_period, exact), *_records(steady, exact)]


def _time(hours: Fraction) -> str:
    """A forged day may have periods within one second, and each needs a column of its own."""
    return clock(hours) if (hours * SECONDS_PER_HOUR).denominator == 1 else f"{written(hours)} h"


def _records(records: Sequence[dict[str, Any]], exact: bool) -> list[Block]:
    """A table with a column for every key that any record has."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    listed = records if exact else records[:_ROWS]
    rows = [[_text(record.get(key, ""), exact) for key in keys] for record in listed]
    blocks: list[Block] = [Table(keys, rows)] if rows else []
    if more := len(records) - len(listed):
        blocks.append(f"--exact lists {more} more.")
    return blocks


def _text(value: Any, exact: bool) -> str:
    if isinstance(value, list):
        separator = "; " if isinstance(value[0], list) else ", "
        return separator.join(_text(entry, exact) for entry in value)
    if isinstance(value, Fraction):
        return written(value) if exact else shown(value)
    return "unlimited" if value is None else str(value)
