"""The periods of a day's table, from its column of times. Rows with dates may give several days."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from exactctm.io.readers.tables.grid import Row
from exactctm.io.readers.tables.moments import SECONDS_PER_DAY, moment, readings, with_colon
from exactctm.io.readers.tables.spelling import rough_size
from exactctm.io.readers.tables.table import Column, Table
from exactctm.io.readers.tables.values import EntryReader
from exactctm.model.arguments import Parsed
from exactctm.model.clock import SECONDS_PER_HOUR, clock
from exactctm.model.numbers import listed, quoted
from exactctm.model.sizes import MAX_PERIODS

_RANGE = re.compile(r"(.*\d:\d\d(?: ?[ap]\.?m\.?)?) ?(?:-|\u2013|to) ?(\d\d?:\d\d.*)", re.IGNORECASE)
_SHARED_HALF = re.compile(
    r"(?:[1-9]|1[0-2]):\d\d ?(?:-|\u2013|to).*[ap]\.?m\.?", re.IGNORECASE
)  # 3:00-4:00 PM
_LONGEST_SPACING = (
    SECONDS_PER_HOUR  # of a detector's counts; longer periods are chosen by hand, and have no gaps
)
_MOSTLY = Fraction(3, 4)  # a table that fills this share of an even grid is meant to fill it


class _Time(NamedTuple):
    row: Row
    date: str
    second: int
    end: int | None = None  # from a column of ends, or an entry such as 07:00-07:15


def periods_of(table: Table, entries: EntryReader) -> dict[Fraction, list[Row]]:
    """The start of each period, in order, with its row on each of the table's dates."""
    days: dict[str, list[_Time]] = defaultdict(list)
    for time in _times(table, entries):
        days[time.date].append(time)
    for times in days.values():
        _require_order(table, times)
    periods: dict[int, list[_Time]] = defaultdict(list)
    for time in sorted((time for times in days.values() for time in times), key=lambda time: time.second):
        periods[time.second].append(time)
    if len(periods) > MAX_PERIODS:
        cause = f"a day has at most {MAX_PERIODS} periods, and the table has {len(periods)} times of day"
        raise table.error(table.header, cause)
    if len(days) > 1:
        _require_alike_days(table, list(days.values()), list(periods))
        table.note(f"the rows of {len(days)} dates are averaged by time of day: {listed(list(days), 3)}")
    firsts = [times[0] for times in periods.values()]
    _require_ends(table, firsts)
    _require_no_gap(table, firsts, all(len(times) < len(periods) for times in days.values()))
    return {
        Fraction(start, SECONDS_PER_HOUR): [time.row for time in times] for start, times in periods.items()
    }


def _times(table: Table, entries: EntryReader) -> list[_Time]:
    column, closing, date = map(table.column, ("time", "end", "date"))
    assert column is not None
    texts = _as_clocks(table, column, [_text(entries.read(row, column)) for row in table.rows])
    dates, ends = (table.texts(one.position) if one else [""] * len(texts) for one in (date, closing))
    if moment(texts[0]).offset == 0:
        table.warn("times in UTC are taken as they stand; if the road has another time, convert them")
    has_clocks = any(":" in text for text in texts)
    times, day = [], ""
    for row, text, own_date, own_end in zip(table.rows, texts, dates, ends):
        start, end = moment(text), moment(own_end).second
        if (span := _RANGE.fullmatch(text)) and not readings(start.date):  # but not the -08:00 of a zone
            start, end = moment(span[1]), moment(span[2]).second
            if start.second and end is not None and _SHARED_HALF.fullmatch(text):
                start = start._replace(second=_last_before(end, start.second))
        if start.second is None and has_clocks and readings(text):  # a spreadsheet may leave 00:00 out
            start = start._replace(second=0)
        if start.second is None or (start.date and not readings(start.date)):
            cause = f"{quoted(text)} is not a time of day" if text else "the time is empty"
            raise table.error(row, f'{cause}; write one such as "07:30"')
        if own_end and end is None:
            raise table.error(
                row, f'the end {quoted(own_end)} is not a time of day; write one such as "07:30"'
            )
        if start.second >= SECONDS_PER_DAY:
            raise table.error(row, "no period can start at 24:00; each time is the start of its period")
        day = start.date or moment(own_date).date or day  # a date may stand in its first row only
        times.append(_Time(row, day, start.second, end))
    return times


def _last_before(end: int, second: int) -> int:
    """When a clock of twelve hours last showed this time, before the end."""
    half_day = SECONDS_PER_DAY // 2
    return (end - ((end - second) % half_day or half_day)) % SECONDS_PER_DAY


def _text(value: Parsed | str | None) -> str:
    return " ".join(value.split()) if isinstance(value, str) else ""


