"""Dates and times as tables spell them.

A *moment* is an entry with a date, a time of day or both. A date's *order* is "dmy", "mdy" or "ymd". All the
dates of a table have one order, which is taken from the dates only if they allow no other.
"""

import re
import sys
from collections.abc import Collection
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from exactctm.errors import InputError
from exactctm.model.clock import SECONDS_PER_HOUR, read_time
from exactctm.model.numbers import quoted

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
SECONDS_PER_DAY = 24 * SECONDS_PER_HOUR

_TIME = re.compile(
    r"(?<![\d:])(?P<clock>\d\d?(?:[:h]\d\d(?::\d\d)?|(?= ?[ap]\.? ?m)))(?:(?<=:\d\d:\d\d)[.,]\d+)?"
    r"(?P<half> ?[ap]\.? ?m\.?)?(?: ?(?P<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)| [A-Z]{1,3}T| Uhr)?$",
    re.IGNORECASE,
)
_FOUR_DIGITS = re.compile("([01][0-9]|2[0-3])[0-5][0-9]")
_SERIAL = re.compile(r"[3-6]\d{4}(?:\.\d+)?")  # a spreadsheet's count of days, from 1982 to 2091
_SERIAL_ZERO = date(1899, 12, 30).toordinal()
_NO_DATE = re.compile("1899-12-3[01]|1900-01-01")  # what programs put before a bare time
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEARS = range(1970, 2100)  # any other is a placeholder, or of another calendar
# A year of two digits could stand at either end, but a log's days take many more values than its years.
_DAYS_FOR_EACH_YEAR = 4


class Moment(NamedTuple):
    date: str  # all that is not the time of day
    second: int | None  # after midnight
    offset: int | None = None  # the seconds by which its clock is ahead of UTC, if it says


def moment(text: str) -> Moment:
    """
    >>> moment("3/4/2024 7:30 PM"), moment("2024-03-04T00:01:00+01:00")
    (Moment(date='3/4/2024', second=70200, offset=None), Moment(date='2024-03-04', second=60, offset=3600))
    """
    if found := _TIME.search(text):
        second = _second(found["clock"], found["half"] or "")
        day = sys.intern(text[: found.start()].rstrip(" T,@"))  # a long log repeats its dates
        if second is not None:
            return Moment("" if _NO_DATE.match(day) else day, second, _offset(found["zone"]))
    if _SERIAL.fullmatch(text):
        days, second = divmod(round(float(text) * SECONDS_PER_DAY), SECONDS_PER_DAY)
        return Moment(date.fromordinal(_SERIAL_ZERO + days).isoformat(), second)
    return Moment(text, None)


def with_colon(text: str) -> str:
    """A time such as 0730 as 07:30, and any other text as it is."""
    return f"{text[:2]}:{text[2:]}" if len(text) == 4 and _FOUR_DIGITS.fullmatch(text) else text


@lru_cache(maxsize=SECONDS_PER_DAY)
def _second(clock: str, half: str) -> int | None:
    try:
        return int(read_time(clock.lower().replace("h", ":") + half) * SECONDS_PER_HOUR)
    except InputError:
        return None


def _offset(zone: str | None) -> int | None:
    if zone is None or zone.isalpha():
        return 0 if zone else None
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return int(f"{zone[0]}1") * (int(digits[:2]) * SECONDS_PER_HOUR + int(digits[2:]) * 60)


def readings(text: str) -> dict[str, date]:
    """The date that a text gives under each order that it allows. One that shows its own order allows all.

    >>> list(readings("13/01/2022")), list(readings("12/01/2022")), list(readings("13 Jan 2022"))
    (['dmy'], ['dmy', 'mdy'], ['dmy', 'mdy', 'ymd'])
    """
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", text.casefold()))
    parts = re.findall("[0-9]+|[a-z]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    if len(parts) != 3:
        return {}
    own = "ymd" if len(parts[0]) == 4 and parts[0].isdigit() else None
    for position, part in enumerate(parts[:2]):
        if part[:3] in _MONTHS:
            parts[position] = str(_MONTHS.index(part[:3]) + 1)
            own = own or ("dmy" if position else "mdy")
    found = {order: _date(dict(zip(own or order, parts))) for order in ORDERS}
    return {order: day for order, day in found.items() if day}


def _date(parts: dict[str, str]) -> date | None:
    with suppress(ValueError, OverflowError):
        year = int(parts["y"])
        if len(parts["y"]) == 2:
            year = _YEARS.start + (year - _YEARS.start) % 100
        if year in _YEARS:
            return date(year, int(parts["m"]), int(parts["d"]))
    return None


def order_in(header: str) -> str | None:
    """The order that a header such as "Date (dd/mm/yyyy)" states."""
    found = re.search(r"\b(d+|m+|y+)[-/.](d+|m+)[-/.](d+|y+)\b", header.casefold())
    order = "".join(part[0] for part in found.groups()) if found else None
    return order if order in ORDERS else None


def only_order(texts: Collection[str]) -> str:
    """The order of these dates. A text that is no date in any order tells nothing."""
    dates = {text: found for text in texts if (found := readings(text))}
    against = {order: next((text for text in dates if order not in dates[text]), None) for order in ORDERS}
    orders = [order for order in ORDERS if against[order] is None]
    if not orders:
        raise InputError(
            f"the dates have no one order: {quoted(against['dmy'])} cannot have the day first, nor "
            f"{quoted(against['mdy'])} the month; write them alike"
        )
    years = {order: len({found[order].year for found in dates.values()}) for order in orders}
    orders = [order for order in orders if years[order] < _DAYS_FOR_EACH_YEAR * max(1, min(years.values()))]
    for text, found in dates.items():
        if len({found[order] for order in orders}) > 1:
            meanings = " or ".join(f"{found[order]} ({order})" for order in orders)
            raise InputError(
                f"the order of the dates is ambiguous: {quoted(text)} could be {meanings}; say which with "
                "--date-order"
            )
    return orders[0]
