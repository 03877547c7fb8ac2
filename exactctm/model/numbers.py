"""Exact numbers: reading them, rounding them in a chosen direction, and writing them.

These are the formats for files, errors and progress lines. `reports/numbers.py` builds on them for reports.

    exact_text, to_json   155/2         exact, for a program to read
    written               77.5          exact, as a person would type it
    decimal_text          20833.3       rounded, to a chosen side
    span                  3.14..3.15    a bracket or a range, rounded so that it stays true
    count                 2 cells
    listed                1, 2 and 5 more
    stated, quoted        in an error: a number that was computed, and any value that was given
    suggestion            in an error: the nearest known name
"""

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from exactctm.errors import InputError
from exactctm.model.sizes import MAX_DIGITS, MAX_EXPONENT

NumberLike = int | float | str | Fraction | Decimal
Direction = Literal["down", "up", "nearest"]

_DECIMAL = re.compile(r"[-+]?(\d+(?:\.\d*)?|\.\d+)(?:[eE]([-+]?\d+))?", re.ASCII)


def quoted(value: object) -> str:
    """A value as an error message shows it, cut short if long."""
    text = exact_text(Fraction(value)) if type(value) is int or type(value) is Fraction else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def rational(value: object) -> Fraction:
    """The exact value of a number or its text. A float means the decimal that it prints as.

    >>> rational(0.1), rational("3/4"), rational("1.5e3")
    (Fraction(1, 10), Fraction(3, 4), Fraction(1500, 1))
    >>> rational(float("nan"))
    Traceback (most recent call last):
    exactctm.errors.InputError: 'nan' is not a finite number
    """
    if type(value) is Fraction:
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Real):
        raise InputError(f"{quoted(value)} is not a number")
    text = str(value)
    top, slash, bottom = text.partition("/")
    if not slash:
        return _decimal(top, text)
    divisor = _decimal(bottom, text)
    if not divisor:
        raise InputError(f"{quoted(text)} divides by zero")
    return _decimal(top, text) / divisor


def rational_at(place: str, value: object) -> Fraction:
    """`rational`, with the place named in its error."""
    try:
        return rational(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def share_at(place: str, value: object) -> Fraction:
    """The same for a share, which may be a percentage such as "0.1%"."""
    if isinstance(value, str) and value.strip().endswith("%"):
        return rational_at(place, value.strip().removesuffix("%")) / 100
    return rational_at(place, value)


def _decimal(part: str, whole: str) -> Fraction:
    part = part.strip()
    if len(part) > MAX_DIGITS + 10:
        raise InputError(f"{quoted(whole)} has more than {MAX_DIGITS} digits")
    match = _DECIMAL.fullmatch(part)
    if not match:
        raise InputError(f"{quoted(whole)} is not a finite number")
    if match[2] and abs(Decimal(match[2])) > MAX_EXPONENT:
        raise InputError(f"{quoted(whole)} has an exponent beyond {MAX_EXPONENT}")
    return Fraction(Decimal(part))


def exact_text(value: Fraction) -> str:
    """Such as "155/2". Decimal prints integers of any length, which `str` refuses to."""
    top = str(Decimal(value.numerator))
    return top if value.denominator == 1 else f"{top}/{Decimal(value.denominator)}"


def written(value: Fraction) -> str:
    """The exact value as a person would type it: a decimal where one ends, else a fraction.

    >>> written(Fraction(4039, 10000)), written(Fraction(1, 3))
    ('0.4039', '1/3')
    """
    scale = 10**30
    if value.denominator == 1 or scale % value.denominator:
        return exact_text(value)
    whole, part = divmod(abs(value.numerator) * (scale // value.denominator), scale)
    return f"{'-' if value < 0 else ''}{Decimal(whole)}.{part:030}".rstrip("0")


def stated(value: Fraction) -> str:
    """A refused value in its error message: exact, unless that is long."""
    return written(value) if bits(value) <= 100 else "about " + decimal_text(value, 12)


def to_json(value: Any) -> Any:
    """Nested lists and dictionaries, with each rational as its exact text."""
    if isinstance(value, Fraction):
        return exact_text(value) if value else "0"
    if isinstance(value, dict):
        return {key: to_json(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(entry) for entry in value]
    return value


def bits(value: Fraction) -> int:
    """The size of a rational."""
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _significand(value: Fraction, digits: int, direction: Direction) -> tuple[int, int]:
    top, bottom = abs(value.numerator), value.denominator
    power = math.floor(math.log10(top) - math.log10(bottom)) - digits + 1
    top, bottom = (top, bottom * 10**power) if power >= 0 else (top * 10**-power, bottom)
    if top < bottom * 10 ** (digits - 1):  # the logarithm was off by a rounding
        top, power = top * 10, power - 1
    if value < 0:
        top = -top
    if direction == "nearest":
        return (2 * top + bottom) // (2 * bottom), power
    return (top // bottom if direction == "down" else -(-top // bottom)), power


def rounded(value: Fraction, digits: int, direction: Direction = "nearest") -> Fraction:
    """A decimal with that many significant digits, on the chosen side of `value`.

    >>> rounded(Fraction(2, 3), 2, "down"), rounded(Fraction(-2, 3), 2, "down")
    (Fraction(33, 50), Fraction(-67, 100))
    """
    if not value:
        return value
    whole, power = _significand(value, digits, direction)
    return Fraction(whole * 10**power) if power >= 0 else Fraction(whole, 10**-power)


def decimal_text(value: Fraction, digits: int = 6, direction: Direction = "nearest") -> str:
    """A short decimal. Round a bound away from what it bounds, so that the text stays true.

    >>> decimal_text(Fraction(62500, 3)), decimal_text(Fraction(1, 3 * 10**9), 2, "up")
    ('20833.3', '3.4e-10')
    """
    if not value:
        return "0"
    whole, power = _significand(value, digits, direction)
    while whole % 10 == 0:
        whole, power = whole // 10, power + 1
    number = Decimal(f"{Decimal(whole)}e{power}")
    return format(number, "f" if -6 <= number.adjusted() < 12 else "e")


def span(low: Fraction, high: Fraction, digits: int = 6, *, inward: bool = False) -> str:
    """A bracket around an unknown value is rounded outward, and a range that is proved whole `inward`.

    >>> span(Fraction(1, 3), Fraction(2, 3), 2), span(Fraction(1, 3), Fraction(2, 3), 2, inward=True)
    ('0.33..0.67', '0.34..0.66')
    """
    if not inward:
        return f"{decimal_text(low, digits, 'down')}..{decimal_text(high, digits, 'up')}"
    if rounded(low, digits, "up") >= rounded(high, digits, "down"):
        return f"{written(low)}..{written(high)}"
    return f"{decimal_text(low, digits, 'up')}..{decimal_text(high, digits, 'down')}"


def listed(items: Sequence[object], most: int = 6) -> str:
    """The first few of a list, for a note."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def numbered(noun: str, numbers: Sequence[int]) -> str:
    """Such as "row 213" or "rows 3, 5"."""
    return f"{noun if len(numbers) == 1 else noun + 's'} {listed(numbers)}"


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Such as "1 cell" or "2 cells". Give the `plural` where it is not the noun with an s."""
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of an error message that offers the nearest known name, if one is near."""
    import difflib

    nearest = difflib.get_close_matches(name[:200], list(known), n=1)
    return f"; did you mean {quoted(nearest[0])}?" if nearest else ""
