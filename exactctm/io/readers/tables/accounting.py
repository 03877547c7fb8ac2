"""Reporting what a table holds and the reader does not read: in a warning, if it has a number or a unit."""

import re

from exactctm.io.readers.tables.grid import FaultyEntry, Row, Stored, Value, text_of
from exactctm.io.readers.tables.headers import LONGEST_HEADER, Standing
from exactctm.io.readers.tables.spelling import is_number
from exactctm.io.readers.tables.table import Table
from exactctm.io.readers.tables.units import UNITS, hints_at_unit, squashed, stated_unit
from exactctm.model.numbers import listed, quoted

MOST_COLUMNS_SHOWN = 40  # more than a table of FREEVAL's has
_MEASURE = re.compile(r"\d[\d.,/ ]*+(.*)")  # such as 900 veh/h, or the pair 900/400
_NUMBER_IN_WORDS = re.compile(r"(?<![\w-])\d[\d.,]*+(?![\w-])")  # but not the 80 of I-80


def account(table: Table) -> None:
    """Say how each header that is no field's own name was taken, and what was not read."""
    borrowed = [one for one in table.columns if one.dimension and one.meaning.standing < Standing.NAME]
    if taken := [f"{quoted(column.text)} as {column.field}" for column in borrowed]:
        table.note(f"read {listed(taken, MOST_COLUMNS_SHOWN)}")

    numeric = [k for k in table.unread if any(map(_is_measure, {row.at(k) for row in table.rows}))]
    if words := [table.name(k) for k in table.unread if k not in numeric]:
        table.note(f"columns that are not read: {listed(words, MOST_COLUMNS_SHOWN)}")
    if numeric:
        names = listed(list(map(table.name, numeric)), MOST_COLUMNS_SHOWN)
        table.warn(
            f"the numbers in {names} are not read. Say what each holds with {table.option('FIELD=HEADER')}, "
            f"or give {table.option('ignore=HEADER')}{table.or_in_file('; in a model file, use [columns]')}"
        )

    weighty = [row for row in table.skipped if _has_number_or_unit(table, row)]
    if plain := [_quoted(row) for row in table.skipped if not _has_number_or_unit(table, row)]:
        table.note(f"rows that are not read: {listed(plain)}")
    if weighty:
        option = table.option('"ignore=row NUMBER"')
        table.warn(
            f"rows with a number or a unit are not read: {listed(list(map(_quoted, weighty)), 20)}. "
            f"A unit belongs in the header; if a row does not bear on the road, give {option}"
        )


def _is_measure(value: Value) -> bool:
    """Whether an entry is a number, with or without a unit, or a formula that may be one."""
    if not isinstance(value, str):
        return isinstance(value, Stored | FaultyEntry)
    if is_number(value) or not (found := _MEASURE.fullmatch(value)):
        return is_number(value)
    return not found[1] or any(stated_unit(squashed(found[1]), dimension) for dimension in UNITS)


def _has_number_or_unit(table: Table, row: Row) -> bool:
    text = ", ".join(map(text_of, row.filled()))
    if _NUMBER_IN_WORDS.search(text) or any(map(_is_measure, row.values)):
        return True
    return any(hints_at_unit(text, dimension) for dimension in {one.dimension for one in table.columns})


def _quoted(row: Row) -> str:
    return f"row {row.number} ({', '.join(map(text_of, row.filled()))[:LONGEST_HEADER]!r})"
