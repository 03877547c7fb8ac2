"""Each column's field and unit.

A unit may stand in the header, in a row of units above or below it, or in a workbook's number format.
"""

import re
from collections.abc import Iterator, Sequence

from exactctm.io.readers.tables.choices import Choice, Choices, positions_of
from exactctm.io.readers.tables.grid import Row, Stored, text_of
from exactctm.io.readers.tables.headers import (
    Meaning,
    Standing,
    as_chosen,
    in_unit,
    in_unit_within,
    quantity,
    unbracketed,
)
from exactctm.io.readers.tables.spelling import is_number
from exactctm.io.readers.tables.table import Column, Table
from exactctm.io.readers.tables.units import USUAL_UNITS, hints_at_unit, squashed, without_lane
from exactctm.io.readers.tables.vocabulary import RAMPS
from exactctm.model.numbers import listed, quoted


def read_header(table: Table, choices: Choices) -> None:
    """Find the columns that are read, and take the rows of units out of the other rows."""
    chosen = _chosen_positions(table, choices)
    texts = [text_of(value) for value in table.header.values]
    capitals = " ".join(texts).isupper()  # case then tells nothing
    known = []
    for position, text in enumerate(texts):
        if position not in chosen:
            found = table.kind.meaning(text.lower() if capitals else text)
        elif found := chosen[position].field:
            found = as_chosen(found, text)
        if found:
            known.append(Column(position, text or f"column {position + 1}", found))
    table.columns = _firmest(known)
    _take_rows_of_units(table)
    accounted = {*chosen, *(column.position for column in table.columns)}
    for position in range(max(len(row.values) for row in (table.header, *table.rows))):
        if position not in accounted and any(row.at(position) != "" for row in (table.header, *table.rows)):
            table.unread.append(position)


def _chosen_positions(table: Table, choices: Choices) -> dict[int, Choice]:
    chosen: dict[int, Choice] = {}
    for choice in choices.members:
        positions, name = positions_of(choice.header, table.header), quoted(choice.header)
        if not positions and choice.row is None:
            table.problems.append(f"there is no column {name}, which is given for {choice.key}")
        elif choice.field and len(positions) > 1:
            table.problems.append(f"{name} heads {len(positions)} columns; name one as in 'column 3'")
            continue
        for position in positions:
            if (first := chosen.setdefault(position, choice)).key != choice.key:
                table.problems.append(f"{name} is given for both {first.key} and {choice.key}")
    return chosen


def _firmest(known: Sequence[Column]) -> list[Column]:
    """For each quantity, the columns of the highest standing. Of borrowed labels, the first is enough."""
    best: dict[object, Column] = {}
    firmest = []
    for column in sorted(known, key=lambda column: column.meaning.standing, reverse=True):
        first = best.setdefault((quantity(column.key), column.meaning.cell), column)
        spare_label = not column.dimension and column.meaning.standing < Standing.NAME
        if column is first or (column.meaning.standing == first.meaning.standing and not spare_label):
            firmest.append(column)
    return sorted(firmest, key=lambda column: column.position)


def _take_rows_of_units(table: Table) -> None:
    found = [row for row in table.skipped if _states_units(table, row, above=True)]
    table.skipped = [row for row in table.skipped if row not in found]
    while table.rows and _states_units(table, table.rows[0], above=False):
        found.append(table.rows.pop(0))
    for row in found:
        for k, column in enumerate(table.columns):
            text = table.grid.shown(row, column.position)
            if column.dimension and text != column.text and squashed(text):
                table.columns[k] = _with_text(table, column, text, f"row {row.number}")


def _states_units(table: Table, row: Row, above: bool) -> bool:
    """Whether a row gives a column's unit or its symbol, and holds no value for a field."""
    entries = [(column, text_of(row.at(column.position))) for column in table.columns if column.dimension]
    is_title = row.at(0) != "" and len(row.filled()) == 1
    found = False
    for column, text in entries:
        is_unit = in_unit(column.meaning, text)
        has_parameter = any(word in table.draft.parameters for word in re.findall(r"\w+", text))
        if is_number(text) or (has_parameter and not is_unit and not above):
            return False
        if is_unit or is_title or not text:
            found |= bool(is_unit)
        elif above:
            found |= bool(_in_stated_unit(table, column, text))
        else:  # among a cell table's ramps, a dash is an empty entry
            is_of_ramp = column.key in RAMPS and not table.kind.over_time
            found |= _restates(table, column, text) or not (squashed(text) or is_of_ramp)
    return found and row.values != table.header.values


def _restates(table: Table, column: Column, text: str) -> bool:
    """Whether a text names the column's quantity again, as a symbol under its name does."""
    other = table.kind.meaning(text)
    return other is not None and quantity(other.key) == quantity(column.key)


def _in_stated_unit(table: Table, column: Column, text: str) -> Meaning | None:
    if _restates(table, column, text):
        text = text.replace(" ", "_")  # whatever follows a field's name may be its unit
    return in_unit_within(column.meaning, text)


def _with_text(table: Table, column: Column, text: str, source: str) -> Column:
    """A column, given a text that stands where its unit may. The user's own statement of the unit wins."""
    found = _in_stated_unit(table, column, text)
    if (not found or found.problem) and column.meaning.unit_is_chosen:
        return column
    if not found and hints_at_unit(text, column.dimension):
        found = column.meaning._replace(unknown_unit=True)
    if found:
        return Column(column.position, f"{column.text} ({text})", found)
    if column.dimension != "time" and not (_restates(table, column, text) and unbracketed(text) == text):
        _warn_of_unit(table, column, f"{quoted(text)}, in {source},")
    return column


def _warn_of_unit(table: Table, column: Column, text: str) -> None:
    option = table.option(f'"{column.field} (UNIT)={column.text}"')
    table.warn(f"{text} names no known unit of {column.key}, and is not read; state the unit with {option}")


def take_number_formats(table: Table) -> None:
    """Give each column the unit that a workbook shows beside its numbers."""
    for k, column in enumerate(() if table.grid.delimiter else table.columns):
        values = (row.at(column.position) for row in table.rows if column.dimension)
        units = sorted({value.unit for value in values if isinstance(value, Stored) and value.value})
        for unit in filter(None, units):
            table.columns[k] = _with_text(table, table.columns[k], unit, "a number format")
        if "" in units and table.columns[k].meaning != column.meaning:
            table.warn(
                f"only some numbers of {quoted(column.text)} show {listed(units[1:])}; all are read so"
            )


def unit_problems(table: Table) -> Iterator[str]:
    """Why columns whose field is plain cannot be read."""
    first: dict[object, Column] = {}
    for column in table.columns:
        name, meaning = f"column {quoted(column.text)}", column.meaning
        aside = without_lane(squashed(column.text.removeprefix(unbracketed(column.text))))[0]
        if meaning.problem:
            yield f"{name}: {meaning.problem}"
        elif meaning.unknown_unit:
            yield (
                f"{name}: the unit is not one that is known for {column.key}, such as "
                f'{USUAL_UNITS[column.dimension]}; mend the header, or choose it as "{column.field} (UNIT)"'
            )
        elif column.dimension == "minutes" and not meaning.unit:
            yield f'{name}: state the unit, as in {column.key}, or choose it as "{column.key} (UNIT)"'
        elif aside and not meaning.unit and column.dimension not in ("", "time"):
            _warn_of_unit(table, column, quoted(column.text))
        if (other := first.setdefault((column.key, meaning.cell), column)) is not column:
            yield f"{name}: duplicate column: {quoted(other.text)} is also {column.field}; say which to read"
