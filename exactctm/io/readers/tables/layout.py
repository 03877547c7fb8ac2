"""Which row of a grid is the header, and which rows are titles, remarks, and cells or incidents."""

import re
from collections.abc import Iterable, Sequence

from exactctm.errors import InputError
from exactctm.io.readers.entries import listed
from exactctm.io.readers.tables.choices import Choices
from exactctm.io.readers.tables.columns import Column, Header
from exactctm.io.readers.tables.grid import Grid, Row, Value, text_of
from exactctm.io.readers.tables.headers import Standing, heading
from exactctm.io.readers.tables.spelling import is_number
from exactctm.io.readers.tables.vocabulary import RAMPS
from exactctm.model.numbers import quoted

_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)
_REMARK = re.compile(r"#|//|(sources?|notes?) ?:", re.IGNORECASE)
_COMMENTED = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$)")  # but not an error value such as #REF!


def fields_in(values: Iterable[Value], choices: Choices, least: Standing = Standing.LETTER) -> set[str]:
    """The keys that entries would name as a header. Without a column of numbers they name none."""
    fields = []
    for text in values:
        if not isinstance(text, str):
            continue
        found = choices.field_of(text)
        if not found and not text[-1:].isdigit():  # which passes quickly over the numbers of a long table
            found = heading(text, choices.kind)
        if found and found.standing >= least:
            fields.append(found)
    return {one.key for one in fields} if any(one.dimension for one in fields) else set()


def find_header(
    rows: Sequence[Row], choices: Choices, least: Standing = Standing.LETTER
) -> tuple[int, set[str]]:
    """The index of the first of the rows that name the most fields, and those fields."""
    found = (fields_in(row.values, choices, least) for row in rows)
    return max(enumerate(found), key=lambda pair: len(pair[1]), default=(0, set()))


def header_index(grid: Grid, choices: Choices) -> tuple[int, bool]:
    """Where the header is, and whether it names a field. If no row does, it is the widest row of words."""
    index, fields = find_header(grid.rows, choices)
    if len(fields) <= 1:
        _require_upright(grid, index, choices)
    if fields:
        return index, True
    widths = [0 if any(map(is_number, row.values)) else len(row.filled()) for row in grid.rows]
    return max(range(len(widths)), key=widths.__getitem__, default=0), False


def _require_upright(grid: Grid, index: int, choices: Choices) -> None:
    """Refuse a table that names its fields down a column."""
    rows, kind = grid.rows[index:], choices.kind
    for position in range(len(rows[0].values) if rows else 0):
        if len(fields := fields_in((row.at(position) for row in rows), choices)) > 1:
            raise InputError(
                f"{grid.place}: the {kind}s seem to run across the columns, since column {position + 1} "
                f"names {listed(sorted(fields))}; transpose the table, so that each {kind} is a row"
            )


def without_remarks(header: Header, notes: list[str]) -> list[Row]:
    """The rows below the header, but for remarks and footnotes."""
    kept, dropped = [], []
    numbered = {row.number for row in header.below if any(map(is_number, row.values))}
    last = max(numbered, default=None)
    apart = False  # whether a blank row lies between the last numbers and this row
    for before, row in zip([header.row, *header.below], header.below):
        if last and row.number > last and row.number > before.number + 1:
            apart = True
        text = _first_text(row)
        footnote = apart and text and len(row.filled()) == 1
        if row.number not in numbered and (_REMARK.match(text) or footnote):
            dropped.append(row.number)
        else:
            kept.append(row)
    if dropped:
        notes.append(f"{header.place}: rows skipped as remarks: {listed(dropped)}")
    return kept


def require_plain_rows(grid: Grid, header: Header, rows: Sequence[Row], notes: list[str]) -> None:
    """Refuse a row that may or may not be meant as part of the road."""
    numeric = [column.position for column in header.columns if column.dimension and column.key not in RAMPS]
    for row in header.titles:
        if len(numeric) > 1 and all(is_number(row.at(position)) for position in numeric):
            raise InputError(f"{grid.place}: row {row.number} holds data, but the header is below it")
    all_hashed = all(str(row.values[0]).startswith("#") for row in rows if any(map(is_number, row.values)))
    for row in rows:
        place, text = f"{grid.place}: row {row.number}", _first_text(row)
        if row.values == header.row.values:
            raise InputError(f"{place}: the header is repeated; keep one table")
        if _SUMMARY.fullmatch(text):
            raise InputError(
                f"{place}: {quoted(text)} looks like a summary row; delete it, or rename the {header.kind}"
            )
        if _COMMENTED.match(text) and not all_hashed:
            raise InputError(f"{place}: {quoted(text)} may be commented out; delete the row or the #")
    if hidden := [row.number for row in rows if row.number in grid.hidden]:
        notes.append(f"{grid.place}: hidden rows, which are read like the others: {listed(hidden)}")
    if grid.delimiter:
        _require_aligned(grid, header, rows, notes)


def _first_text(row: Row) -> str:
    first = row.filled()[0]
    return first if isinstance(first, str) else ""


def _require_aligned(grid: Grid, header: Header, rows: Sequence[Row], notes: list[str]) -> None:
    """A stray or missing delimiter moves the rest of its row into other columns."""
    columns, width = header.columns, len(header.row.values)
    named = max(i for i, value in enumerate(header.row.values) if text_of(value)) + 1
    named = max(named, *(column.position + 1 for column in columns))
    widths = {len(row.values) for row in rows}
    commas = grid.delimiter == ","
    short = []
    for row in rows:
        # Numbers under no header are a column of their own only if every row is as wide as the header.
        unnamed = any(map(is_number, row.values[named:]))
        spilled = any(row.values[width:]) or (unnamed and widths != {width})
        overlong = len(row.values) > width and len(widths) > 1
        split = commas and (_ends_number(row, columns, overlong) or (unnamed and _starts_flow(row, columns)))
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
    if commas and len(widths) == 1 and min(widths) > width:
        notes.append(f"{grid.place}: every row is longer than the header; check that no number holds a comma")
    if short:
        notes.append(f"{grid.place}: short rows, whose last entries are read as empty: {listed(short)}")


def _ends_number(row: Row, columns: Sequence[Column], suspect: bool) -> bool:
    """Whether an entry looks like the end of the one before. The 000 of 6,000 does in any row."""
    ending = "[0-9]+" if suspect else "0[0-9]{2}"
    return any(
        re.fullmatch(ending, str(row.at(column.position))) and str(row.at(column.position - 1))[-1:].isdigit()
        for column in columns
        if column.dimension and column.position
    )


def _starts_flow(row: Row, columns: Sequence[Column]) -> bool:
    """Whether a flow and the entry after it look like the halves of 3,600."""
    return any(
        re.fullmatch("[1-9][0-9]?,[0-9]{3}", f"{row.at(column.position)},{row.at(column.position + 1)}")
        for column in columns
        if column.dimension == "flow"
    )
