"""A table's header as a whole: the columns that are read, those that are not, and what is wrong with it.

A row of units may stand above the header or below it. The other rows above it are titles.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from exactctm.io.readers.tables.choices import Choice, Choices
from exactctm.io.readers.tables.grid import Grid, Row, text_of
from exactctm.io.readers.tables.headers import (
    HeaderMeaning,
    Standing,
    as_chosen,
    heading,
    in_unit,
    in_unit_within,
    unbracketed,
)
from exactctm.io.readers.tables.spelling import is_number
from exactctm.io.readers.tables.units import USUAL_UNITS, Unit, hints_at_unit, squashed
from exactctm.io.readers.tables.vocabulary import RAMPS, quantity
from exactctm.model.numbers import quoted

BLANK = "..."  # in advice, a header that the user must fill in


class Column(NamedTuple):
    """A column that is read."""

    position: int
    text: str  # its header, with the unit from a row of units
    heading: HeaderMeaning

    @property
    def key(self) -> str:
        return self.heading.key

    @property
    def dimension(self) -> str:
        return self.heading.dimension

    @property
    def unit(self) -> Unit | None:
        return self.heading.unit


class Unread(NamedTuple):
    """A column that holds something, and is neither read nor ignored by choice."""

    position: int
    text: str  # empty if it has no header
    unit: str  # its entry in a row of units
    known_as: str  # the key that it would have given, had no firmer column given that quantity

    def __str__(self) -> str:
        return quoted(self.text) if self.text else f"column {self.position + 1} (no header)"


class Problem(NamedTuple):
    """A reason to refuse the header, and the lines of `[columns]` that may mend it."""

    cause: str
    key: str = ""  # the field to name
    header: str = BLANK  # the column that is likely to hold it
    options: tuple[str, ...] = ()  # in place of a key, when only the user can tell which is right


@dataclass
class Header:
    place: str
    row: Row
    choices: Choices
    titles: list[Row]
    below: list[Row]
    columns: list[Column] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.choices.kind

    def column(self, key: str) -> Column | None:
        return next((column for column in self.columns if column.key == key), None)

    def reference(self, position: int) -> str:
        """How `[columns]` can name a column."""
        texts = [text_of(value) for value in self.row.values]
        text = text_of(self.row.at(position))
        return text if text and texts.count(text) == 1 else f"column {position + 1}"


def read_header(grid: Grid, index: int, choices: Choices, parameters: Collection[str]) -> Header:
    """The header in the row at `index`. Its problems are collected, so that one refusal can list them all."""
    header = Header(grid.place, grid.rows[index], choices, grid.rows[:index], grid.rows[index + 1 :])
    chosen = _chosen_positions(header)
    capitals = " ".join(map(text_of, header.row.values)).isupper()
    known = []
    for position, value in enumerate(header.row.values):
        text = text_of(value)
        if position not in chosen:
            found = heading(text.lower() if capitals else text, header.kind)  # case then tells nothing
        elif chosen_field := chosen[position].field:
            found = as_chosen(chosen_field, text, header.kind)
        else:
            continue
        if found:
            known.append(Column(position, text or f"column {position + 1}", found))
    header.columns = _firmest(known)
    unit_rows = _take_units(grid, header, parameters)
    _find_problems(header)

    accounted = {*chosen, *(column.position for column in header.columns)}
    keys = {column.position: column.key for column in known}
    for position in range(max(len(row.values) for row in (header.row, *header.below))):
        text = text_of(header.row.at(position))
        if position not in accounted and (text or any(row.at(position) != "" for row in header.below)):
            unit = " ".join(text_of(row.at(position)) for row in unit_rows)
            header.unread.append(Unread(position, text, unit, keys.get(position, "")))
    return header


def _chosen_positions(header: Header) -> dict[int, Choice]:
    chosen: dict[int, Choice] = {}
    for choice in header.choices.members:
        positions, name = choice.positions(header.row), quoted(choice.header)
        if not positions:
            cause = f"there is no column {name}, which is given for {choice.key}"
            header.problems.append(Problem(cause, choice.key if choice.field else ""))
        elif choice.field and len(positions) > 1:
            cause = f"{name} heads {len(positions)} columns; name one by its position, as in 'column 3'"
            header.problems.append(Problem(cause, choice.key))
            continue
        for position in positions:
            if (first := chosen.setdefault(position, choice)).key != choice.key:
                header.problems.append(Problem(f"{name} is given for both {first.key} and {choice.key}"))
    return chosen


def _firmest(known: Sequence[Column]) -> list[Column]:
    """For each quantity, the columns of the highest standing. Of borrowed labels, the first is enough."""
    best: dict[str, Column] = {}
    for column in sorted(known, key=lambda column: column.heading.standing, reverse=True):
        best.setdefault(quantity(column.key), column)
    firmest = []
    for column in known:
        first = best[quantity(column.key)]
        spare_label = not column.dimension and column.heading.standing < Standing.NAME
        if column is first or (column.heading.standing == first.heading.standing and not spare_label):
            firmest.append(column)
    return firmest


def _take_units(grid: Grid, header: Header, parameters: Collection[str]) -> list[Row]:
    """Find the rows of units, apply them to the columns, and take them out of the other rows."""
    unit_rows = [row for row in header.titles if _states_units(header, row, above=True)]
    header.titles = [row for row in header.titles if row not in unit_rows]
    for row in header.below.copy():
        if not _states_units(header, row, above=False) or _uses_parameters(header, row, parameters):
            break
        unit_rows.append(header.below.pop(0))
    for row in unit_rows:
        texts = []
        for column in header.columns:
            merged = grid.merged.get((row.number, column.position))
            text = text_of(merged.value if merged else row.at(column.position))
            texts.append(text if column.dimension and text != column.text and squashed(text) else "")
        bare = [text for column, text in zip(header.columns, texts) if _is_unit(header, column, text)]
        only_units = 2 * len(bare) >= len(list(filter(None, texts)))
        header.columns = [
            _with_entry(header, column, text, only_units) if text else column
            for column, text in zip(header.columns, texts)
        ]
    return unit_rows


def _uses_parameters(header: Header, row: Row, parameters: Collection[str]) -> bool:
    """A row of symbols is a cell of the road if the model file gives them values."""
    for column in header.columns:
        text = text_of(row.at(column.position))
        named = any(word in parameters for word in re.findall(r"\w+", text))
        if named and column.dimension and not _is_unit(header, column, text):
            return True
    return False


def _is_unit(header: Header, column: Column, text: str) -> bool:
    return bool(in_unit(column.heading, text, header.kind))


def _states_units(header: Header, row: Row, above: bool) -> bool:
    """Whether a row says something of the columns' units, and holds no number for a field."""
    entries = [(column, row.at(column.position)) for column in header.columns if column.dimension]
    if row.values == header.row.values or any(is_number(value) for _, value in entries):
        return False
    title = row.at(0) != "" and len(row.filled()) == 1
    for column, value in entries:
        if not (text := text_of(value)):
            continue
        if not squashed(text):  # a dash, which among ramps would be an empty entry
            found = not above and column.key not in RAMPS
        elif title:
            found = _is_unit(header, column, text)
        elif above:
            counted = column.dimension in ("flow", "density") and hints_at_unit(text, column.dimension)
            found = counted or bool(_in_stated_unit(header, column, text))
        else:
            found = _is_unit(header, column, text) or bool(_restated(header, column, text))
        if found:
            return True
    return False


