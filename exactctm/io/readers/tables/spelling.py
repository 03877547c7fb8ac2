"""Numbers as tables spell them: decimal points or commas, thousands separators and percentages."""

import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from exactctm.errors import InputError
from exactctm.io.readers.tables.grid import Stored, Value
from exactctm.model.numbers import quoted, rational

_SIGNS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
_SIGNS |= {0xFF10 + digit: str(digit) for digit in range(10)} | {0xFF0E: "."}  # full-width forms
DASHES = ("-", "\u2013", "\u2014")
_NOT_APPLICABLE = ("na", "n/a", "n.a.", "none", "null")
_MARKS = {".": "a decimal point", ",": "a decimal comma"}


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


def is_blank(value: Value) -> bool:
    """Whether an entry is empty, a dash, or a word such as N/A."""
    return value == "" or value in DASHES or is_not_applicable(value)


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


def decimal_mark(table: str, numbers: Iterable[tuple[Spelled, str]]) -> str | None:
    """The decimal mark of a table, if any of its numbers, each with its place, can have only one."""
    first: dict[str, tuple[Spelled, str]] = {}
    for number, place in numbers:
        if len(number.marks) == 1:
            first.setdefault(number.marks, (number, place))
            if len(first) == 2:
                other, where = next(iter(first.values()))
                raise InputError(
                    f"{table}: {place}: {quoted(number.text)} has {_MARKS[number.marks]}, "
                    f"but {quoted(other.text)} "
                    f"at {where} has {_MARKS[other.marks]}; use one throughout"
                )
    return next(iter(first), None)


def ambiguity(number: Spelled) -> InputError:
    """The error for a number such as 6,000 when nothing shows which reading is meant."""
    whole, decimal = re.sub("[.,]", "", number.text), number.text + "0"
    return InputError(
        f"{quoted(number.text)} is ambiguous: nothing in the table shows whether the mark separates "
        f"thousands or decimals; write {whole} or {decimal}"
    )
