"""Numbers as tables spell them: decimal points or commas, thousands separators and percentages."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from exactctm.errors import InputError
from exactctm.io.readers.tables.grid import Stored, Value
from exactctm.model.numbers import rational

_SIGNS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
_SIGNS |= {0xFF10 + digit: str(digit) for digit in range(10)} | {0xFF0E: "."}  # full-width forms
DASHES = ("-", "\u2013", "\u2014")
_NOT_APPLICABLE = ("na", "n/a", "n.a.", "none", "null")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    threes = rf"[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*+"
    whole = rf"{threes}|\d++"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{mark}]\d*+)?|[{mark}]\d++)(?:[eE][-+]?\d++)?", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Spelled(NamedTuple):
    text: str  # without a percent sign
    percent: bool
    marks: str  # the decimal marks under which it is a number: "", ".", "," or ".,"

    @property
    def ambiguous(self) -> bool:
        return len(self.marks) == 2 and ("." in self.text or "," in self.text)

    def value(self, mark: str) -> Fraction:
        plain = re.sub(rf"[^-+0-9eE{mark}]", "", self.text).replace(",", ".")
        return rational(plain) / (100 if self.percent else 1)


@lru_cache(maxsize=2**14)  # a long table repeats its numbers
def spelled(text: str) -> Spelled:
    """How a text could be read as a number.

    >>> [spelled(text).marks for text in ("0.75", "0,75", "6,000", "6 000,5", "1,2,3")]
    ['.', ',', '.,', ',', '']
    """
    text = text.translate(_SIGNS).removeprefix("'")
    bare = text.removesuffix("%").rstrip()
    return Spelled(bare, text.endswith("%"), "".join(mark for mark in ".," if _NUMBER[mark].fullmatch(bare)))


def is_number(value: Value) -> bool:
    return isinstance(value, Stored) or (isinstance(value, str) and bool(spelled(value).marks))


def is_not_applicable(value: Value) -> bool:
    return isinstance(value, str) and value.casefold() in _NOT_APPLICABLE


def rough_size(value: Value) -> Fraction | None:
    """An entry's number, whatever the table's decimal mark. Enough to judge a column, not to read it."""
    if isinstance(value, Stored):
        return value.value
    if not isinstance(value, str) or not (number := spelled(value)).marks:
        return None
    try:
        return number.value(number.marks[0])
    except InputError:  # too many digits
        return None
