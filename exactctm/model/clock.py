"""Times of day. Inside the package a time is the exact number of hours after midnight."""

import datetime
import re
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.model.numbers import quoted, rational

HOURS_PER_DAY = Fraction(24)
SECONDS_PER_HOUR = 3600

_CLOCK = re.compile(r"([0-9]{1,2})(?::([0-5][0-9])(?::([0-5][0-9]))?)? *(?:([ap])\.? ?m\.?)?", re.IGNORECASE)


def read_time(value: object) -> Fraction:
    """A time such as "7:30", "07:30:00" or "7:30 AM", or a number of hours. "24:00" is the end of the day.

    >>> read_time("7:30"), read_time("12:15 am"), read_time(17.25)
    (Fraction(15, 2), Fraction(1, 4), Fraction(69, 4))
    """
    if isinstance(value, datetime.time):
        value = value.isoformat()
    hours = _on_the_clock(value.strip()) if type(value) is str else _number(value)
    if hours is None or not 0 <= hours <= HOURS_PER_DAY:
        raise InputError(f'{quoted(value)} is not a time of day; write one such as "07:30"')
    return hours


def _on_the_clock(text: str) -> Fraction | None:
    match = _CLOCK.fullmatch(text)
    if not match or not (match[2] or match[4]):
        return None
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if half := match[4]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if half.lower() == "p" else 0)
    return hour + Fraction(60 * minute + second, SECONDS_PER_HOUR)


def _number(value: object) -> Fraction | None:
    try:
        hours = rational(value)
    except InputError:
        return None
    return Fraction(round(hours * SECONDS_PER_HOUR), SECONDS_PER_HOUR)  # no decimal is exactly five minutes


def clock(hours: Fraction | float) -> str:
    """Such as "07:30", with the seconds only if there are any."""
    minutes, second = divmod(round(hours * SECONDS_PER_HOUR), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")
