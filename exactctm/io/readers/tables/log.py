"""An incident log as a list of events, with an account of every row that is left out."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft, Entry
from exactctm.io.readers.sources import read_grid
from exactctm.io.readers.tables.choices import choices_for, positions_of, require_tables
from exactctm.io.readers.tables.grid import Row, text_of
from exactctm.io.readers.tables.log_columns import LOG, log_problems
from exactctm.io.readers.tables.log_rows import RowReader, Unusable
from exactctm.io.readers.tables.reading import read_table
from exactctm.io.readers.tables.selection import compared
from exactctm.io.readers.tables.table import Table
from exactctm.model.clock import SECONDS_PER_HOUR
from exactctm.model.numbers import count, listed, quoted

_NO_START, _NEGATIVE, _REPEAT = "no start", "a negative duration", "an exact repeat of an earlier row"
# Rows that are left out for these reasons may be real incidents, whose loss makes the rates too low.
_INCOMPLETE = (_NO_START, _NEGATIVE, "no duration or end")
_TOLERATED_SHARE = 0.02  # of such rows; less than the interval of a rate from some thousands of rows
# A run of days without a row is a hole if it is this share of all days, and this unlikely by chance.
_HOLE_SHARE, _HOLE_CHANCE = 0.1, 0.001


class Event(NamedTuple):
    row: int
    hour: int | None  # of the day, in which it began
    minutes: float
    label: str  # its entry in the column that tells the kinds apart
    lanes_blocked: int | None  # 0 for the shoulder; none if the row does not say


@dataclass(frozen=True)
class Selection:
    """How a log is to be read. The fields are the arguments of `fit`."""

    columns: Mapping[str, object] | None
    where: Mapping[str, object] | None
    by: str | None
    first: date | None
    last: date | None
    date_order: str | None
    max_minutes: Fraction | None
    keep_repeats: bool
    sheet: str | None


class Log(NamedTuple):
    events: list[Event]
    first: date
    last: date
    left_out: dict[str, list[int]]  # the numbers of the rows, by the reason
    has_lanes: bool
    in_utc: bool
    notes: list[str]
    warnings: list[str]


def read_log(path: str, selection: Selection) -> Log:
    table = _table(path, selection)
    reader = RowReader(table, selection.date_order)
    first, last = _window(table, reader, selection)
    left_out: dict[str, list[int]] = defaultdict(list)
    if table.unchosen:
        left_out["not chosen by --where"] = [row.number for row in table.unchosen]
    events = list(_events(table, reader, selection, range(first, last + 1), left_out))
    reader.report()
    if not events:
        reasons = "; ".join(f"{reason}: {count(len(rows), 'row')}" for reason, rows in left_out.items())
        raise InputError(f"{table.grid.place}: no row is left to fit ({reasons})", *table.draft.warnings)
    incomplete = sum(len(left_out.get(reason, ())) for reason in _INCOMPLETE)
    if incomplete > _TOLERATED_SHARE * len(events):
        table.warn(f"{count(incomplete, 'row')} without a start or a duration may make the rates too low")
    if _REPEAT in left_out and not table.column("id") and not any(start.second for start in reader.starts):
        table.warn(
            "without a time or an ID, rows that are alike may be different incidents; see --keep-repeats"
        )
    _warn_of_hole(table, reader.days, first, last)
    draft = table.draft
    draft.notes += [f"{place}: not read" for place, read in draft.sheets.items() if not read]
    dates = date.fromordinal(first), date.fromordinal(last)
    in_utc = any(start.offset == 0 for start in reader.starts)
    return Log(events, *dates, dict(left_out), reader.has_lanes, in_utc, draft.notes, draft.warnings)


def _table(path: str, selection: Selection) -> Table:
    draft = Draft(path)
    if selection.columns is not None:
        draft.columns.append(Entry(selection.columns, f"{path}: columns, as given"))
    if selection.where is not None:
        draft.where.append(Entry(selection.where, f"{path}: where, as given"))
    choices = choices_for(draft, LOG)
    grid = read_grid(draft, path, selection.sheet, choices)
    table = read_table(draft, grid, choices, partial(log_problems, selection.by))
    require_tables(draft)
    if not table.rows:
        raise InputError(f"{grid.place}: the log has a header, and no incidents below it")
    return table


def _window(table: Table, reader: RowReader, selection: Selection) -> tuple[int, int]:
    """The first and the last day that the log is taken to cover."""
    if not reader.days:
        found = reader.starts[0].date
        cause = f"{quoted(found)} is no date such as 2024-03-04" if found else "the start has no date"
        raise table.error(table.rows[0], f"{cause}, and no other row has one")
    first = selection.first.toordinal() if selection.first else reader.days[0]
    last = selection.last.toordinal() if selection.last else reader.days[-1]
    if first > last:
        span = f"{date.fromordinal(first)} to {date.fromordinal(last)}"
        raise InputError(f"{table.grid.place}: the dates would run backwards, from {span}")
    if not (selection.first and selection.last):
        table.note(
            "the log is taken to cover whole days, from its first to its last; else give --from and --to"
        )
    return first, last


def _events(
    table: Table, reader: RowReader, selection: Selection, days: range, left_out: dict[str, list[int]]
) -> Iterator[Event]:
    label_of = _Labels(table, selection.by)
    examples: dict[str, str] = {}
    identifiers: Counter[str] = Counter()
    seen: set[tuple[str, ...]] = set()
    for row, start in zip(table.rows, reader.starts):
        try:
            if not selection.keep_repeats:
                _require_new(row, seen)
            if start.date not in reader.day_of:
                raise _without_start(table, row, start.date)
            if reader.day_of[start.date] not in days:
                raise Unusable("outside the dates")
            minutes = reader.minutes(row, start)
            if minutes <= 0:
                raise Unusable(_NEGATIVE if minutes else "a duration of 0")
            if selection.max_minutes is not None and minutes > selection.max_minutes:
                raise Unusable("longer than --max-minutes")
        except Unusable as unusable:
            reason, *quote = unusable.args
            left_out[reason].append(row.number)
            if quote:
                examples.setdefault(reason, quote[0])
            continue
        identifiers[reader.text(row, "id")] += 1
        hour = None if start.second is None else start.second // SECONDS_PER_HOUR % 24
        lanes = reader.lanes_blocked(row) if reader.has_lanes else None
        yield Event(row.number, hour, minutes, label_of(row), lanes)
    for reason, example in examples.items():
        table.draft.warnings.append(
            f"{example}; left out for {reason}: {count(len(left_out[reason]), 'row')}"
        )
    if shared := [quoted(text) for text, rows in identifiers.items() if text and rows > 1]:
        table.warn(f"rows that differ share an ID, and each counts as an incident: {listed(shared)}")
    label_of.report()


def _without_start(table: Table, row: Row, written: str) -> Unusable:
    if not written.strip("-"):
        return Unusable(_NO_START)
    example = f"{table.grid.place}: row {row.number}: {quoted(written)} is no date or time"
    return Unusable("a start that cannot be read", example)


def _require_new(row: Row, seen: set[tuple[str, ...]]) -> None:
    # A workbook's date remembers its place, which is no difference between two rows.
    entries = tuple([value if type(value) is str else text_of(value) for value in row.values])
    if entries in seen:
        raise Unusable(_REPEAT)
    seen.add(entries)


class _Labels:
    """Each row's entry in the column of kinds. Several spellings of one entry are given as the first."""

    def __init__(self, table: Table, by: str | None) -> None:
        self._table = table
        self._position = None if by is None else positions_of(by, table.header)[0]
        self._spellings: dict[object, list[str]] = defaultdict(list)
        self._first_spelling = cache(self._spelled)

    def __call__(self, row: Row) -> str:
        if self._position is None:
            return ""
        return self._first_spelling(self._table.grid.shown(row, self._position))

    def _spelled(self, text: str) -> str:
        spellings = self._spellings[compared(text)]
        spellings.append(text)
        return spellings[0]

    def report(self) -> None:
        if alike := [" and ".join(map(quoted, texts)) for texts in self._spellings.values() if texts[1:]]:
            self._table.note(f"spellings that are taken for one kind: {listed(alike)}")


def _warn_of_hole(table: Table, days: Sequence[int], first: int, last: int) -> None:
    """Days on which nothing was logged, or a mistyped year, would dilute every rate."""
    within = [day for day in days if first <= day <= last]
    before, after = max(pairwise([first - 1, *within, last + 1]), key=lambda pair: pair[1] - pair[0])
    share = (after - before - 1) / (last - first + 1)
    if share > _HOLE_SHARE and (len(within) + 1) * (1 - share) ** len(within) < _HOLE_CHANCE:
        table.warn(
            f"no row is from {date.fromordinal(before + 1)} to {date.fromordinal(after - 1)}, yet those days "
            "count in the rates; if the log does not cover them, narrow --from and --to"
        )
