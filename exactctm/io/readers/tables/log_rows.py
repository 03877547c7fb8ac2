"""What one row of an incident log says: when the incident began, how long it lasted and what it blocked."""

import re
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import chain

from exactctm.errors import InputError
from exactctm.io.readers.tables.grid import Row, Value
from exactctm.io.readers.tables.log_columns import DATE_PARTS, ELAPSED, has_end
from exactctm.io.readers.tables.moments import (
    ORDERS,
    SECONDS_PER_DAY,
    Moment,
    moment,
    only_order,
    order_in,
    readings,
    with_colon,
)
from exactctm.io.readers.tables.spelling import DASHES, is_not_applicable
from exactctm.io.readers.tables.table import Column, Table
from exactctm.io.readers.tables.units import UNITS
from exactctm.io.readers.tables.values import EntryReader
from exactctm.model.arguments import Parsed
from exactctm.model.lanes import SHOULDER
from exactctm.model.numbers import listed, quoted

# A bare time of ending that is before the start is on the next day, if that gives at most this many seconds.
# Otherwise it is more likely a slip of a few minutes than an incident of most of a day.
_LONGEST_OVERNIGHT = SECONDS_PER_DAY * 3 // 4
_MOST_MINUTES = 10**9  # far beyond any incident, and small enough to be squared in floating point
_AGREEMENT_MINUTES = 2  # the start, the end and the duration may each be rounded to a minute
_LANES = re.compile(r"([12]?[0-9])(?:[.,]0+)?(?: lanes?)?(?: blocked| closed)?")
_FLAGS = dict.fromkeys(("1", "1.0", "y", "yes", "t", "true", "x", "blocked", "closed"), True)
_FLAGS |= dict.fromkeys(("", "0", "0.0", "n", "no", "f", "false", "open", *DASHES), False)


class Unusable(Exception):
    """A row cannot be used, for the reason in its first argument. A second quotes the entry."""


