"""Cell and incident tables."""

import csv
import io
from collections.abc import Collection

from exactctm.model.readers.entries import Draft, Entry, Record
from exactctm.model.readers.modes import INCIDENT_KEYS
from exactctm.model.readers.text import decode, read_bytes
from exactctm.model.shorthands import CELL_KEYS


def read_table(
    draft: Draft, path: str, sheet: str | None, kind: str, defaults: Collection[str]
) -> list[Record]:
    rows = csv.DictReader(io.StringIO(decode(path, read_bytes(path), draft.notes)))
    keys = ("name", *CELL_KEYS) if kind == "cell" else INCIDENT_KEYS
    return [Entry(row, f"{path}: row {i + 2}").record(keys) for i, row in enumerate(rows)]