def _restated(header: Header, column: Column, text: str) -> HeaderMeaning | None:
    """The heading of a text that names the column's quantity again, as a symbol under its name does."""
    other = heading(text, header.kind)
    return other if other and quantity(other.key) == quantity(column.key) else None


def _in_stated_unit(header: Header, column: Column, text: str) -> HeaderMeaning | None:
    if _restated(header, column, text):
        text = text.replace(" ", "_")  # whatever follows a field's name may be its unit
    return in_unit_within(column.heading, text, header.kind)


def _with_entry(header: Header, column: Column, text: str, only_units: bool) -> Column:
    """A column, given its entry in a row of units. Among names and symbols, a plain word is harmless."""
    found = _in_stated_unit(header, column, text)
    if found is None:
        other = heading(text, header.kind)
        doubtful = not _restated(header, column, text) and (only_units or bool(other and other.dimension))
        doubtful |= hints_at_unit(text, column.dimension) or unbracketed(text) != text
        stated_by_user = column.heading.standing == Standing.CHOSEN and column.unit
        if stated_by_user or not doubtful:
            return column
        found = column.heading._replace(unknown_unit=True)
    return Column(column.position, f"{column.text} ({text})", found)


def _find_problems(header: Header) -> None:
    first: dict[str, Column] = {}
    for column in header.columns:
        name, reference = f"column {quoted(column.text)}", header.reference(column.position)
        if column.heading.problem:
            header.problems.append(Problem(f"{name}: {column.heading.problem}"))
        elif column.heading.unknown_unit:
            cause = (
                f"{name}: the unit is not one that is known for {column.key}, such as "
                f"{USUAL_UNITS[column.dimension]}; mend the header, or state the unit after the field"
            )
            example = f"{column.key} (UNIT)"
            header.problems.append(Problem(cause, header=reference, options=(example,)))
        elif column.dimension == "minutes" and not column.unit:
            cause = f"{name}: state the unit, as in {column.key}"
            header.problems.append(Problem(cause, header=reference, options=(column.key,)))
        if (other := first.setdefault(column.key, column)) is not column:
            cause = f"{name}: duplicate column: {quoted(other.text)} is also {column.key}; say which to read"
            header.problems.append(Problem(cause, column.key))