class RowReader:
    """Reads the rows of one log. `report` then tells of any doubts.

    Attributes:
        starts: One for each of the table's rows.
        day_of: The day that each readable date stands for, as `date.toordinal` counts it.
        days: Those on which any incident began, in order.
        has_lanes: Whether the log says which lanes were blocked.
    """

    def __init__(self, table: Table, order: str | None) -> None:
        self._table = table
        self._entries = EntryReader(table)
        self._positions = {column.key: column.position for column in table.columns}
        self._duration = table.column("duration_minutes")
        self._has_end = has_end(table)
        self._lanes = [key for key in self._positions if key.startswith("lane_")]
        self._shoulders = [key for key in self._positions if key.startswith(SHOULDER)]
        self.has_lanes = bool(self._lanes) or "lanes_blocked" in self._positions
        self._disagreeing: list[int] = []
        self._unknown_lanes: dict[str, None] = {}
        self._has_zero_lanes = False
        self._known_minutes: dict[Value, float | None] = {}
        self.starts = list(map(self._start, table.rows))
        # The rows of other roads tell the order of the dates, and the days that the log covers.
        dates = dict.fromkeys(start.date for start in chain(self.starts, map(self._start, table.unchosen)))
        ends = dict.fromkeys(self._end(row).date for row in table.rows if self._has_end)
        self.day_of = self._read_dates(dates | ends, order)
        self.days = sorted({self.day_of[text] for text in dates if text in self.day_of})

    def text(self, row: Row, key: str) -> str:
        """The entry of a field. It is empty if the log has no such column."""
        if key not in self._positions:
            return ""
        return self._table.grid.shown(row, self._positions[key])

    def _read_dates(self, texts: Iterable[str], order: str | None) -> dict[str, int]:
        table, found = self._table, {text: readings(text) for text in texts}
        stated = (order_in(column.text) for column in table.columns if column.dimension == "time")
        try:
            order = order or next(filter(None, stated), None) or only_order(found)
        except InputError as error:
            raise InputError(f"{table.grid.place}: {error}") from None
        if wrong := [text for text, dates in found.items() if dates and order not in dates]:
            raise InputError(f"{table.grid.place}: {quoted(wrong[0])} is no date with the {ORDERS[order]}")
        days = {text: dates[order] for text, dates in found.items() if dates}
        iso = [text for text, day in days.items() if text == day.isoformat()]
        ordered = [text for text in days if len(set(map(found[text].get, ORDERS))) > 1]
        if ordered:
            table.note(f"dates have the {ORDERS[order]}: {quoted(ordered[-1])} is {days[ordered[-1]]}")
        if ordered and iso:
            table.warn(
                f"dates are written in two ways, as {quoted(iso[0])} and {quoted(ordered[0])}; a spreadsheet "
                "that converted only some of them may have swapped their day and month"
            )
        return {text: day.toordinal() for text, day in days.items()}

    def _start(self, row: Row) -> Moment:
        found = self._moment(row, "start", "date", "")
        if "year" in self._positions and not found.date:
            year, month, day = (self.text(row, part).removesuffix(".0") for part in DATE_PARTS)
            return found._replace(date=f"{'20' if len(year) == 2 else ''}{year}-{month}-{day}")
        return found

    def _end(self, row: Row) -> Moment:
        return self._moment(row, "end", "end_date", "end_")

    def _moment(self, row: Row, key: str, of_date: str, prefix: str) -> Moment:
        """Its date may have a column of its own, and so may its hour and minute, whose keys have `prefix`."""
        text = self.text(row, key) or self.text(row, prefix + "hour").removesuffix(".0")
        if text.isdigit() and key not in self._positions:
            text += ":" + self.text(row, prefix + "minute").removesuffix(".0").rjust(2, "0")
        time = moment(with_colon(text))
        if time.date or of_date not in self._positions:
            return time
        date = moment(self.text(row, of_date))
        return time._replace(date=date.date) if text or key in self._positions else date

    def minutes(self, row: Row, start: Moment) -> float:
        """The stated duration, or else the time from the start to the end."""
        stated = None
        if self._duration:
            value = row.at(self._duration.position)
            if value not in self._known_minutes or self._table.grid.stale or self._table.grid.merged:
                self._known_minutes[value] = self._stated_minutes(row, self._duration)
            stated = self._known_minutes[value]
        if stated is None:
            return self._minutes_to_end(row, start)
        if self._has_end:
            with suppress(Unusable):
                if abs(self._minutes_to_end(row, start) - stated) > _AGREEMENT_MINUTES:
                    self._disagreeing.append(row.number)
        return stated

    def _stated_minutes(self, row: Row, column: Column) -> float | None:
        text = self.text(row, "duration_minutes")
        if text in DASHES or is_not_applicable(text):
            return None
        elapsed = ELAPSED.fullmatch(text)
        if elapsed and (elapsed[3] or column.meaning.unit == UNITS["minutes"]["h"]):
            return 60 * int(elapsed[1]) + int(elapsed[2]) + int(elapsed[3] or 0) / 60
        try:
            value = self._entries.read(row, column)
        except InputError as error:
            raise Unusable("a duration that cannot be read", str(error)) from None
        if not isinstance(value, Parsed):
            return None
        if (
            not isinstance(value.tree, Fraction)
            or abs(value.tree.numerator) > _MOST_MINUTES * value.tree.denominator
        ):
            raise Unusable("a duration that cannot be read", f"{self._place(row)}: {quoted(text)}")
        return float(value.tree)

    def _minutes_to_end(self, row: Row, start: Moment) -> float:
        end = self._end(row)
        if not end.date and end.second is None:
            raise Unusable("no duration or end")
        day = self.day_of.get(end.date or start.date)
        if day is None or end.second is None or start.second is None:
            cause = "lacks a time of day" if day else f"{quoted(end.date)} is no date or time"
            raise Unusable("an end that cannot be read", f"{self._place(row)}: the start or end {cause}")
        seconds = (day - self.day_of[start.date]) * SECONDS_PER_DAY + end.second - start.second
        if end.offset is not None and start.offset is not None:
            seconds -= end.offset - start.offset
        if not end.date and seconds + SECONDS_PER_DAY <= _LONGEST_OVERNIGHT:
            seconds += SECONDS_PER_DAY
        return seconds / 60

    def _place(self, row: Row) -> str:
        return f"{self._table.grid.place}: row {row.number}"

    def lanes_blocked(self, row: Row) -> int | None:
        """0 stands for the shoulder, and None for a row that does not say."""
        if "lanes_blocked" in self._positions:
            text = self.text(row, "lanes_blocked")
            lanes = _lanes_in(text)
            if lanes is None and text:
                self._unknown_lanes[quoted(text)] = None
        else:
            text, lanes = "", sum(self._flag(row, key) for key in self._lanes)
        if lanes == 0 and self._shoulders:
            return 0 if any(self._flag(row, key) for key in self._shoulders) else None
        self._has_zero_lanes |= lanes == 0 and SHOULDER not in text.casefold()
        return lanes

    def _flag(self, row: Row, key: str) -> bool:
        text = self.text(row, key)
        if (flag := _FLAGS.get(text.casefold())) is None:
            name = self._table.name(self._positions[key])
            cause = f"{quoted(text)} under {name} is no flag such as 1 and 0, or yes and no"
            raise self._table.error(row, f"{cause}; mend it, or ignore the column")
        return flag

    def report(self) -> None:
        table = self._table
        self._entries.report()
        if self._disagreeing:
            rows = listed(self._disagreeing)
            table.warn(f"the duration is read, but is not the time from the start to the end in rows {rows}")
        if self._unknown_lanes:
            texts = listed(list(self._unknown_lanes))
            table.warn(f"lanes are not read from free text, so these count as unknown: {texts}")
        if self._has_zero_lanes:
            table.note("an incident that blocks no lane is taken to be on the shoulder")


@cache
def _lanes_in(text: str) -> int | None:
    if re.fullmatch(rf"(left |right )?{SHOULDER}( only)?", text.casefold()):
        return 0
    found = _LANES.fullmatch(text.casefold())
    return int(found[1]) if found else None
