"""The rows of a table before their meaning is known."""

from fractions import Fraction
from typing import NamedTuple


class Stored(NamedTuple):
    """A number that a workbook holds as a number. With `percent`, it shows 9/10 as 90%."""

    value: Fraction
    percent: bool


class Unreadable(NamedTuple):
    """A workbook's entry that is an error wherever its value is needed."""

    cause: str


Value = str | Stored | Unreadable


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    values: list[Value]  # text is trimmed, and "" is an empty entry

    def at(self, column: int) -> Value:
        return self.values[column] if column < len(self.values) else ""

    def filled(self) -> list[Value]:
        return [value for value in self.values if value != ""]


class Grid(NamedTuple):
    place: str
    rows: list[Row]  # without the blank ones
    delimiter: str = ""  # none in a workbook
    title: str = ""  # of a workbook's sheet
    hidden: frozenset[int] = frozenset()  # the numbers of rows that a spreadsheet does not show
