"""The columns of an incident log, and which of them a log cannot do without."""

import re
from collections.abc import Iterator

from exactctm.io.readers.tables.choices import positions_of
from exactctm.io.readers.tables.grid import Limits
from exactctm.io.readers.tables.headers import Field, Kind, Meaning, Standing
from exactctm.io.readers.tables.table import Table
from exactctm.io.readers.tables.units import UNITS, squashed
from exactctm.model.numbers import quoted

DATE_PARTS, TIME_PARTS = ("year", "month", "day"), ("hour", "minute")
ELAPSED = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?")  # a duration as h:mm or h:mm:ss

_SIDE = "left|right|inner|outer|inside|outside|middle|center|centre|median|hov"
_FLAG = re.compile(rf"({_SIDE})?(lane|shoulder)(\d\d?|{_SIDE})?(blocked|closed)?")


class _LogKind(Kind):
    def meaning(self, text: str) -> Meaning | None:
        """A column such as `Lane 2` or `Left shoulder` flags that part of the road as blocked."""
        found = _FLAG.fullmatch(squashed(text))
        if found and (found[1] or found[3] or found[2] == "shoulder"):
            return Meaning(f"{found[2]}_{found[1] or ''}{found[3] or ''}".rstrip("_"), "", Standing.NAME)
        return super().meaning(text)


LOG = _LogKind(
    noun="incident",
    section="",
    layout="A log has one row for each incident, with its start and its duration or end. Its fields are "
    "start, end, duration_minutes, date, end_date, year, month, day, hour, minute, end_hour, end_minute, "
    "id, lanes_blocked, and the flags lane_1, lane_2, ... and shoulder.",
    over_time=True,
    in_model_file=False,
    limits=Limits(size=256 * 2**20, rows=2_000_000, entries=30_000_000),
    fields=(
        Field("id", "", "incident ID, event ID", "incident number, incident no"),
        # These come first, or "start hour" would be the start in hours.
        *(Field(part, "time", f"start {part}") for part in (*DATE_PARTS, *TIME_PARTS)),
        *(Field(f"end_{part}", "time") for part in TIME_PARTS),
        Field(
            "start",
            "time",
            "start time, start date time, started, begin, begin time",
            "time, timestamp, date time, incident time, reported, time reported, created",
        ),
        Field("date", "time", "start date", "incident date"),
        Field("end", "time", "end time, end date time, ended", "cleared, time cleared, clear time"),
        Field("end_date", "time"),
        Field("duration_minutes", "minutes", "duration", "incident duration"),
        Field("lanes_blocked", "", "", "blocked lanes, lanes closed, closed lanes, number of lanes blocked"),
    ),
)


def has_end(table: Table) -> bool:
    return any(map(table.column, ("end", "end_date", "end_hour")))


def log_problems(by: str | None, table: Table) -> Iterator[str]:
    """`by` is the header of the column that tells the kinds apart."""
    start, date = table.column("start"), table.column("date")
    in_parts = not date and all(map(table.column, DATE_PARTS))
    if not (start or date or in_parts):
        yield "no column is read as start, as date, or as year, month and day"
    if not (table.column("duration_minutes") or has_end(table)):
        yield "no column is read as duration_minutes or as end"
    needless = [] if in_parts else list(DATE_PARTS)
    for whole, prefix in (("start", ""), ("end", "end_")):
        if table.column(whole) or not table.column(f"{prefix}hour"):
            needless += [prefix + part for part in TIME_PARTS]
    for column in filter(None, map(table.column, needless)):
        table.set_aside(column)
    _take_elapsed_times(table)
    if by is not None:
        positions = positions_of(by, table.header)
        if len(positions) != 1:
            yield f"there {'are several columns' if positions else 'is no column'} {quoted(by)}, for --by"
        table.unread = [position for position in table.unread if position not in positions]


def _take_elapsed_times(table: Table) -> None:
    """Durations such as 1:05:00 need no unit. But 1:05 could be in minutes, unless the header says h:mm."""
    column = table.column("duration_minutes")
    if column is None or column.meaning.unit:
        return
    found = [ELAPSED.fullmatch(text) for text in set(table.texts(column.position)) if text[:1].isdigit()]
    if found and all(one and (one[3] or "h:mm" in column.text.casefold()) for one in found):
        in_hours = column.meaning._replace(unit=UNITS["minutes"]["h"], unknown_unit=False)
        table.columns[table.columns.index(column)] = column._replace(meaning=in_hours)
