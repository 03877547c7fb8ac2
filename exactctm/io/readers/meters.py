"""A model file's `[[meter]]`."""

from collections.abc import Sequence
from typing import Any

from exactctm.errors import errors_at
from exactctm.io.readers.entries import Draft, Entry, Record
from exactctm.model.arguments import Parsed
from exactctm.model.cell_names import CellIndex
from exactctm.model.meters import METER_DOMAINS, UNLIMITED
from exactctm.model.parts import Meter

METER_KEYS = ("cell", "law", *METER_DOMAINS)


def add_meters(draft: Draft, records: Sequence[Record]) -> None:
    index = CellIndex(draft.cell_names)
    for record in records:
        record.one_of("cell", required=True)
        cell = index.extent(draft.group("", record.entries["cell"]))
        values = {key: _value(key, entry) for key, entry in record.entries.items() if key != "cell"}
        with errors_at(record.place):
            draft.meters.append(Meter(cell=cell, **values))


def _value(key: str, entry: Entry) -> Any:
    if key == "law" or (key == "storage" and str(entry.value).strip().lower() == UNLIMITED):
        return entry.text()
    if key == "rate" and isinstance(entry.value, dict):
        return {mode: Parsed(rate.expression()) for mode, rate in entry.record(joint=" in ").entries.items()}
    return Parsed(entry.expression())
