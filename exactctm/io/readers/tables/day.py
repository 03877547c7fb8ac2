"""A day's table: a row for each period, and a column for each value that varies."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft
from exactctm.io.readers.sources import read_grid
from exactctm.io.readers.tables.choices import choices_for
from exactctm.io.readers.tables.day_columns import MAINLINE, day_kind, day_problems
from exactctm.io.readers.tables.day_times import periods_of
from exactctm.io.readers.tables.day_traffic import Series, is_traffic, ramps_from_traffic
from exactctm.io.readers.tables.demand import rest_of
from exactctm.io.readers.tables.grid import Row
from exactctm.io.readers.tables.reading import read_table
from exactctm.io.readers.tables.spelling import DASHES, is_not_applicable
from exactctm.io.readers.tables.table import Column, Table
from exactctm.io.readers.tables.values import EntryReader
from exactctm.model.arguments import Parsed
from exactctm.model.day import WholeDay, whole_day
from exactctm.model.expressions import Expression
from exactctm.model.fields import NOT_NEGATIVE, SHARE
from exactctm.model.numbers import listed, quoted

_LONGEST_COUNT = Fraction(1, 4)  # hours; counts over longer periods cannot be told from light traffic
_OVERLOAD = Fraction(13, 10)  # a day's mean demand is seldom more than this many times the capacity
_OVER_USUAL = 2  # nor more than this many times a cell's usual inflow


def read_day_table(draft: Draft, path: str, sheet: str | None) -> WholeDay:
    choices = choices_for(draft, day_kind(draft))
    table = read_table(draft, read_grid(draft, path, sheet, choices), choices, day_problems)
    if not table.rows:
        raise InputError(f"{table.grid.place}: the table has a header, and no periods below it")
    entries = EntryReader(table)
    periods = periods_of(table, entries)
    series = {
        column: [_mean(entries, rows, column) for rows in periods.values()]
        for column in table.columns
        if column.key not in ("time", "end", "date")
    }
    entries.report()
    _warn_of_counts(table, series, list(periods))
    columns = dict(_in_own_form(column, trees) for column, trees in series.items() if not is_traffic(column))
    if any(map(is_traffic, series)):
        columns |= ramps_from_traffic(table, series, columns, [rows[0] for rows in periods.values()])
    return whole_day(table.grid.place, list(periods), columns)


def _mean(entries: EntryReader, rows: Sequence[Row], column: Column) -> Expression:
    first, *others = trees = [_entry(entries, row, column) for row in rows]
    if all(tree == first for tree in others):
        return first
    numbers = [tree for tree in trees if isinstance(tree, Fraction)]
    if len(numbers) < len(trees):
        row = next(row for row, tree in zip(rows, trees) if not isinstance(tree, Fraction))
        raise InputError(f"{entries.place(row, column)}: only numbers can be averaged over the dates")
    return sum(numbers, Fraction(0)) / len(numbers)


def _entry(entries: EntryReader, row: Row, column: Column) -> Expression:
    """An empty capacity is the cell's own. Any other empty entry is a gap."""
    text = row.at(column.position)
    is_capacity = column.key.startswith("capacity")
    absent = is_capacity and (text in DASHES or is_not_applicable(text))
    value = None if absent else entries.read(row, column)
    if not isinstance(value, Parsed):
        if is_capacity:
            return column.field.replace("_per_lane", "")
        raise InputError(f"{entries.place(row, column)}: the entry is empty, which leaves a gap; fill it in")
    domain = SHARE if column.key.endswith("_ratio") else NOT_NEGATIVE
    if isinstance(value.tree, Fraction) and not domain.holds(value.tree):
        raise domain.error(entries.place(row, column), value.tree)
    return value.tree


def _in_own_form(column: Column, trees: list[Expression]) -> tuple[str, list[Expression]]:
    """A column under the name that a day has for it."""
    if column.meaning.cell is None:
        return column.key, trees
    cell = column.meaning.cell + 1
    if column.key == "off_ramp_ratio":
        return f"mainline_ratio_{cell}", list(map(rest_of, trees))
    if column.key == "capacity_per_lane":
        own = f"capacity_{cell}"
        return own, [tree if tree == own else ("*", f"lanes_{cell}", tree) for tree in trees]
    return f"inflow_{cell}" if column.key in (*MAINLINE, "on_ramp_demand") else column.field, trees


def _warn_of_counts(table: Table, series: Series, starts: Sequence[Fraction]) -> None:
    """Flows without a unit are per hour. Those that would make more sense per period are doubted."""
    spacings = {later - earlier for earlier, later in pairwise(starts)}
    if len(spacings) != 1 or (spacing := min(spacings)) > _LONGEST_COUNT:
        return
    flows = [column for column in series if column.dimension == "flow" and "capacity" not in column.key]
    counted = {column: 1 / column.meaning.unit.size for column in flows if column.meaning.unit}
    minutes = f"{float(60 * spacing):g}"
    if odd := [
        quoted(one.text) for one, hours in counted.items() if Fraction(1, 60) < hours < 1 and hours != spacing
    ]:
        table.warn(
            f"the rows are {minutes} minutes apart, but {listed(odd)} is read in the unit that it states"
        )
    bare = [column for column in flows if column not in counted]
    if bare and (spacing in counted.values() or _look_like_counts(table.draft, series, bare, spacing)):
        option = table.option(f'"{bare[0].field} (veh/h)={bare[0].text}"')
        table.warn(
            f"the numbers in {listed([quoted(column.text) for column in bare])} are read as veh/h, but look "
            f"like counts per {minutes} minutes. State the unit, (veh/{minutes} min) or (veh/h), in each "
            f"header or as with {option}"
        )


def _look_like_counts(draft: Draft, series: Series, columns: Sequence[Column], spacing: Fraction) -> bool:
    """Whether the mean would still be an ordinary one for this road, if it were a count.

    The peak would not do, since a single spike of a detector could then hide all the other rows.
    """
    means = {
        column.meaning.cell or 0: sum(x for x in series[column] if isinstance(x, Fraction))
        / len(series[column])
        for column in columns
        if column.key != "off_ramp_demand"
    }
    try:
        values = draft.template().exact_values
    except InputError:  # it is reported once the caller's values have been applied, if it is still there
        return False
    if 0 in means:
        return 0 < means[0] / spacing <= _OVERLOAD * values["capacity_1"]
    return 0 < sum(means.values()) / spacing <= _OVER_USUAL * sum(values[f"inflow_{k + 1}"] for k in means)
