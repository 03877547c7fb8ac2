"""Which row of a grid is the header, and which rows are remarks or totals."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from exactctm.errors import InputError
from exactctm.io.readers.tables.choices import Choices
from exactctm.io.readers.tables.grid import Grid, Row, Value, text_of
from exactctm.io.readers.tables.headers import Standing
from exactctm.io.readers.tables.spelling import is_number, rough_size
from exactctm.io.readers.tables.table import Table
from exactctm.io.readers.tables.vocabulary import RAMPS
from exactctm.model.numbers import listed, quoted

HEADER_ROWS = 1000  # in which the header is looked for: far more than any preface
_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)
_REMARK = re.compile(r"[#*]|//|```|(sources?|notes?) ?:", re.IGNORECASE)
_COMMENTED = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$)")  # but not an error value such as #REF!
_ROUNDING = Fraction(1, 200)  # a sum may be of numbers with more digits than the table shows


def fields_in(values: Iterable[Value], choices: Choices, least: Standing = Standing.LETTER) -> set[str]:
    """The keys that entries would name as a header. Without a column of numbers they name none."""
    fields = []
    for text in values:
        if not isinstance(text, str):
            continue
        found = choices.field_of(text)
        if not found and not text[:1].isdigit():  # which passes quickly over the numbers of a long table
            found = choices.kind.meaning(text)
        if found and found.standing >= least:
            fields.append(found)
    return {one.key for one in fields} if any(one.dimension for one in fields) else set()


def find_header(
    rows: Sequence[Row], choices: Choices, least: Standing = Standing.LETTER
) -> tuple[int, set[str]]:
    """The index of the first of the rows that name the most fields, and those fields."""
    found = (fields_in(row.values, choices, least) for row in rows[:HEADER_ROWS])
    return max(enumerate(found), key=lambda pair: len(pair[1]), default=(0, set()))


def header_index(grid: Grid, choices: Choices) -> int:
    """Where the header is. If no row names a field, it is the widest row of words."""
    index, fields = find_header(grid.rows, choices)
    rows, noun = grid.rows[:HEADER_ROWS], choices.kind.noun
    for position in range(len(rows[index].values) if len(fields) <= 1 else 0):
        if len(down := fields_in((row.at(position) for row in rows), choices)) > 1:
            raise InputError(
                f"{grid.place}: the {noun}s seem to run across the columns, since column {position + 1} "
                f"names {listed(sorted(down))}; transpose the table, so that each {noun} is a row"
            )
    if fields:
        return index
    widths = [0 if any(map(is_number, row.values)) else len(row.filled()) for row in rows]
    return widths.index(max(widths))


def skip_remarks(table: Table) -> None:
    """Skip remarks, summary rows, and the footnotes that stand apart below the last numbers."""
    last = next((row.number for row in reversed(table.rows) if any(map(is_number, row.values))), None)
    kept, apart = [], False
    for before, row in zip([table.header, *table.rows], table.rows):
        apart |= last is not None and row.number > max(last, before.number + 1)
        text = _first_text(row)
        remark = _REMARK.match(text) or (apart and text and len(row.filled()) == 1)
        if _SUMMARY.fullmatch(text) or (remark and not any(map(is_number, row.values))):
            table.skipped.append(row)
        else:
            kept.append(row)
    table.rows = kept


def skip_totals(table: Table) -> None:
    """Skip a last row of sums that lacks the label which the others have. Warn of one that may be data."""
    if len(table.rows) < 3 or not table.kind.labels:
        return
    *above, last = table.rows
    are_sums = []
    for column in table.columns:
        if column.dimension and (stated := rough_size(last.at(column.position))) is not None:
            total = sum(rough_size(row.at(column.position)) or 0 for row in above)
            are_sums += [abs(stated - total) <= _ROUNDING * stated] if stated or total else []
    labels = [table.texts(column.position) for column in table.columns if column.key in table.kind.labels]
    nameless = any(all(texts[:-1]) and not texts[-1] for texts in labels)
    option = table.option(f'"ignore=row {last.number}"')
    # One sum may be chance, as in the lengths 1, 1 and 2.
    if nameless and (sum(are_sums) > 1 or are_sums == [True]):
        table.rows.pop()
        table.warn(f"row {last.number} holds the sums of the others, and is skipped; confirm with {option}")
    elif sum(are_sums) > 1 and all(are_sums):
        table.warn(f"row {last.number} is read, but holds the sums of the others; skip it with {option}")


def require_plain_rows(table: Table) -> None:
    """Refuse a row that may or may not be meant as data."""
    numeric = [column.position for column in table.columns if column.dimension and column.key not in RAMPS]
    for row in table.skipped:
        if row.number < table.header.number and numeric[1:] and all(is_number(row.at(k)) for k in numeric):
            raise InputError(f"{table.grid.place}: row {row.number} holds data, but the header is below it")
    all_hashed = all(_first_text(row)[:1] == "#" for row in table.rows if any(map(is_number, row.values)))
    for row in table.rows:
        if row.values == table.header.values:
            raise table.error(row, "the header is repeated; keep one table")
        if _COMMENTED.match(text := _first_text(row)) and not all_hashed:
            raise table.error(row, f"{quoted(text)} may be commented out; delete the row or the #")
    if hidden := [row.number for row in table.rows if row.number in table.grid.hidden]:
        table.note(f"hidden rows, which are read like the others: {listed(hidden)}")
    if table.grid.delimiter:
        _require_aligned(table)


def _first_text(row: Row) -> str:
    first = row.values[0] or row.filled()[0]
    return first if isinstance(first, str) else ""


def _require_aligned(table: Table) -> None:
    """A stray or missing delimiter moves the rest of its row into other columns."""
    width, delimiter = len(table.header.values), table.grid.delimiter
    named = max(k for k, value in enumerate(table.header.values) if text_of(value)) + 1
    named = max([named, *(column.position + 1 for column in table.columns)])
    widths = {len(row.values) for row in table.rows}
    numeric = [column for column in table.columns if column.dimension]
    for row in table.rows:
        # Numbers under no header are a column of their own only if every row is as wide as the header.
        unnamed = any(map(is_number, row.values[named:]))
        spilled = any(row.values[width:]) or (unnamed and widths != {width})
        overlong = len(row.values) > width and len(widths) > 1
        split = delimiter == "," and any(
            _ends_number(row, column.position, overlong)
            or (unnamed and column.dimension == "flow" and _starts_flow(row, column.position))
            for column in numeric
        )
        if spilled or split:
            advice = f"put quotes around a name or number that holds {delimiter!r}"
            raise table.error(row, f"the entries do not fit the header's {named} columns; {advice}")
        lost = [column.key for column in numeric if column.position >= len(row.values)]
        if set(lost) - set(RAMPS):
            raise table.error(row, f"the row ends before {listed(lost)}")
    if delimiter == "," and len(widths) == 1 and min(widths) > width:
        table.note("every row is longer than the header; check that no number holds a comma")
    if short := [row.number for row in table.rows if len(row.values) < named]:
        table.note(f"short rows, whose last entries are read as empty: {listed(short)}")


def _ends_number(row: Row, position: int, suspect: bool) -> bool:
    """Whether an entry looks like the end of the one before. The 000 of 6,000 does in any row."""
    text = str(row.at(position))
    ending = text.isdigit() and (suspect or (len(text) == 3 and text[0] == "0"))
    return ending and position > 0 and str(row.at(position - 1))[-1:].isdigit()


def _starts_flow(row: Row, position: int) -> bool:
    """Whether an entry and the one after it look like the halves of 3,600."""
    return bool(re.fullmatch("[1-9][0-9]?,[0-9]{3}", f"{row.at(position)},{row.at(position + 1)}"))
