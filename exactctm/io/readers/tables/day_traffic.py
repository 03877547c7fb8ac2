"""A day's inflows and ratios from flows on its off-ramps and its mainline.

Each period is settled as a cell table is, by `demand.settle_demands`. A ramp for which the day has no column
takes part with its cell's own value.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from exactctm.io.readers.entries import Draft, Entry, Record
from exactctm.io.readers.tables.day_columns import MAINLINE
from exactctm.io.readers.tables.demand import RISES_AND_FALLS, rest_of, settle_demands
from exactctm.io.readers.tables.grid import Row
from exactctm.io.readers.tables.table import Column, Table
from exactctm.io.readers.tables.vocabulary import RAMPS
from exactctm.model.arguments import Parsed
from exactctm.model.day import Columns
from exactctm.model.expressions import Expression
from exactctm.model.shorthands import DEMAND_FACTOR

Series = dict[Column, list[Expression]]  # the entries of each column, by period
_Ramp = tuple[str, int]  # "inflow" or "mainline_ratio", and the cell


def is_traffic(column: Column) -> bool:
    """Whether a column means something only beside the other traffic in its cell."""
    if column.key in MAINLINE:
        return column.meaning.cell != 0
    return column.key == "off_ramp_demand" or column.field == "on_ramp_demand_1"


def ramps_from_traffic(
    table: Table, series: Series, columns: Columns, rows: Sequence[Row]
) -> dict[str, list[Expression]]:
    """The columns that follow. The day has `columns` already, and `rows` are one for each period."""
    flows = {
        column: trees for column, trees in series.items() if is_traffic(column) or column.key in MAINLINE
    }
    cells = range(1 + max(map(_cell, flows)))
    given, own = _ramps_given(table, flows, cells)
    found: dict[_Ramp, list[Expression]] = {ramp: [] for ramp in given}
    values = table.draft.template().exact_values
    others = {(key, k): columns.get(name := f"{key}_{k + 1}") or [values[name]] * len(rows) for key, k in own}
    quiet = replace(table, draft=Draft(table.draft.path))  # its notes would be about a single period
    factors = columns.get(DEMAND_FACTOR) or [Fraction(1)] * len(rows)
    for period, row in enumerate(rows):
        place = f"{table.grid.place}: row {row.number}"
        records = [Record({}, place) for _ in cells]
        for (key, k), trees in others.items():
            records[k].entries[key] = Entry(Parsed(trees[period]), place)
        for column, trees in flows.items():
            flow = _before_factor(column, trees[period], factors[period])
            records[_cell(column)].entries[column.key] = Entry(Parsed(flow), f"{place}, {column.text}")
        settle_demands(quiet, records, {})
        for (key, k), settled in found.items():
            settled.append(_ramp_of(records[k], key))
    return {f"{key}_{k + 1}": trees for (key, k), trees in found.items()}


def _cell(column: Column) -> int:
    return column.meaning.cell or 0


def _ramps_given(table: Table, flows: Series, cells: range) -> tuple[list[_Ramp], list[_Ramp]]:
    """The ramps that follow from the flows, and those that take part with a value of their own.

    The mainline's flows give every ramp between them, if they start at cell 1 and the day has no other.
    """
    has_upstream = any(column.key in MAINLINE and _cell(column) == 0 for column in flows)
    every = [(key, k) for k in cells for key in ("inflow", "mainline_ratio")]
    if has_upstream and all(column.key in MAINLINE for column in table.columns if column.key in RAMPS):
        table.note(RISES_AND_FALLS)
        return every[:-1], []
    given = [("mainline_ratio", _cell(column)) for column in flows if column.key == "off_ramp_demand"]
    if given:
        table.note("an off-ramp's flow is taken as a share of the traffic, which stays if an inflow changes")
    if has_upstream:
        given.append(("inflow", 0))
    return given, [ramp for ramp in every if ramp not in given]


def _before_factor(column: Column, flow: Expression, factor: Expression) -> Expression:
    """A period's `demand_factor` multiplies what enters. An off-ramp's flow is what leaves in the end."""
    if column.key != "off_ramp_demand" or factor in (0, 1):
        return flow
    return (
        flow / factor if isinstance(flow, Fraction) and isinstance(factor, Fraction) else ("/", flow, factor)
    )


def _ramp_of(record: Record, key: str) -> Expression:
    entry = record.entries.get("inflow" if key == "inflow" else "off_ramp_ratio")
    tree = entry.expression() if entry else Fraction(0)
    return tree if key == "inflow" else rest_of(tree)
