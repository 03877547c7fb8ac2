"""Which columns and rows of a grid are the table, and which are titles, remarks and extras."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from exactctm.errors import InputError
from exactctm.io.readers.entries import listed
from exactctm.io.readers.grid import Grid, Row, Stored, Value
from exactctm.io.readers.headers import find_header, heading, lookalike
from exactctm.io.readers.spelling import spelled
from exactctm.io.readers.units import Unit, squashed
from exactctm.model.numbers import quoted
from exactctm.model.shorthands import ALTERNATIVES, OWN_FIELDS

RAMPS = ("inflow", "mainline_ratio", "off_ramp_ratio")  # the columns that may be left empty
_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)
_REMARK = re.compile(r"#|//|(sources?|notes?) ?:", re.IGNORECASE)
_EXPECTED = {
    "cell": "length, free_flow_speed, wave_speed, jam_density, capacity and inflow",
    "incident": "cell, remaining, rate and duration_minutes",
}


class Column(NamedTuple):
    position: int
    header: str
    key: str
    dimension: str  # empty for a column of names
    unit: Unit | None


def is_number(value: Value) -> bool:
    return isinstance(value, Stored) or (isinstance(value, str) and bool(spelled(value).marks))


def layout(
    grid: Grid, kind: str, defaults: Collection[str], notes: list[str]
) -> tuple[list[Column], list[Row]]:
    """The columns that hold fields, and the rows that hold cells or incidents."""
    index, fields = find_header(grid.rows, kind)
    if not fields:
        raise InputError(f"{grid.place}: no header was found; expected columns such as {_EXPECTED[kind]}")
    header, rows = grid.rows[index], grid.rows[index + 1 :]
    if rows and (merged := _with_units(header, rows[0], kind)):
        header, rows = merged, rows[1:]
    columns = _columns(grid, header, kind)
    numeric = [column.position for column in columns if column.dimension and column.key not in RAMPS]
    for row in grid.rows[:index]:
        if len(numeric) > 1 and all(is_number(row.at(position)) for position in numeric):
            raise InputError(f"{grid.place}: row {row.number} holds data, but the header is below it")
    rows = _without_remarks(grid, header, rows, kind, notes)
    if not rows and kind == "cell":
        raise InputError(f"{grid.place}: the table has a header, and no cells below it")
    if hidden := [row.number for row in rows if row.number in grid.hidden]:
        notes.append(f"{grid.place}: hidden rows, which are read like the others: {listed(hidden)}")
    if grid.delimiter:
        _require_aligned(grid, header, columns, rows, notes)
    if kind == "cell":
        columns = _without_numbering(grid, columns, rows, notes)
    _account_for_extras(
        grid, header, columns, rows, _absent(columns, defaults) if kind == "cell" else [], notes
    )
    return columns, rows


def _with_units(header: Row, below: Row, kind: str) -> Row | None:
    """The header joined with the row below it, if that holds a unit or a dash under each field."""
    joined, marked = list(header.values), False
    for position, name in enumerate(header.values):
        one, unit = heading(name, kind), below.at(position)
        if not one or not one.dimension or unit == "":
            continue
        if not isinstance(unit, str) or is_number(unit):
            return None
        if not squashed(unit):  # a dash, which among ramps would be an empty entry
            marked |= one.key not in RAMPS
            continue
        new = heading(f"{name} ({unit})", kind)
        if not new or not new.unit:
            return None
        joined[position], marked = f"{name} ({unit})", True
    return Row(header.number, joined) if marked else None


def _columns(grid: Grid, header: Row, kind: str) -> list[Column]:
    columns: dict[str, Column] = {}
    for position, text in enumerate(header.values):
        one = heading(text, kind)
        if one is None:
            continue
        place = f"{grid.place}: row {header.number}, column {quoted(text)}"
        if one.problem:
            raise InputError(f"{place}: {one.problem}")
        if one.key in columns:
            raise InputError(
                f"{place}: duplicate column: {quoted(columns[one.key].header)} is also {one.key}"
            )
        columns[one.key] = Column(position, " ".join(str(text).split()), one.key, one.dimension, one.unit)
    return list(columns.values())


def _without_remarks(grid: Grid, header: Row, rows: list[Row], kind: str, notes: list[str]) -> list[Row]:
    """Drop remarks, and refuse a row that may or may not be meant as part of the road."""
    kept, dropped = [], []
    last = max((row.number for row in rows if any(map(is_number, row.values))), default=header.number)
    hashed = all(str(row.values[0]).startswith("#") for row in rows if any(map(is_number, row.values)))
    apart = False  # whether a blank row lies between the last numbers and this row
    for before, row in zip([header, *rows], rows):
        first, wordy = row.filled()[0], not any(map(is_number, row.values))
        text = first if isinstance(first, str) else ""
        apart = row.number > last > header.number and (apart or row.number > before.number + 1)
        if wordy and (_REMARK.match(text) or (apart and text and len(row.filled()) == 1)):
            dropped.append(row.number)
        elif row.values == header.values:
            raise InputError(f"{grid.place}: row {row.number}: the header is repeated; keep one table")
        elif _SUMMARY.fullmatch(text):
            raise InputError(
                f"{grid.place}: row {row.number}: {quoted(text)} looks like a summary row; "
                f"delete it, or rename the {kind}"
            )
        elif re.match(r"#(?![A-Z/0]+[!?]$|N/A$)", text) and not hashed:
            raise InputError(
                f"{grid.place}: row {row.number}: {quoted(text)} may be commented out; "
                "delete the row or the #"
            )
        else:
            kept.append(row)
    if dropped:
        notes.append(f"{grid.place}: rows skipped as remarks: {listed(dropped)}")
    return kept


def _require_aligned(
    grid: Grid, header: Row, columns: list[Column], rows: list[Row], notes: list[str]
) -> None:
    """A stray or missing delimiter moves the rest of its row into other columns."""
    width = len(header.values)
    named = max(i for i, value in enumerate(header.values) if value != "") + 1
    even = len({len(row.values) for row in rows}) == 1
    short = []
    for row in rows:
        spilled = any(map(is_number, row.values[named:])) or any(row.values[width:])
        overlong = len(row.values) > width
        split = grid.delimiter == "," and _has_split_number(row, columns, overlong and not even)
        if spilled or split:
            raise InputError(
                f"{grid.place}: row {row.number}: the entries do not fit the header's {named} columns; "
                f"put quotes around a name or number that holds {grid.delimiter!r}"
            )
        lost = [column.key for column in columns if column.position >= len(row.values) and column.dimension]
        if set(lost) - set(RAMPS):
            raise InputError(f"{grid.place}: row {row.number}: the row ends before {listed(lost)}")
        if len(row.values) < named:
            short.append(row.number)
    if even and len(rows[0].values) > width and grid.delimiter == ",":
        notes.append(f"{grid.place}: every row is longer than the header; check that no number holds a comma")
    if short:
        notes.append(f"{grid.place}: short rows, whose last entries are read as empty: {listed(short)}")


def _has_split_number(row: Row, columns: list[Column], suspect: bool) -> bool:
    """Whether an entry looks like the end of the one before. The 000 of 6,000 does in any row."""
    ending = "[0-9]+" if suspect else "0[0-9]{2}"
    return any(
        re.fullmatch(ending, str(row.at(column.position))) and str(row.at(column.position - 1))[-1:].isdigit()
        for column in columns
        if column.dimension and column.position
    )


def _without_numbering(grid: Grid, columns: list[Column], rows: list[Row], notes: list[str]) -> list[Column]:
    """A column headed "cell" numbers the cells, or names them if no other column does."""
    others = [column for column in columns if column.key != "cell"]
    for column in columns:
        if column.key != "cell":
            continue
        values = [row.at(column.position) for row in rows]
        numbers = [
            value.value if isinstance(value, Stored) else int(value)
            for value in values
            if isinstance(value, Stored) or (isinstance(value, str) and re.fullmatch("[0-9]{1,9}", value))
        ]
        if len(numbers) < len(values) and all(other.key != "name" for other in others):
            others.append(column._replace(key="name"))
        elif len(numbers) == len(values) and numbers != list(range(1, len(rows) + 1)):
            notes.append(
                f"{grid.place}: column {quoted(column.header)} does not count 1, 2, 3, ...; cells are "
                "taken in the order of the rows, upstream first, and numbered from 1"
            )
    return others


def _absent(columns: Sequence[Column], defaults: Collection[str]) -> list[str]:
    keys = {column.key for column in columns}
    absent = [field for field in OWN_FIELDS if not {field, ALTERNATIVES.get(field)} & keys]
    return absent + (["lanes"] if "lanes" in defaults and "lanes" not in keys else [])


def _account_for_extras(
    grid: Grid, header: Row, columns: list[Column], rows: list[Row], absent: list[str], notes: list[str]
) -> None:
    used, extras = {column.position for column in columns}, []
    for position in range(max(len(row.values) for row in (header, *rows))):
        if position in used:
            continue
        text, values = header.at(position), [row.at(position) for row in rows]
        if not isinstance(text, str) or not text:
            if any(value != "" for value in values):
                extras.append(f"column {position + 1}, which has no name")
            continue
        if any(map(is_number, values)) and (key := lookalike(text, absent)):
            meant = "'mainline_ratio' or 'off_ramp_ratio'" if key == "mainline_ratio" else repr(key)
            raise InputError(
                f"{grid.place}: row {header.number}: unknown column {quoted(text)}; did you mean {meant}? "
                "If not, remove or rename it"
            )
        extras.append(quoted(text))
    if extras:
        notes.append(f"{grid.place}: columns that are not read: {listed(extras, most=30)}")
