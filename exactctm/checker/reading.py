"""Strict reading of untrusted JSON, and the one way to refuse it."""

import decimal
import json
import os
import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

MAX_BYTES = 200_000_000
MAX_DIGITS = 100_000
_NUMBER = re.compile(r"(-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,3})?)(?:/(0*[1-9][0-9]*))?")
_REMEMBERED_NUMBERS = 1_024  # most modes repeat most of their numbers
ZERO, ONE = Fraction(0), Fraction(1)


class Unreadable(Exception):
    """The file is not JSON that can be checked."""


class Rejected(Exception):
    """The certificate breaks the named rule."""

    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(rule, reason)
        self.rule, self.reason = rule, reason

    def __str__(self) -> str:
        return f"{self.reason} (rule {self.rule})"


def require(condition: object, rule: str, reason: str) -> None:
    if not condition:
        raise Rejected(rule, reason)


def read_json(path: str | os.PathLike[str]) -> Any:
    """Decimals and long integers are kept as text, so that nothing passes through a float."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(entries := dict(pairs)) != len(pairs):
            raise ValueError("an object has the same key twice")
        return entries

    def integer(text: str) -> int | str:
        return int(text) if len(text) < 100 else text

    try:
        with open(path, "rb") as stream:
            if os.path.getsize(path) > MAX_BYTES or len(data := stream.read(MAX_BYTES + 1)) > MAX_BYTES:
                raise Unreadable(f"{path}: a certificate has at most {MAX_BYTES} bytes")
        if not data.strip():
            raise Unreadable(f"{path}: the file is empty")
        return json.loads(data, parse_float=str, parse_int=integer, object_pairs_hook=unique)
    except OSError as error:
        raise Unreadable(f"{path}: cannot be read: {error.strerror}") from None
    except RecursionError:
        raise Unreadable(f"{path}: nested too deeply") from None
    except ValueError as error:
        raise Unreadable(f"{path}: not valid JSON: {error}") from None


def fields(value: Any, place: str, keys: str, optional: str = "") -> list[Any]:
    """The values of exactly these keys. An unknown key could pass for a checked claim, so it is refused."""
    allowed = f"{keys} {optional}".split()
    fits = isinstance(value, dict) and set(keys.split()) <= value.keys() <= set(allowed)
    require(
        fits, "keys", f"{place} must be an object with the keys {', '.join(keys.split())} and no unknown one"
    )
    return [value.get(key) for key in allowed]


def items(value: Any, place: str, least: int, most: int | None = None) -> list[Any]:
    """A list of `least` to `most` entries, or of exactly `least`."""
    size = str(least) if most is None else f"{least} to {most}"
    fits = isinstance(value, list) and least <= len(value) <= (least if most is None else most)
    require(fits, "length", f"{place} must be a list of {size} entries")
    return list(value)


def position(value: Any, place: str, size: int) -> int:
    """A cell or mode, counted from 1 in the file and from 0 here."""
    require(type(value) is int and 1 <= value <= size, "position", f"{place} must be from 1 to {size}")
    return int(value) - 1


def number(value: Any, place: str) -> Fraction:
    if type(value) is int:
        return Fraction(value)
    exact = _parsed(value) if isinstance(value, str) and len(value) <= MAX_DIGITS else None
    if exact is None:
        raise Rejected("number", f"{place} must be an exact number of at most {MAX_DIGITS} characters")
    return exact


@lru_cache(maxsize=_REMEMBERED_NUMBERS)
def _parsed(text: str) -> Fraction | None:
    match = _NUMBER.fullmatch(text)
    if match is None:
        return None
    top, bottom = decimal.Decimal(match[1]).as_integer_ratio()
    return Fraction(top, bottom * int(decimal.Decimal(match[2])) if match[2] else bottom)


def numbers(value: Any, place: str, least: int, most: int | None = None) -> list[Fraction]:
    return [number(entry, place) for entry in items(value, place, least, most)]


def _printer(rounding: str) -> Callable[[Fraction], str]:
    def text(value: Fraction) -> str:
        short = decimal.Context(prec=10, rounding=rounding).divide(value.numerator, value.denominator)
        return format(short, "f" if abs(short.adjusted()) < 10 else "e")

    return text


# Claims are printed with each number rounded to the side on which the words stay true.
down, up = _printer(decimal.ROUND_FLOOR), _printer(decimal.ROUND_CEILING)
