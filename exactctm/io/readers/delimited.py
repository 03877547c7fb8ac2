"""CSV and TSV text as a grid."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from exactctm.errors import InputError
from exactctm.io.readers.grid import Grid, Row
from exactctm.io.readers.headers import HEADER_WITHIN, find_header
from exactctm.model.sizes import MAX_COLUMNS, MAX_ENTRIES, MAX_ROWS

_DELIMITERS = ",;\t|"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))


def delimited_grid(path: str, text: str, kind: str) -> Grid:
    """The delimiter is the one under which a header names the most fields."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path}: the table has more than the limit of {MAX_ROWS} rows")
    if max(map(text.count, _DELIMITERS)) > MAX_ENTRIES:
        raise InputError(f"{path}: the table has more than the limit of {MAX_ENTRIES} entries")
    text = text.translate(_INVISIBLE)
    _, first, delimiter, titles = max(
        (_trial(text, one, kind) for one in _DELIMITERS), key=lambda trial: trial[0]
    )
    # Spaces after a closing quote are harmless, and the only slip that strict reading should forgive.
    text = re.sub(rf'" +(?=[{delimiter}\n]|\Z)', '"', text.split("\n", first - 1)[-1])
    rows: list[Row] = []
    try:
        for row in _rows(text, delimiter, first, strict=True):
            _require_whole(path, row, rows[0] if rows else row, delimiter)
            rows.append(row)
    except csv.Error as error:
        where = f"after row {rows[-1].number}" if rows else f"row {first}"
        raise InputError(f"{path}: {where}: a quote is misplaced or a field is too long ({error})") from None
    return Grid(path, titles + rows, delimiter)


def _trial(text: str, delimiter: str, kind: str) -> tuple[int, int, str, list[Row]]:
    """Read leniently: the number of fields in the header, its line, the delimiter, and the rows above."""
    rows: list[Row] = []
    try:
        for row in islice(_rows(text, delimiter, 1, strict=False), HEADER_WITHIN):
            rows.append(Row(row.number, row.values[:MAX_COLUMNS]))
    except csv.Error:
        pass  # the strict reading reports it
    index, fields = find_header(rows, kind)
    return len(fields), rows[index].number if fields else 1, delimiter, rows[:index]


def _rows(text: str, delimiter: str, first: int, strict: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = first
    for fields in reader:
        row = Row(number, [field.strip() for field in fields])
        if row.filled():
            yield row
        number = first + reader.line_num


def _require_whole(path: str, row: Row, header: Row, delimiter: str) -> None:
    if len(row.values) > MAX_COLUMNS:
        raise InputError(f"{path}: row {row.number} has more than the limit of {MAX_COLUMNS} columns")
    for value in row.values:
        if isinstance(value, str) and "\n" in value and value.count(delimiter) >= len(header.filled()) - 1:
            raise InputError(
                f"{path}: row {row.number}: a quote runs on into the next row; close or remove it"
            )
