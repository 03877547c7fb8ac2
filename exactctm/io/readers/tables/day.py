"""A day's table."""

import csv

from exactctm.errors import InputError
from exactctm.io.readers.entries import Draft
from exactctm.io.readers.text import decode, read_bytes
from exactctm.model.building import rows_of
from exactctm.model.day import WholeDay
from exactctm.model.parts import Day


def read_day_table(draft: Draft, path: str, sheet: str | None) -> WholeDay:
    """A comma-separated table whose headers are the names of its columns."""
    header, *rows = list(csv.reader(decode(path, read_bytes(path), draft.notes).splitlines())) or [[]]
    if sheet is not None or "time" not in header or {len(row) for row in rows} != {len(header)}:
        raise InputError(f"{path}: expected a column time, and rows as long as the header")
    return rows_of(Day(**dict(zip(header, zip(*rows)))), draft.cell_names, path)  # type: ignore[arg-type]