def _as_clocks(table: Table, column: Column, texts: list[str]) -> list[str]:
    """Plain numbers as times of day, where their unit is stated or there is but one."""
    numbers = [number for text in texts if (number := rough_size(text)) is not None]
    if (
        len(numbers) < len(texts)
        or min(numbers) < 0
        or all(moment(text).second is not None for text in texts)
    ):
        return texts
    name, option = quoted(column.text), table.option(f'"time (h)={column.text}"')
    if column.meaning.unit:
        return [clock(number * column.meaning.unit.size) for number in numbers]
    if all(with_colon(text) != text for text in texts) and texts[0][0] == "0":
        return list(map(with_colon, texts))
    if "hour" in column.text.casefold() or not any(numbers):
        return list(map(clock, numbers))
    if max(numbers) < 1:
        table.note(f"{name} is read as a spreadsheet's times, which are shares of a day")
        return [clock(Fraction(round(number * 24 * 60), 60)) for number in numbers]
    if max(numbers) < 24 and all(number.denominator == 1 for number in numbers):
        table.warn(f"{name} is read as hours after midnight; confirm with {option}, or write times as 07:00")
        return list(map(clock, numbers))
    cause = f"{name} holds plain numbers; write times as 07:30, or state the unit, as with {option}"
    raise table.error(table.header, cause)


def _shown(second: int) -> str:
    return clock(Fraction(second, SECONDS_PER_HOUR))


def _require_order(table: Table, times: Sequence[_Time]) -> None:
    rows: dict[int, int] = {}
    for earlier, time in pairwise(times):
        rows[earlier.second] = earlier.row.number
        if time.second in rows:
            advice = "give each time once, and rows of several days their date"
            raise table.error(
                time.row, f"{_shown(time.second)} is repeated from row {rows[time.second]}; {advice}"
            )
        if time.second < earlier.second:
            cause = f"{_shown(time.second)} comes after {_shown(earlier.second)}"
            raise table.error(time.row, f"{cause}; put the times in order, from midnight")


def _require_alike_days(table: Table, days: Sequence[Sequence[_Time]], starts: Sequence[int]) -> None:
    """Each date has every time, but that the first may start late and the last may end early."""
    for times in days:
        own = {time.second for time in times}
        first = times[0].second if times is days[0] else 0
        last = times[-1].second if times is days[-1] else SECONDS_PER_DAY
        for start in starts:
            if first <= start <= last and start not in own:
                near = next((time for time in times if time.second > start), times[-1])
                cause = f"there is a gap: {near.date} has no row for {_shown(start)}, as other dates have"
                raise table.error(near.row, f"{cause}; fill it in, or leave that date out")


def _require_ends(table: Table, times: Sequence[_Time]) -> None:
    """A period that states its end must last until the next one, give or take the minute of 07:00-07:14."""
    spacings = [later.second - earlier.second for earlier, later in pairwise(times)]
    closing = times[-1].second + spacings[-1] if times[0].second and spacings else SECONDS_PER_DAY
    for time, following in zip(times, [*(later.second for later in times[1:]), closing]):
        if time.end is not None and (following - time.end) % SECONDS_PER_DAY > 60:
            cause = f"the period ends at {_shown(time.end)}, but would hold until {_shown(following)}"
            raise table.error(time.row, f"{cause}; leave no gap or overlap")


def _require_no_gap(table: Table, times: Sequence[_Time], spans_dates: bool) -> None:
    """Periods may differ in length. But a long one among many that are alike stands for missing rows.

    `spans_dates` says that no single date has all the times.
    """
    spacings = [later.second - earlier.second for earlier, later in pairwise(times)]
    if len(set(spacings)) < 2:
        return
    spacing, alike = min(Counter(spacings).items(), key=lambda pair: (-pair[1], pair[0]))
    earlier, later = next(pair for pair in pairwise(times) if pair[1].second - pair[0].second != spacing)
    jump = f"{_shown(later.second)} follows {_shown(earlier.second)}"
    found = f"the rows are {spacing / 60:g} minutes apart, but {jump}"
    if times[0].second or spans_dates:
        cause = "a table that starts after 00:00 or runs past midnight must be evenly spaced"
        raise table.error(later.row, f"there is a gap or an uneven spacing: {found}; {cause}")
    if spacing > _LONGEST_SPACING or alike < 2 or any(other % spacing for other in spacings):
        return
    if len(times) >= _MOSTLY * (times[-1].second // spacing + 1):
        raise table.error(
            later.row, f"there is a gap: {found}; add the missing rows, even if nothing changes"
        )
    if alike >= _MOSTLY * len(spacings):
        table.warn(
            f"row {later.row.number}: {found}; the row before holds for all that time, unless you add rows"
        )
