"""The rows of a table before their meaning is known."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

from exactctm.model.numbers import written


class Stored(NamedTuple):
    """A number that a workbook holds as a number. With `percent`, it shows 9/10 as 90%."""

    value: Fraction
    percent: bool


class FaultyEntry(NamedTuple):
    """A workbook's entry that is an error wherever its value is needed."""

    cause: str
    may_be_number: bool = False


Value = str | Stored | FaultyEntry


def text_of(value: Value) -> str:
    """An entry as a header or a label, on one line."""
    if isinstance(value, Stored):
        return written(value.value)
    return " ".join(value.split()) if isinstance(value, str) else ""


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    values: list[Value]  # text is trimmed, and "" is an empty entry

    def at(self, column: int) -> Value:
        return self.values[column] if column < len(self.values) else ""

    def filled(self) -> list[Value]:
        return [value for value in self.values if value != ""]


class Merged(NamedTuple):
    """Entries of a workbook that show as one. Only the first holds the value."""

    reference: str  # such as "E3:E4"
    value: Value


class Grid(NamedTuple):
    place: str
    rows: list[Row]  # without the blank ones
    delimiter: str = ""  # none in a workbook
    title: str = ""  # of a workbook's sheet
    hidden: frozenset[int] = frozenset()  # the numbers of rows that a spreadsheet does not show
    # By row number and column, every entry of a merged range but its first.
    merged: Mapping[tuple[int, int], Merged] = MappingProxyType({})


class Sheet(NamedTuple):
    """A sheet of a workbook, or a text file. Its start is enough to tell what it holds."""

    start: Grid
    read: Callable[[], Grid]
