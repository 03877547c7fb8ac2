"""CSV and TSV text as a grid."""

import csv
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from exactctm.errors import InputError
from exactctm.io.readers.tables.choices import Choices
from exactctm.io.readers.tables.grid import Grid, Row
from exactctm.io.readers.tables.layout import HEADER_ROWS, find_header

_DELIMITERS = ",;\t|"
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f]")
_SEPARATOR_LINE = re.compile("sep=.?")  # with which a file tells Excel its delimiter


class _Trial(NamedTuple):
    """What the text is under one delimiter."""

    fields: int  # how many the header names
    delimiter: str
    header_line: int
    titles: list[Row]


def delimited_grid(path: str, text: str, choices: Choices) -> Grid:
    """The delimiter is the one under which a header names the most fields."""
    limits = choices.kind.limits
    if text.count("\n") > limits.rows:
        raise InputError(f"{path}: the table has more than the limit of {limits.rows} rows")
    if max(map(text.count, _DELIMITERS)) > limits.entries:
        raise InputError(f"{path}: the table has more than the limit of {limits.entries} entries")
    text = _INVISIBLE.sub("", text)
    trials = [_trial(text, one, choices) for one in _DELIMITERS if one == "," or one in text]
    best = max(trials, key=lambda trial: trial.fields)
    if not best.fields:  # the header will be refused, and is best shown split at the commonest delimiter
        best = max(trials, key=lambda trial: text.count(trial.delimiter))
    _, delimiter, first, titles = best
    titles = [row for row in titles if not _SEPARATOR_LINE.fullmatch(delimiter.join(map(str, row.values)))]
    # Spaces after a closing quote are harmless, and the only slip that strict reading should forgive.
    text = re.sub(rf'" +(?=[{delimiter}\n]|\Z)', '"', text.split("\n", first - 1)[-1])
    rows: list[Row] = []
    try:
        for row in _rows(text, delimiter, first, strict=True):
            if len(row.values) > limits.columns:
                raise InputError(
                    f"{path}: row {row.number} has more than the limit of {limits.columns} columns"
                )
            _require_whole(path, row, rows[0] if rows else row, delimiter)
            rows.append(row)
    except csv.Error as error:
        where = f"after row {rows[-1].number}" if rows else f"row {first}"
        raise InputError(f"{path}: {where}: a quote is misplaced or a field is too long ({error})") from None
    return Grid(path, titles + rows, delimiter)


def _trial(text: str, delimiter: str, choices: Choices) -> _Trial:
    """Read leniently, since a title need not be sound CSV."""
    rows: list[Row] = []
    with suppress(csv.Error):  # the strict reading reports it
        for row in islice(_rows(text, delimiter, 1, strict=False), HEADER_ROWS):
            rows.append(Row(row.number, row.values[: choices.kind.limits.columns]))
    index, fields = find_header(rows, choices)
    return _Trial(len(fields), delimiter, rows[index].number if fields else 1, rows[:index])


def _rows(text: str, delimiter: str, first: int, strict: bool) -> Iterator[Row]:
    lines = (line[0] for line in re.finditer(".*\n|.+", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = first
    for fields in reader:
        row = Row(number, [sys.intern(field.strip()) for field in fields])  # a long table repeats its words
        if any(row.values):
            yield row
        number = first + reader.line_num


def _require_whole(path: str, row: Row, header: Row, delimiter: str) -> None:
    for value in row.values:
        if isinstance(value, str) and "\n" in value and value.count(delimiter) >= len(header.filled()) - 1:
            raise InputError(
                f"{path}: row {row.number}: a quote runs on into the next row; close or remove it"
            )
