"""The report of `check`: the claim, and the model as the checker read it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactctm.certificates import Check, exact_numbers
from exactctm.model.corridor import Model
from exactctm.model.numbers import written
from exactctm.model.recording import definitions
from exactctm.reports import model as model_report
from exactctm.reports.blocks import Block, Report, Table
from exactctm.reports.numbers import count, shown

_ROWS = 12  # of a long table; --exact lists them all


def report(result: Check, exact: bool) -> Report:
    """Every key of the model is either taken out and shown, or passed on. So none can be overlooked."""
    if not result.valid:
        return Report("REJECTED", [result.reason])
    numbers, claim = exact_numbers(result.content["model"]), result.content["claim"]
    blocks: list[Block] = [result.reason, "The model, as the checker read it:"]
    if "incidents" in numbers:
        blocks += _with_incidents(exact, **numbers)
    else:
        blocks += model_report.report(Model(**numbers), exact).blocks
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
