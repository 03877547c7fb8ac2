"""The rows of a table before their meaning is known."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

from exactctm.model.numbers import written
from exactctm.model.sizes import MAX_COLUMNS, MAX_ENTRIES, MAX_FILE_BYTES, MAX_ROWS


class Limits(NamedTuple):
    """The most that one kind of table may hold."""

    size: int = MAX_FILE_BYTES  # of a text file, or of a sheet once it is unpacked
    rows: int = MAX_ROWS
    columns: int = MAX_COLUMNS
    entries: int = MAX_ENTRIES


USUAL_LIMITS = Limits()


class Stored(NamedTuple):
    """A number that a workbook holds as a number, and what its number format adds."""

    value: Fraction
    percent: bool  # whether it shows 9/10 as 90%
    unit: str = ""  # any text that it shows beside the number


class Dated(NamedTuple):
    """A workbook's date or time, as "2024-03-04 07:30:00" or "7:30:00"."""

    text: str
    reference: str  # such as "E3"


class FaultyEntry(NamedTuple):
    """A workbook's entry that is an error wherever its value is needed."""

    cause: str


Value = str | Stored | Dated | FaultyEntry


def text_of(value: Value) -> str:
    """An entry as a header, a label or a time, on one line."""
    if isinstance(value, str):
        return " ".join(value.split())
    if isinstance(value, Stored):
        return written(value.value)
    return value.text if isinstance(value, Dated) else ""


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    values: list[Value]  # text is trimmed, and "" is an empty entry

    def at(self, position: int) -> Value:
        return self.values[position] if position < len(self.values) else ""

    def filled(self) -> list[Value]:
        return [value for value in self.values if value != ""]


class Merged(NamedTuple):
    """Entries of a workbook that show as one. Only the first holds the value."""

    reference: str  # such as "E3:E4"
    value: Value


class Grid(NamedTuple):
    """An entry is found by its row's number and its column's position."""

    place: str
    rows: list[Row]  # without the blank ones
    delimiter: str = ""  # none in a workbook
    title: str = ""  # of a workbook's sheet
    hidden: frozenset[int] = frozenset()  # the numbers of rows that a spreadsheet does not show
    merged: Mapping[tuple[int, int], Merged] = MappingProxyType({})  # all of a range but its first entry
    stale: frozenset[tuple[int, int]] = frozenset()  # formulas that the workbook asks to have recalculated

    def shown(self, row: Row, position: int) -> str:
        """What a spreadsheet shows at an entry, which may be part of a merged range."""
        if self.merged and (merged := self.merged.get((row.number, position))):
            return text_of(merged.value)
        return text_of(row.values[position]) if position < len(row.values) else ""


class Sheet(NamedTuple):
    """A sheet of a workbook, or a text file. Its start is enough to tell what it holds."""

    start: Grid
    read: Callable[[], Grid]
